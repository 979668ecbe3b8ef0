// Compares `scan` with what a real CPython finds in the same files.
//
//   deno task compare-scan PYTHON PATH...
import { join } from "node:path";
import { type MatrixCell, scan, type ScanRow } from "slotlab";
import { execute } from "../tools/conformance/real/processes.ts";

/** A line of `ask_cpython.py`. */
export interface Answer {
  readonly file: string;
  readonly python: string;
  readonly definition:
    | { init: string; stateSize: number; functions: string[]; interpreters: number | null; gil: number | null }
    | { failed: string };
  /** The importer's own refusal in each kind of subinterpreter. */
  readonly refuses: Readonly<Record<string, string | null | { failed: string }>>;
  readonly staticTypes: readonly (readonly [name: string, basicsize: number])[] | { failed: string };
}

const INTERPRETERS = ["not-supported", "supported", "per-interpreter-gil"];

function refusalIn({ error }: MatrixCell): string | null {
  return error?.message.includes("does not support loading in subinterpreters")
    ? `${error.type}: ${error.message}`
    : null;
}

/** Where a row says something that CPython does not. What the row calls unknown is not wrong. */
export function disagreements(row: ScanRow, { python, definition, refuses, staticTypes }: Answer): string[] {
  const found: string[] = [];
  const compare = (what: string, ours: unknown, theirs: unknown): unknown =>
    JSON.stringify(ours) === JSON.stringify(theirs) ||
    found.push(`${what} is ${JSON.stringify(ours)}, but CPython has ${JSON.stringify(theirs)}`);
  if (row.init && !("failed" in definition)) {
    compare("init", row.init, definition.init);
    compare("interpreters", row.interpreters, INTERPRETERS[definition.interpreters!] ?? null);
    if (row.init !== "single-phase") compare("gil", row.gil, ["used", "not-used"][definition.gil!] ?? null);
    if (row.stateSize !== null) compare("stateSize", row.stateSize, definition.stateSize);
    if (row.functions) compare("functions", row.functions, definition.functions);
    for (const cell of row.cells.filter(({ profile }) => profile === python)) {
      const theirs = refuses[cell.interpreter];
      if (cell.interpreter === "main") compare("the import", cell.error, undefined);
      else if (typeof theirs === "string" || theirs === null) compare(cell.interpreter, refusalIn(cell), theirs);
    }
  }
  for (const [name, basicsize] of "failed" in staticTypes || !row.platform ? [] : staticTypes) {
    const sizes = row.staticTypes.filter((each) => each.name === name).map((each) => each.basicsize ?? basicsize);
    if (!sizes.includes(basicsize)) compare(`the size of ${name}`, sizes[0], basicsize);
  }
  return found;
}

export async function askCPython(python: string, rows: readonly ScanRow[]): Promise<Answer[]> {
  const script = join(import.meta.dirname!, "ask_cpython.py");
  const operands = rows.flatMap(({ file, module }) => [file, module]);
  const { failure, stdout, stderr } = await execute([python, "-B", script, ...operands], 3600, ".");
  if (failure) throw new Error(`${python}: ${failure}\n${stderr}`);
  return stdout.trim().split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

if (import.meta.main) {
  const [python, ...paths] = Deno.args;
  const name = "import sys; print('cpython-%d.%d' % sys.version_info[:2] + 't' * ('t' in sys.abiflags))";
  const { stdout } = await execute([python, "-c", name], 60, ".");
  const rows = scan(paths).filter(({ builtFor }) => builtFor.includes(stdout.trim()));
  const answers = await askCPython(python, rows);
  const wrong = rows.flatMap((row, index) =>
    disagreements(row, answers[index]).map((text) => `${row.module}: ${text}`)
  );
  for (const text of wrong) console.log(text);
  for (const { module, unknown } of rows.filter(({ init }) => !init)) console.log(`${module}: unknown: ${unknown}`);
  const known = rows.filter(({ init }) => init).length;
  const unanswered = answers.filter(({ definition }) => "failed" in definition).length;
  console.log(
    `${rows.length} modules: ${known} known, ${wrong.length} wrong answers; CPython could not load ${unanswered}`,
  );
  Deno.exitCode = wrong.length || !rows.length ? 1 : 0;
}
