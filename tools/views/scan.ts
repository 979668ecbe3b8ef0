// A scan in words: a row for each module, the totals, and each kind of problem once.
import type { ScanRow } from "../../mod.ts";
import { type RuleName, RULES } from "../../runtime/facts/rules.ts";
import { counted, oneLine, type Part, shortPaths, type Style } from "../words.ts";
import { basicProblem, type Problem, PROBLEMS, problemWith, REQUIREMENTS } from "./requirements.ts";

export type Word = readonly [Style | null, string];

/** The modules that have one problem. */
export interface Group {
  readonly kind: "problem" | "fault" | "unknown";
  readonly title: string;
  readonly count: number;
  /** Names for a problem, and sentences for the others. */
  readonly items: readonly string[];
  readonly fix: string | null;
}

export const HEADINGS = ["module", "ABI", "init", "subinterpreters", "free-threading", "static types"];

const WORDS: Partial<Record<Problem, Word>> = {
  "unknown": ["yellow", "unknown"],
  "fails to import": ["red", "import fails"],
  "built for a Python that slotlab has no profile of": ["dim", "no profile"],
  "refuses a second interpreter in its own code (recognised, not proved)": ["red", "refuses second"],
  "not built for free-threading": ["dim", "not built"],
  "turns the GIL on": ["yellow", "turns GIL on"],
};

export function wordsFor(row: ScanRow): Word[] {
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

export function totalsOf(rows: readonly ScanRow[]): Part[][] {
  const count = (test: (row: ScanRow) => unknown): number => rows.filter(test).length;
  const kinds = (["export-hook", "multi-phase", "single-phase", null] as const)
    .map((kind) => `${count(({ init }) => init === kind)} ${kind ?? "unknown"}`);
  const [isolated, shared, threading, stable] = REQUIREMENTS.map((each) => count((row) => !problemWith(row, each)));
  const names = new Set(rows.map(({ module }) => module)).size;
  return [
    [["bold", counted(rows.length, "module")], `: ${kinds.join(", ")}`],
    [`  subinterpreters: ${shared} with a shared GIL, ${isolated} of them with their own too`],
    [`  free-threading:  ${threading} with the GIL off`],
    [`  Stable ABI:      ${stable}`],
    [`  static types:    in ${count(({ staticTypes }) => staticTypes.length)}`],
    ...names < rows.length
      ? [[`  These count each build. The lists below go by name, of which there are ${names}.`]]
      : [],
  ];
}

function problemGroups(rows: readonly ScanRow[]): Group[] {
  const problemsOf = (row: ScanRow): (Problem | null)[] => [
    basicProblem(row),
    ...REQUIREMENTS.slice(0, 3).map((each) => problemWith(row, each)),
    row.findings.some(({ rule }) => rule === "refuses-second-interpreter")
      ? "refuses a second interpreter in its own code (recognised, not proved)"
      : null,
  ];
  const all = rows.map((row) => [row, problemsOf(row)] as const);
  return Object.entries(PROBLEMS).map(([title, fix]) => {
    const names = all.filter(([, problems]) => problems.includes(title as Problem)).map(([{ module }]) => module);
    const items = [...new Set(names)];
    return { kind: "problem", title, count: items.length, items, fix };
  });
}

function faultGroups(rows: readonly ScanRow[]): Group[] {
  const faults = rows.flatMap(({ module, findings }) =>
    findings.filter(({ severity }) => severity === "fault").map((finding) => ({ ...finding, module }))
  );
  return [...new Set(faults.map((each) => each.rule))].map((rule) => {
    const same = faults.filter((each) => each.rule === rule);
    const fix = same.every((each) => each.fix === same[0].fix) ? same[0].fix : RULES[rule as RuleName].fix;
    const items = same.map(({ module, message }) => `${module}: ${shortPaths(message)}`);
    return { kind: "fault", title: rule, count: items.length, items, fix };
  });
}

function unknownGroup(rows: readonly ScanRow[]): Group {
  const unknown = rows.filter(({ init }) => !init);
  const items = new Set(unknown.map((row) => `${row.platform ? row.module : shortPaths(row.file)}: ${row.unknown}`));
  return { kind: "unknown", title: "unknown", count: items.size, items: [...items], fix: null };
}

export function groupsOf(rows: readonly ScanRow[]): Group[] {
  return [...problemGroups(rows), ...faultGroups(rows), unknownGroup(rows)].filter(({ count }) => count);
}
