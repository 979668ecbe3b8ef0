import { resolve } from "node:path";
import { isBinaryFile } from "../../importer/binary/files.ts";
import type { TrialFinding } from "../../importer/check/hunt.ts";
import { tryExtension } from "../../importer/check/inspect.ts";
import type { Scenario } from "../../importer/check/trial.ts";
import { link } from "../../importer/link/link.ts";
import { whileUnchanged } from "../../importer/remembered.ts";
import { type Finding, InputError, type RuntimeOptions } from "../../mod.ts";
import { slotTypeFindings } from "./slot_types.ts";

function lineOf({ location }: Finding): string {
  return `${location!.file}:${location!.line}`;
}

function inOrder({ location: a }: Finding, { location: b }: Finding): number {
  return a!.file.localeCompare(b!.file) || a!.line - b!.line || a!.column - b!.column;
}

/** Everything that is wrong with some extensions, in the order of their lines. `passOver` takes a file that is wrong. */
export function check(
  files: readonly string[],
  options: Pick<RuntimeOptions, "profile" | "abi"> = {},
  scenario?: Scenario,
  passOver?: (error: InputError) => void,
): TrialFinding[] {
  const fakes: string[] = [];
  const tryOne = (file: string): TrialFinding[] => {
    try {
      const findings = tryExtension(file, options, scenario);
      if (!isBinaryFile(file)) fakes.push(file);
      return findings;
    } catch (thrown) {
      if (!passOver || !(thrown instanceof InputError)) throw thrown;
      return passOver(thrown), [];
    }
  };
  const running = whileUnchanged(() => files.flatMap(tryOne));
  const sources = new Set(fakes.flatMap((file) => link(resolve(file)).files));
  const compiled = fakes.length ? slotTypeFindings([...sources].filter((file) => !file.includes("node_modules"))) : [];
  // Where the compiler has named a wrong value, what the import made of it says nothing more.
  const typeFaults = new Set(compiled.map(lineOf));
  const isEcho = (each: Finding): boolean =>
    typeFaults.has(lineOf(each)) && /^(slot-value-type|bad-argument|bad-return)$/.test(each.rule);
  const all = [...compiled, ...running.filter((each) => !isEcho(each))];
  return [...new Map(all.map((each) => [JSON.stringify([each.location, each.rule, each.message]), each])).values()]
    .sort(inOrder);
}
