import type { MatrixCell, Profile } from "../../mod.ts";
import { INTERPRETER_KINDS } from "../../runtime/core/state/interpreter.ts";
import { line, WIDTH, wrap } from "../terminal.ts";
import { type Reason, tableOf, type Verdict } from "../views/matrix.ts";
import { type Part, place } from "../words.ts";
import { showField } from "./failure.ts";

const COLUMN = 18;

function textOf({ word, numbers }: Verdict): string {
  if (!numbers.length) return word;
  const whole = `${word} [${numbers.join(",")}]`;
  return whole.length < COLUMN ? whole : `${word} [${numbers[0]},…,${numbers.at(-1)}]`;
}

function showReason({ text, hint }: Reason, index: number): void {
  const label = `[${index + 1}] `;
  const indent = " ".repeat(label.length);
  line();
  wrap(text, WIDTH - label.length).forEach((each, row) => line(row ? indent : ["bold", label], each));
  if (hint?.location) showField("at", place(hint.location), indent);
  if (hint) showField("fix", hint.fix, indent);
  if (hint?.draft) showField("draft", hint.draft, indent);
}

export function showMatrix(cells: readonly MatrixCell[], profiles: readonly Profile[]): void {
  const { rows, reasons } = tableOf(cells, profiles);
  const nameWidth = Math.min(
    Math.max(...rows.map(({ profile, isAfterMain }) => isAfterMain ? 10 : profile.length)) + 3,
    WIDTH - INTERPRETER_KINDS.length * COLUMN,
  );
  line(["dim", (" ".repeat(nameWidth) + INTERPRETER_KINDS.map((kind) => kind.padEnd(COLUMN)).join("")).trimEnd()]);
  for (const { profile, isAfterMain, verdicts } of rows) {
    const name = isAfterMain ? "  after main" : profile;
    const last = verdicts.findLastIndex(Boolean);
    const parts = verdicts.slice(0, last + 1).map((verdict, column): Part =>
      verdict ? [verdict.style, textOf(verdict).padEnd(column < last ? COLUMN : 0)] : " ".repeat(COLUMN)
    );
    line((name.length < nameWidth ? name : `${name.slice(0, nameWidth - 2)}…`).padEnd(nameWidth), ...parts);
  }
  reasons.forEach(showReason);
}
