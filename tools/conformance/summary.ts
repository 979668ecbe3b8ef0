// Sets outcomes against expectations, and shows the result by family.
import { line, WIDTH, wrap } from "../terminal.ts";
import { shortPaths } from "../words.ts";
import { familyOf, type Outcome } from "./case.ts";
import type { CaseInFile } from "./case_file.ts";
import { expectationFor, firstMismatch, type Mismatch } from "./compare.ts";

interface Counts {
  passed: number;
  failed: number;
  /** Cases with no result for the version that they are compared against. */
  skipped: number;
}

export interface Summary extends Counts {
  readonly subject: string;
  readonly against: string;
  readonly families: Record<string, Counts>;
  readonly mismatches: (Mismatch & { id: string; file: string; line: number })[];
}

export function summarize(
  heading: Pick<Summary, "subject" | "against">,
  cases: readonly CaseInFile[],
  outcomes: ReadonlyMap<CaseInFile, Outcome>,
  outcomesOnly: boolean,
): Summary {
  const summary: Summary = {
    ...heading,
    passed: 0,
    failed: 0,
    skipped: 0,
    families: Object.create(null),
    mismatches: [],
  };
  for (const entry of cases) {
    const expected = expectationFor(entry.case, heading.against);
    const mismatch = expected && firstMismatch(entry.case, expected, outcomes.get(entry)!, outcomesOnly);
    const verdict = !expected ? "skipped" : mismatch ? "failed" : "passed";
    summary[verdict]++;
    (summary.families[familyOf(entry.case)] ??= { passed: 0, failed: 0, skipped: 0 })[verdict]++;
    if (mismatch) summary.mismatches.push({ id: entry.case.id, file: entry.file, line: entry.line, ...mismatch });
  }
  return summary;
}

function showValue(label: string, value: unknown): void {
  const text = typeof value === "string" ? value : JSON.stringify(value).replaceAll('":', '": ');
  wrap(text, WIDTH - 12).forEach((each, index) => line("  ", ["dim", (index ? "" : label).padEnd(10)], each));
}

export function showMismatch({ index, step, expected, actual }: Mismatch): void {
  if (step) showValue(`step ${index}:`, step);
  showValue("expected:", expected);
  showValue("actual:", actual);
}

/** Beyond this many in one family, mismatches would bury the table. */
const SHOWN_IN_FAMILY = 5;

export function showSummary({ subject, against, families, mismatches, passed, failed, skipped }: Summary): void {
  const shown = new Map<string, number>();
  let hidden = 0;
  for (const mismatch of mismatches) {
    const [family] = mismatch.id.split("/");
    shown.set(family, (shown.get(family) ?? 0) + 1);
    if (mismatches.length > 10 * SHOWN_IN_FAMILY && shown.get(family)! > SHOWN_IN_FAMILY && ++hidden) continue;
    line(["red", "mismatch"], " ", ["bold", mismatch.id], " ", [
      "cyan",
      `${shortPaths(mismatch.file)}:${mismatch.line}`,
    ]);
    showMismatch(mismatch);
    line();
  }
  if (hidden) line(`${hidden} more mismatches are not shown; --json has them all.\n`);
  const width = Object.keys(families).reduce((widest, name) => Math.max(widest, name.length), "family".length);
  const row = (name: string, ...cells: (string | number)[]): string =>
    name.padEnd(width) + cells.map((cell) => String(cell).padStart(9)).join("");
  line(["bold", `${subject} against ${against}`]);
  line(["dim", row("family", "passed", "failed", "skipped")]);
  for (const [name, counts] of Object.entries(families)) {
    const text = row(name, counts.passed, counts.failed, counts.skipped);
    line(counts.failed ? ["red", text] : text);
  }
  line([failed ? "red" : "green", `${passed} passed, ${failed} failed, ${skipped} skipped`]);
}
