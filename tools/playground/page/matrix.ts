// The matrix, as a table of buttons that is one stop for Tab, with the arrow keys inside it.
import type { InterpreterKind } from "../../../mod.ts";
import type { MatrixRow } from "../../views/matrix.ts";
import type { CellAddress, MatrixView } from "../protocol.ts";
import { button, byId, element, fill, marked } from "./dom.ts";

const STEPS: Readonly<Record<string, readonly [down: number, right: number] | undefined>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

export function titleOf({ profile, interpreter, isAfterMain }: CellAddress): string {
  return `${profile}, ${interpreter}${isAfterMain ? " after main" : ""}`;
}

function moveFocus(event: KeyboardEvent): void {
  const [step, from] = [STEPS[event.key], (event.target as Element).closest("td")];
  if (!step || !from) return;
  event.preventDefault();
  const { rows } = from.closest("table")!;
  let [row, column] = [from.closest("tr")!.rowIndex, from.cellIndex];
  for (let cell; (cell = rows[row += step[0]]?.cells[column += step[1]]);) {
    const next = cell.querySelector("button");
    if (next) return next.focus(), next.click();
  }
}

export function showMatrix(
  { rows, reasons, cell }: MatrixView,
  kinds: readonly InterpreterKind[],
  choose: (address: CellAddress) => void,
): void {
  const rowFor = ({ profile, isAfterMain, verdicts }: MatrixRow): HTMLElement => {
    const cells = verdicts.map((verdict, column) => {
      if (!verdict) return element("td");
      const address = { profile, interpreter: kinds[column], isAfterMain };
      const isChosen = titleOf(address) === titleOf(cell.address);
      const attributes = {
        class: verdict.style,
        "data-cell": titleOf(address),
        "aria-pressed": isChosen,
        tabindex: isChosen ? 0 : -1,
      };
      const numbers = verdict.numbers.length > 0 && element("small", {}, ` [${verdict.numbers}]`);
      return element(
        "td",
        {},
        button(attributes, () => choose(address), marked([verdict.style, verdict.word]), numbers),
      );
    });
    const heading = element(
      "th",
      { scope: "row", class: isAfterMain ? "after" : "" },
      isAfterMain ? "after main" : profile,
    );
    return element("tr", {}, heading, ...cells);
  };
  const table = element(
    "table",
    { "aria-labelledby": "matrix-title" },
    element(
      "thead",
      {},
      element("tr", {}, ...["profile", ...kinds].map((text) => element("th", { scope: "col" }, text))),
    ),
    element("tbody", {}, ...rows.map(rowFor)),
  );
  table.addEventListener("keydown", moveFocus);
  const focused = (document.activeElement as HTMLElement | null)?.dataset.cell;
  const list = element("ol", {}, ...reasons.map((text) => element("li", { title: text }, element("span", {}, text))));
  fill(byId("matrix"), table, reasons.length > 0 && list);
  if (focused) [...table.querySelectorAll("button")].find(({ dataset }) => dataset.cell === focused)?.focus();
}
