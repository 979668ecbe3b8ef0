// Reading and rewriting case files: one JSON case a line.
import { readdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { isDeepStrictEqual } from "node:util";
import { fileProblem, kindOf, readText } from "../../importer/files.ts";
import { InputError } from "../../mod.ts";
import { packageFile } from "../package_files.ts";
import type { Case, Expectation, Outcome } from "./case.ts";
import { problemWith } from "./validate.ts";

/** A case, and where it stands. */
export interface CaseInFile {
  readonly case: Case;
  readonly file: string;
  readonly line: number;
}

function parse(text: string, file: string, line: number): Case {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (thrown) {
    if (/^\s*\[/.test(text)) {
      throw new InputError("a case file is not a JSON array: write one case a line", { file, line, column: 1 });
    }
    const { message } = thrown as Error;
    const column = Number(/position (\d+)/.exec(message)?.[1] ?? 0) + 1;
    throw new InputError(`not JSON (a case takes one line): ${message.replace(/ in JSON at position.*/, "")}`, {
      file,
      line,
      column,
    });
  }
  let problem: string | undefined;
  try {
    problem = problemWith(parsed);
  } catch (thrown) {
    if (!(thrown instanceof RangeError)) throw thrown;
    problem = "the case is nested too deeply";
  }
  if (problem) throw new InputError(problem, { file, line, column: 1 });
  return parsed as Case;
}

function linesOf(file: string): string[] {
  return readText(file).split(/\r\n|\r|\n/);
}

function filesAt(path: string): string[] {
  if (kindOf(path) !== "folder") return [path];
  return readdirSync(path).filter((name) => name.endsWith(".jsonl")).sort().map((name) => join(path, name));
}

/** The cases of some files and folders; with none, those that ship with slotlab, which its tests have validated. */
export function readCases(paths: readonly string[]): CaseInFile[] {
  const read = paths.length ? parse : (text: string): Case => JSON.parse(text);
  const cases = (paths.length ? paths : [packageFile("tests/cases")]).flatMap(filesAt).flatMap((file) =>
    linesOf(file).flatMap((text, index) =>
      text.trim() ? [{ case: read(text, file, index + 1), file, line: index + 1 }] : []
    )
  );
  if (!cases.length) throw new InputError(`${paths.join(", ")}: there is no case here`);
  return cases;
}

/** The case with this outcome as `version`'s. Versions that agree share an entry; the others' results are untouched. */
export function withOutcome(each: Case, version: string, outcome: Outcome): Case {
  const recorded = "results" in outcome ? { results: outcome.results } : outcome.crash && { crash: outcome.crash };
  if (!recorded) return each;
  const agrees = ({ on: _, ...rest }: Expectation): boolean => isDeepStrictEqual(rest, recorded);
  const before = each.expect ?? [];
  if (before.some((entry) => entry.on.includes(version) && agrees(entry))) return each;
  const others = before.map((entry) => ({ ...entry, on: entry.on.filter((name) => name !== version) })).filter((
    { on },
  ) => on.length);
  const twin = others.find(agrees);
  twin?.on.push(version);
  return { ...each, expect: twin ? others : [...others, { on: [version], ...recorded }] };
}

/** Replaces some lines of a file. The new file takes the old one's place in one step, so a failure loses nothing. */
export function rewriteCases(file: string, changed: readonly CaseInFile[]): void {
  const lines = linesOf(file);
  for (const { case: each, line } of changed) lines[line - 1] = JSON.stringify(each);
  const target = realpathSync(file);
  const partial = `${target}.${process.pid}.partial`;
  try {
    writeFileSync(partial, lines.join("\n"), { mode: statSync(target).mode });
    renameSync(partial, target);
  } catch (thrown) {
    rmSync(partial, { force: true });
    throw fileProblem(file, thrown);
  }
}
