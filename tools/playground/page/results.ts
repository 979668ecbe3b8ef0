// Keeps the matrix and the findings in step with a project. What no longer speaks of its text is shown as stale.
import type { Project } from "../project.ts";
import type { Catalog, CellAddress, Linked, MatrixView } from "../protocol.ts";
import { showCell } from "./cell.ts";
import { byId, fill, messageOf, placeButton } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { markFor, placeOf, showFindings, tallyOf } from "./findings.ts";
import { showMatrix } from "./matrix.ts";
import { isOpening } from "./opening.ts";
import { JobError } from "./sandbox.ts";
import { checker, linked, linker, runner } from "./workers.ts";

/** How long typing must pause for a check, and how long a matrix may take before the page says that it is working. */
const [PAUSE_MS, PATIENCE_MS] = [400, 400];

/** However often it is asked for meanwhile, `work` then runs once more. */
function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    for (isRunning = true; isWanted;) {
      isWanted = false;
      await work();
    }
    isRunning = false;
  };
}

function setStale(id: "verdicts" | "findings", isStale: boolean): void {
  byId(id).classList.toggle("stale", isStale);
}

export class Results {
  #project: Project | null = null;
  #cell: CellAddress | null = null;
  /** Whether the matrix that is wanted is the one that came with the site, and is shown. */
  #isAhead = false;
  /** Counts the projects opened, so that a late answer for an earlier one is dropped. */
  #opened = 0;
  #toCheck: { readonly project: Project; readonly built: Linked } | null = null;
  #pause?: ReturnType<typeof setTimeout>;

  constructor(readonly catalog: Catalog, readonly editor: Editor) {}

  clear(): void {
    this.#opened++;
    this.#project = this.#cell = this.#toCheck = null;
    for (const id of ["matrix", "cell", "findings", "status", "check-status"]) fill(byId(id));
    byId("status").className = "";
  }

  follow(project: Project): void {
    this.#project = project;
    setStale("findings", true);
    fill(byId("check-status"), "Checking…");
    this.#isAhead = !this.#cell && isOpening(project, this.catalog);
    if (this.#isAhead) this.#show(this.catalog.opening);
    this.#update();
  }

  #show(view: MatrixView): void {
    this.#cell ??= view.cell.address;
    showMatrix(view, this.catalog.interpreters, (cell) => (this.#cell = cell, this.#isAhead = false, this.#update()));
    showCell(view.cell, this.editor.goTo);
    this.#say(null);
  }

  readonly #update = oneAtATime(async () => {
    const [project, opened, { samples }] = [this.#project, this.#opened, this.catalog];
    if (!project) return;
    let doing = "Loading the linker…";
    const slow = setTimeout(() => opened === this.#opened && !this.#isAhead && this.#say(doing), PATIENCE_MS);
    try {
      const built = await linked(project, samples);
      doing = "Running…";
      if (opened !== this.#opened) return;
      const view = await runner.call("matrix", { project: built, cell: this.#cell });
      if (opened !== this.#opened) return;
      // Drawing the same again would take a button from under a press.
      if (!this.#isAhead || JSON.stringify(view) !== JSON.stringify(this.catalog.opening)) this.#show(view);
      performance.mark("live matrix");
      this.#checkSoon(project, built);
    } catch (thrown) {
      if (project === this.#project) this.#showProblem(thrown);
    } finally {
      clearTimeout(slow);
    }
  });

  /** With a text, the verdicts are not those of what is in the editor. */
  #say(text: string | null): void {
    if (byId("status").className) this.editor.mark([]);
    fill(byId("status"), text);
    byId("status").className = "";
    setStale("verdicts", text !== null);
  }

  #showProblem(thrown: unknown): void {
    const [message, location] = [messageOf(thrown), thrown instanceof JobError && thrown.location];
    const where = location ? [placeButton(placeOf(location), location, this.editor.goTo), ": "] : [];
    const caveat = byId("matrix").hasChildNodes() && "\nThe verdicts below are out of date.";
    fill(byId("status"), ...where, message, caveat);
    byId("status").className = "problem";
    setStale("verdicts", true);
    this.#toCheck = null;
    fill(byId("findings"));
    fill(byId("check-status"), "Not checked until it runs.");
    this.editor.mark(location ? [{ location, severity: "error", message }] : []);
  }

  #checkSoon(project: Project, built: Linked): void {
    if (this.#toCheck?.project === project) return;
    this.#toCheck = { project, built };
    clearTimeout(this.#pause);
    // The linker comes first, as the next edit will need it. If it cannot be loaded, that edit says so.
    const hasLinker = linker.start().catch(() => {});
    this.#pause = setTimeout(() => hasLinker.then(this.#check), PAUSE_MS);
  }

  readonly #check = oneAtATime(async () => {
    const job = this.#toCheck;
    if (!job || job.project !== this.#project) return;
    try {
      const findings = await checker.call("check", job.built);
      if (job.project !== this.#project) return;
      showFindings(findings, this.editor.goTo);
      this.editor.mark(findings.map(markFor));
      fill(byId("check-status"), tallyOf(findings));
      setStale("findings", false);
    } catch (thrown) {
      if (job.project !== this.#project) return;
      fill(byId("findings"));
      this.editor.mark([]);
      fill(byId("check-status"), `Not checked. ${messageOf(thrown)}`);
    }
  });
}
