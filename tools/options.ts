// The options that several commands share.
import { resolve } from "node:path";
import { isScriptName, kindOf, lazily } from "../importer/files.ts";
import { link } from "../importer/link/link.ts";
import { evaluate, locateIn } from "../importer/link/evaluate.ts";
import { endUnchanged } from "../importer/remembered.ts";
import * as capi from "../capi.ts";
import * as slotlab from "../mod.ts";
import { timedOut } from "../runtime/core/errors/crash.ts";
import { resetThread } from "../runtime/core/state/thread.ts";
import { definedProfiles, resolveProfile } from "../runtime/facts/profiles/registry.ts";
import type { Arguments, Option } from "./command.ts";

export const PROFILE: Option = {
  value: "P",
  help: "a profile's name, or a file that exports one (default: cpython-3.15)",
};
export const ABI: Option = { value: "A", help: "build one binary, for an ABI such as abi3-3.12, abi3t-3.15 or cp315" };
export const WATCH: Option = { help: "run again whenever a file is saved" };
export const TIMEOUT: Option = { value: "SECONDS", help: "stop an extension that runs for longer than this" };

/** A profile's or a scenario's file is linked like an extension, so it may lie in any folder and be TypeScript under Node. */
export function exportsOf(file: string): Record<string, unknown> {
  const unit = link(resolve(file));
  try {
    return evaluate(unit, { "slotlab": slotlab, "slotlab/capi": capi }).exports;
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    const reason = error instanceof slotlab.InputError ? error.reason : `${error.name}: ${error.message}`;
    throw new slotlab.InputError(
      reason,
      locateIn([unit], error.stack ?? "") ?? { file: unit.file, line: 1, column: 1 },
    );
  }
}

function profileFromFile(file: string): slotlab.Profile {
  const exports = exportsOf(file);
  const exported = [exports.default, ...Object.values(exports)];
  const start = { file: resolve(file), line: 1, column: 1 };
  const found = new Set((exported as slotlab.Profile[]).filter((each) => definedProfiles.has(each)));
  if (found.size === 1 || found.has(exported[0] as slotlab.Profile)) return [...found][0];
  throw new slotlab.InputError("must export one profile, as in: export default defineProfile({ … })", start);
}

export function loadProfile(nameOrFile: string | undefined): slotlab.Profile {
  if (nameOrFile === undefined || slotlab.profiles.some(({ name }) => name === nameOrFile)) {
    return resolveProfile(nameOrFile);
  }
  const isFile = isScriptName(nameOrFile) || /[\\/]/.test(nameOrFile) ||
    kindOf(nameOrFile) === "file";
  return isFile ? profileFromFile(nameOrFile) : resolveProfile(nameOrFile);
}

/** Runs synchronous work under `--timeout`. Only the engine itself can stop a loop that never yields. */
export function withTimeout<T>(args: Arguments, work: () => T): T {
  const seconds = args.positiveNumber("timeout");
  if (seconds === undefined) return work();
  try {
    return lazily<typeof import("node:vm")>("node:vm").runInNewContext("work()", { work }, {
      timeout: Math.ceil(seconds * 1000),
    });
  } catch (thrown) {
    if ((thrown as { code?: string })?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw thrown;
    const failure = timedOut(seconds);
    resetThread();
    endUnchanged();
    throw failure;
  }
}

export const WARNINGS: Option = { value: "ACTION", help: "default, or error to raise them as -W error does" };

export function warningsOption(args: Arguments): "default" | "error" | undefined {
  return args.choice("warnings", ["default", "error"] as const);
}
