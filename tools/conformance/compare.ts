import type { Case, Expectation, Outcome, RecordedError, Result, Step } from "./case.ts";

export interface Mismatch {
  /** Null where the run as a whole differs, as when it crashed. */
  readonly index: number | null;
  readonly step: Step | null;
  readonly expected: unknown;
  readonly actual: unknown;
}

export function expectationFor({ expect = [] }: Case, version: string): Expectation | undefined {
  return expect.find(({ on }) => on.includes(version));
}

/** Equality of JSON values, whatever the order of their keys. */
function same(left: unknown, right: unknown): boolean {
  if (typeof left !== "object" || typeof right !== "object" || !left || !right) return left === right;
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && Array.isArray(left) === Array.isArray(right) &&
    keys.every((key) => same(left[key as keyof object], right[key as keyof object]));
}

/** Only whether the step ran and succeeded, and the type of its exception. */
function outcomeOf({ error, skipped, unavailable }: Result): string {
  return (error as RecordedError | undefined)?.type ?? (skipped ? "skipped" : unavailable ? "unavailable" : "success");
}

/** The first step that differs, or null if the outcome is the expected one. */
export function firstMismatch(
  each: Case,
  expected: Omit<Expectation, "on"> | Outcome,
  actual: Outcome,
  outcomesOnly = false,
): Mismatch | null {
  if (!("results" in expected && expected.results && "results" in actual)) {
    if ("crash" in expected && "crash" in actual) return null;
    const allSteps = "every step runs";
    return {
      index: null,
      step: null,
      expected: "crash" in expected ? "a crash" : allSteps,
      actual: "results" in actual ? allSteps : actual.unrecorded,
    };
  }
  const view = (result: Result): unknown => outcomesOnly ? outcomeOf(result) : result;
  const index = expected.results.findIndex((result, at) => !same(view(result), view(actual.results[at])));
  return index < 0
    ? null
    : { index, step: each.steps[index], expected: expected.results[index], actual: actual.results[index] };
}
