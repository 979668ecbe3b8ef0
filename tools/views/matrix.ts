// A matrix in words: a verdict for each cell, and each distinct reason once.
import type { Hint, ImportOutcome, MatrixCell, Profile } from "../../mod.ts";
import { INTERPRETER_KINDS } from "../../runtime/core/state/interpreter.ts";
import { shortPaths, type Style } from "../words.ts";

export interface Reason {
  readonly text: string;
  readonly hint: Hint | null;
}

export interface Verdict {
  readonly style: Style;
  readonly word: string;
  /** Its reasons, counted from 1. */
  readonly numbers: readonly number[];
}

export interface MatrixRow {
  readonly profile: string;
  /** Such a row follows its profile's own, and has only the verdicts that differ from those. */
  readonly isAfterMain: boolean;
  readonly verdicts: readonly (Verdict | null)[];
}

export function reasonsFor({ warnings, error, hints, findings = [], shutdown }: ImportOutcome): Reason[] {
  const texts = [
    ...[...warnings, ...error ? [[error.type, error.message]] : []].map((parts) => parts.join(": ")),
    ...findings.map(({ message }) => `Finding: ${message}`),
    ...shutdown ? [`${shutdown.type} at shutdown: ${shutdown.message}`] : [],
  ];
  const all = [...hints, ...findings, shutdown?.hint ?? null];
  return texts.flatMap((text, index) =>
    texts.indexOf(text) < index ? [] : { text: shortPaths(text), hint: all[index] }
  );
}

/** Warnings are left out, since main has had those that are given once. */
function differsAfterMain(cell: MatrixCell): boolean {
  const gist = ({ ok, error, findings = [], shutdown }: ImportOutcome): string =>
    JSON.stringify([
      ok,
      error?.type,
      error?.message.replace(/module \S+/, ""),
      ok && [...new Set(findings.map(({ rule }) => rule))].sort(),
      shutdown?.message,
    ]);
  return cell.afterMain !== undefined && gist(cell.afterMain) !== gist(cell);
}

export function wordFor(outcome: ImportOutcome, profile: Profile): readonly [Style, string] {
  if (!outcome.ok) return ["red", outcome.error!.type === "ExtensionCrash" ? "crashes" : "fails"];
  if (outcome.shutdown) return ["red", "crash at end"];
  if (outcome.findings) return ["yellow", "faulty"];
  if (profile.freeThreaded && outcome.gil) return ["yellow", "GIL on"];
  return outcome.warnings.length ? ["yellow", "warns"] : ["green", "loads"];
}

/** `cells` are those of `profiles`, in order. */
export function tableOf(
  cells: readonly MatrixCell[],
  profiles: readonly Profile[],
): { rows: MatrixRow[]; reasons: Reason[] } {
  const reasons: Reason[] = [];
  const numberOf = (reason: Reason): number =>
    reasons.findIndex(({ text }) => text === reason.text) + 1 || reasons.push(reason);
  const rows = profiles.flatMap((profile, index) => {
    const own = cells.slice(index * INTERPRETER_KINDS.length, (index + 1) * INTERPRETER_KINDS.length);
    const verdict = (outcome: ImportOutcome): Verdict => {
      const [style, word] = wordFor(outcome, profile);
      return { style, word, numbers: reasonsFor(outcome).map(numberOf) };
    };
    const first = { profile: profile.name, isAfterMain: false, verdicts: own.map(verdict) };
    const later = own.map((cell) => differsAfterMain(cell) ? verdict(cell.afterMain!) : null);
    return later.some(Boolean) ? [first, { ...first, isAfterMain: true, verdicts: later }] : first;
  });
  return { rows, reasons };
}
