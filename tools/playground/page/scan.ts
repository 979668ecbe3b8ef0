// The scan of what was dropped.
import type { Group } from "../../views/scan.ts";
import type { Project } from "../project.ts";
import type { ScanView } from "../protocol.ts";
import { button, byId, element, fill, marked, messageOf, styled } from "./dom.ts";
import { scanner } from "./workers.ts";

const CAVEAT = "Each file was read in this browser, and not run: its create and exec functions are taken to succeed.";

function groupFor({ kind, title, count, items, fix }: Group): HTMLElement {
  return element(
    "div",
    { class: "group" },
    element("h4", {}, marked([kind === "fault" ? "red" : "yellow", title]), ` (${count})`),
    element("pre", {}, items.join(kind === "problem" ? ", " : "\n")),
    fix && element("p", {}, element("span", { class: "quiet" }, "fix: "), fix),
  );
}

function tableFor({ headings, rows }: ScanView, lift: (file: string) => void): HTMLElement {
  const body = rows.map(({ file, words: [[, module], ...words], canLift }) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, module),
      element(
        "td",
        {},
        canLift && button({ "aria-label": `Lift ${module} into the editor` }, () => lift(file), "Lift"),
      ),
      ...words.map((word) => element("td", {}, marked(word))),
    )
  );
  const head = element(
    "tr",
    {},
    ...headings.toSpliced(1, 0, "edit").map((text) => element("th", { scope: "col" }, text)),
  );
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
  return element("div", { class: "scroller", role: "group", "aria-label": "Modules", tabindex: 0 }, table);
}

export async function scanFiles(files: readonly File[], onLift: (project: Project) => void): Promise<void> {
  const say = (text: string): void => fill(byId("scan-status"), text);
  const lift = (file: string): Promise<void> =>
    scanner.call("lift", file).then(onLift, (thrown) => say(`It could not be lifted: ${messageOf(thrown)}`));
  byId("scan").hidden = false;
  fill(byId("scan-title"), `Scan of ${files.length > 1 ? `${files.length} files` : files[0].name}`);
  byId("scan-title").focus();
  fill(byId("scan-result"));
  say("Reading…");
  try {
    const view = await scanner.call("scan", files);
    if (!view.rows.length) return say("No extension modules were found.");
    if (!view.rows.some(({ isReadable }) => isReadable)) {
      return say(view.groups.flatMap(({ kind, items }) => kind === "unknown" ? items : []).join("; "));
    }
    const totals = element("pre", {}, ...view.totals.flatMap((parts) => [...styled(parts), "\n"]));
    fill(byId("scan-result"), tableFor(view, lift), totals, ...view.groups.map(groupFor));
    say(CAVEAT);
  } catch (thrown) {
    say(messageOf(thrown));
  }
}

/** Files come by dropping them anywhere, or by the button, which a keyboard and a phone can use. */
export function acceptFiles(take: (files: readonly File[]) => void): void {
  const input = byId<HTMLInputElement>("file");
  byId("choose-file").addEventListener("click", () => input.click());
  input.addEventListener("change", () => (take([...input.files!]), input.value = ""));
  byId("close-scan").addEventListener("click", () => (byId("scan").hidden = true, byId("choose-file").focus()));
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // Or the editor would paste the file.
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") take([...event.dataTransfer.files]);
    }, { capture: true });
  }
}
