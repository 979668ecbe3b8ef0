import { extensionFile } from "../../importer/host/extension_file.ts";
import { defaultProfilesFor, type ImportOutcome, matrixOf, passes } from "../../importer/host/matrix.ts";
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

  numbersFor({ warnings, error, hints, findings = [], shutdown }: ImportOutcome): number[] {
    const texts = [
      ...[...warnings, ...error ? [[error.type, error.message]] : []].map((parts) => parts.join(": ")),
      ...findings.map(({ message }) => `Finding: ${message}`),
      ...shutdown ? [`${shutdown.type} at shutdown: ${shutdown.message}`] : [],
    ].map(shortPaths);
    const all = [...hints, ...findings, shutdown?.hint ?? null];
    texts.forEach((text, index) => this.#hints.has(text) || this.#hints.set(text, all[index]));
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

type Verdict = Exclude<Part, string>;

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

function verdict(cell: ImportOutcome, profile: Profile, reasons: Reasons): Verdict {
  const [style, word] = !cell.ok
    ? ["red", cell.error!.type === "ExtensionCrash" ? "crashes" : "fails"] as const
    : cell.shutdown
    ? ["red", "crash at end"] as const
    : cell.findings
    ? ["yellow", "faulty"] as const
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
  const nameWidth = Math.min(
    Math.max(...rows.map(({ name }) => name.length), cells.some(differsAfterMain) ? 10 : 0) + 3,
    WIDTH - 4 * COLUMN,
  );
  const reasons = new Reasons();
  line(["dim", (" ".repeat(nameWidth) + INTERPRETER_KINDS.map((kind) => kind.padEnd(COLUMN)).join("")).trimEnd()]);
  const showRow = (name: string, verdicts: readonly Verdict[]): void => {
    const last = verdicts.findLastIndex(([, text]) => text);
    const parts = verdicts.slice(0, last + 1).map((
      [style, text],
      column,
    ): Part => [style, column < last ? text.padEnd(COLUMN) : text]);
    line((name.length < nameWidth ? name : `${name.slice(0, nameWidth - 2)}…`).padEnd(nameWidth), ...parts);
  };
  rows.forEach((profile, row) => {
    const own = cells.slice(row * 4, row * 4 + 4);
    showRow(profile.name, own.map((cell) => verdict(cell, profile, reasons)));
    const later = own.map((cell): Verdict =>
      differsAfterMain(cell) ? verdict(cell.afterMain!, profile, reasons) : ["dim", ""]
    );
    if (own.some(differsAfterMain)) showRow("  after main", later);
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
  return cells.every(passes);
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
