// A scan as text: a row for each module, the totals, and each kind of problem once.
import type { ScanRow } from "../../mod.ts";
import { type RuleName, RULES } from "../../runtime/facts/rules.ts";
import { showField } from "../render/failure.ts";
import { counted, line, oneLine, type Part, shortPaths, type Style, WIDTH, wrap } from "../terminal.ts";
import { basicProblem, type Problem, PROBLEMS, problemWith, REQUIREMENTS } from "./verdicts.ts";

type Word = readonly [Style | null, string];

const HEADINGS = ["module", "ABI", "init", "subinterpreters", "free-threading", "static types"];
const WIDEST_NAME = 44;
const MOST_NAMED = 6;

const WORDS: Partial<Record<Problem, Word>> = {
  "unknown": ["yellow", "unknown"],
  "fails to import": ["red", "import fails"],
  "built for a Python that slotlab has no profile of": ["dim", "no profile"],
  "refuses a second interpreter in its own code (recognised, not proved)": ["red", "refuses second"],
  "not built for free-threading": ["dim", "not built"],
  "turns the GIL on": ["yellow", "turns GIL on"],
};

function wordsFor(row: ScanRow): Word[] {
  const [isolated, shared, threading] = REQUIREMENTS.slice(0, 3).map((each) => problemWith(row, each));
  return [
    [null, oneLine(row.module)],
    [null, oneLine(row.abi ?? "-")],
    row.init ? [null, row.init] : ["yellow", row.unreadable ? "unreadable" : "unknown"],
    !isolated ? ["green", "own GIL"] : !shared ? ["yellow", "shared GIL"] : WORDS[shared] ?? ["red", "refused"],
    threading ? WORDS[threading]! : ["green", "GIL stays off"],
    [null, row.platform ? String(row.staticTypes.length) : "-"],
  ];
}

function showTable(rows: readonly ScanRow[]): void {
  const table = [HEADINGS.map((text): Word => ["dim", text]), ...rows.map(wordsFor)];
  const widths = HEADINGS.map((_, column) =>
    Math.min(table.reduce((widest, words) => Math.max(widest, words[column][1].length), 0), WIDEST_NAME)
  );
  for (const words of table) {
    line(...words.map(([style, text], column): Part => {
      const padded = column < words.length - 1 ? `${text.padEnd(widths[column])}  ` : text;
      return style ? [style, padded] : padded;
    }));
  }
}

function showTotals(rows: readonly ScanRow[]): void {
  const count = (test: (row: ScanRow) => unknown): number => rows.filter(test).length;
  const kinds = (["export-hook", "multi-phase", "single-phase", null] as const)
    .map((kind) => `${count(({ init }) => init === kind)} ${kind ?? "unknown"}`);
  const [isolated, shared, threading, stable] = REQUIREMENTS.map((each) => count((row) => !problemWith(row, each)));
  line();
  line(["bold", counted(rows.length, "module")], `: ${kinds.join(", ")}`);
  line(`  subinterpreters: ${shared} with a shared GIL, ${isolated} of them with their own too`);
  line(`  free-threading:  ${threading} with the GIL off`);
  line(`  Stable ABI:      ${stable}`);
  line(`  static types:    in ${count(({ staticTypes }) => staticTypes.length)}`);
}

function showIndented(text: string): void {
  wrap(oneLine(text), WIDTH - 4).forEach((each, index) => line(index ? "    " : "  ", each));
}

function showGroup(title: string, style: Style, items: readonly string[], fix: string, separator = ", "): void {
  const more = items.length > MOST_NAMED ? [`and ${items.length - MOST_NAMED} more`] : [];
  const shown = [...items.slice(0, MOST_NAMED), ...more];
  line();
  line([style, title], ` (${items.length})`);
  (separator === "\n" ? shown : [shown.join(separator)]).forEach(showIndented);
  showField("fix", fix);
}

function showProblems(rows: readonly ScanRow[]): void {
  const problemsOf = (row: ScanRow): (Problem | null)[] => [
    basicProblem(row),
    ...REQUIREMENTS.slice(0, 3).map((each) => problemWith(row, each)),
    row.findings.some(({ rule }) => rule === "refuses-second-interpreter")
      ? "refuses a second interpreter in its own code (recognised, not proved)"
      : null,
  ];
  const all = rows.map((row) => [row, problemsOf(row)] as const);
  for (const [problem, fix] of Object.entries(PROBLEMS)) {
    const names = all.filter(([, problems]) => problems.includes(problem as Problem)).map(([{ module }]) => module);
    if (names.length) showGroup(problem, "yellow", [...new Set(names)], fix);
  }
  const faults = rows.flatMap(({ module, findings }) =>
    findings.filter(({ severity }) => severity === "fault").map((finding) => ({ ...finding, module }))
  );
  for (const rule of new Set(faults.map((each) => each.rule))) {
    const same = faults.filter((each) => each.rule === rule);
    const fix = same.every((each) => each.fix === same[0].fix) ? same[0].fix : RULES[rule as RuleName].fix;
    showGroup(rule, "red", same.map(({ module, message }) => `${module}: ${shortPaths(message)}`), fix, "\n");
  }
  const unknown = rows.filter(({ init }) => !init);
  if (unknown.length) line(), line(["yellow", "unknown"], ` (${unknown.length})`);
  new Set(unknown.map((row) => `${row.platform ? row.module : shortPaths(row.file)}: ${row.unknown}`)).forEach((each) =>
    showIndented(each)
  );
}

export function showScan(rows: readonly ScanRow[]): void {
  if (!rows.length) return line("No extension modules were found.");
  showTable(rows);
  showTotals(rows);
  showProblems(rows);
}
