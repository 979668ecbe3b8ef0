import { extensionFile } from "../../importer/host/extension_file.ts";
import { defaultProfilesFor, matrixOf } from "../../importer/host/matrix.ts";
import type { Hint, MatrixCell, Profile } from "../../mod.ts";
import { INTERPRETER_KINDS } from "../../runtime/core/state/interpreter.ts";
import type { Arguments, Command } from "../command.ts";
import { ABI, loadProfile, TIMEOUT, WARNINGS, warningsOption, withTimeout } from "../options.ts";
import { showCaveats } from "../render/binary.ts";
import { cellAsJson, showField } from "../render/failure.ts";
import { line, type Part, place, printJson, shortPaths, WIDTH, wrap } from "../terminal.ts";

const COLUMN = 18;

/** The distinct reasons, numbered as they are first met. */
class Reasons {
  readonly #hints = new Map<string, Hint | null>();

  numbersFor({ warnings, error, hints }: MatrixCell): number[] {
    const texts = [...warnings, ...error ? [[error.type, error.message]] : []].map((parts) =>
      shortPaths(parts.join(": "))
    );
    texts.forEach((text, index) => this.#hints.has(text) || this.#hints.set(text, hints[index]));
    return [...new Set(texts)].map((text) => [...this.#hints.keys()].indexOf(text) + 1);
  }

  show(): void {
    [...this.#hints].forEach(([text, hint], index) => {
      const label = `[${index + 1}] `;
      const indent = " ".repeat(label.length);
      line();
      wrap(text, WIDTH - label.length).forEach((each, row) => line(row ? indent : ["bold", label], each));
      if (hint?.location) showField("at", place(hint.location), indent);
      if (hint) showField("fix", hint.fix, indent);
      if (hint?.draft) showField("draft", hint.draft, indent);
    });
  }
}

function verdict(cell: MatrixCell, profile: Profile, reasons: Reasons): Exclude<Part, string> {
  const [style, word] = !cell.ok
    ? ["red", cell.error!.type === "ExtensionCrash" ? "crashes" : "fails"] as const
    : profile.freeThreaded && cell.gil
    ? ["yellow", "GIL on"] as const
    : cell.warnings.length
    ? ["yellow", "warns"] as const
    : ["green", "loads"] as const;
  const numbers = reasons.numbersFor(cell);
  if (!numbers.length) return [style, word];
  const whole = `${word} [${numbers.join(",")}]`;
  return [style, whole.length < COLUMN ? whole : `${word} [${numbers[0]},…,${numbers.at(-1)}]`];
}

function showTable(cells: readonly MatrixCell[], rows: readonly Profile[]): void {
  const nameWidth = Math.min(Math.max(...rows.map(({ name }) => name.length)) + 3, WIDTH - 4 * COLUMN);
  const reasons = new Reasons();
  line(["dim", (" ".repeat(nameWidth) + INTERPRETER_KINDS.map((kind) => kind.padEnd(COLUMN)).join("")).trimEnd()]);
  rows.forEach((profile, row) => {
    const verdicts = cells.slice(row * 4, row * 4 + 4).map((cell) => verdict(cell, profile, reasons));
    const name = profile.name.length < nameWidth ? profile.name : `${profile.name.slice(0, nameWidth - 2)}…`;
    line(
      name.padEnd(nameWidth),
      ...verdicts.map(([style, text], column): Part => [style, column < 3 ? text.padEnd(COLUMN) : text]),
    );
  });
  reasons.show();
}

function run(args: Arguments): boolean {
  const extension = extensionFile(args.operands[0], args.one("abi"));
  const rows = args.has("profile") ? args.all("profile").map(loadProfile) : defaultProfilesFor(extension);
  const cells = matrixOf(extension, { profiles: rows, abi: args.one("abi"), warnings: warningsOption(args) });
  if (args.has("json")) printJson(cells.map(cellAsJson));
  else showTable(cells, rows);
  if (extension.binary && !args.has("json")) showCaveats(extension.binary);
  return cells.every(({ ok }) => ok);
}

export const command: Command = {
  summary: "Show where an extension loads: profiles down, kinds of interpreter across",
  operands: ["FILE", 1, 1],
  options: {
    profile: { value: "P", repeats: true, help: "a profile's name or file (default: the released ones)" },
    abi: ABI,
    warnings: WARNINGS,
    timeout: TIMEOUT,
  },
  run: (args) => withTimeout(args, () => run(args)),
};
