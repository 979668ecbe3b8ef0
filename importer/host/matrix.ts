import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import type { Finding, Hint } from "../../runtime/core/errors/hint.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { releasedProfiles, resolveProfile } from "../../runtime/facts/profiles/registry.ts";
import { INTERPRETER_KINDS, type InterpreterKind } from "../../runtime/core/state/interpreter.ts";
import { whileUnchanged } from "../remembered.ts";
import { type ExtensionFile, extensionFile, noProfileFor } from "./extension_file.ts";
import { stateOf } from "./interpreter.ts";
import { PythonError } from "./python_error.ts";
import { Runtime, type RuntimeOptions } from "./runtime.ts";

/** What one import did. */
export interface ImportOutcome {
  /** Whether the module loaded. */
  readonly ok: boolean;
  /** The exception, or an `ExtensionCrash`, if it did not. */
  readonly error?: { readonly type: string; readonly message: string };
  /** The warnings that the import issued. */
  readonly warnings: readonly (readonly [category: string, message: string])[];
  /** Whether the interpreter's GIL was on afterwards. */
  readonly gil: boolean;
  /** The hint for each warning in turn, and last for the error. */
  readonly hints: readonly (Hint | null)[];
  /** The findings of the import and of the end of the runtime, if there are any. */
  readonly findings?: readonly Finding[];
  /** The crash at the end of the runtime, if there is one. */
  readonly shutdown?: { readonly type: string; readonly message: string; readonly hint: Hint };
}

/** What importing a module did on one profile, in one kind of interpreter that was the first to import it. */
export interface MatrixCell extends ImportOutcome {
  /** The profile's name. */
  readonly profile: string;
  /** The kind of interpreter. */
  readonly interpreter: InterpreterKind;
  /** For a subinterpreter, the same once the main interpreter has imported the module, as in real programs. */
  readonly afterMain?: ImportOutcome;
}

/** What to run a matrix on. */
export interface MatrixOptions {
  /** The default is every released version; for a real library, those that find its file. */
  readonly profiles?: readonly (string | Profile)[];
  /** Builds one binary for this ABI, and not one for each profile. */
  readonly abi?: string;
  /** With `"error"`, a warning fails the import. */
  readonly warnings?: "default" | "error";
}

function importInto(runtime: Runtime, kind: InterpreterKind, name: string): ImportOutcome {
  const interpreter = kind === "main" ? runtime.main : runtime.newInterpreter(kind);
  let failure: PythonError | ExtensionCrash | undefined;
  try {
    interpreter.import(name);
  } catch (thrown) {
    if (!(thrown instanceof PythonError || thrown instanceof ExtensionCrash)) throw thrown;
    failure = thrown;
  }
  const warnings = [...runtime.main.warnings.splice(0), ...interpreter.warnings];
  return {
    ok: !failure,
    ...(failure &&
      { error: { type: failure.name, message: failure instanceof ExtensionCrash ? failure.reason : failure.message } }),
    warnings: warnings.map(({ category, message }) => [category, message]),
    gil: interpreter.gil,
    hints: [...warnings, ...failure ? [failure] : []].map(({ hint }) => hint),
  };
}

/** A process that has crashed has no end to watch. */
function withEnd(runtime: Runtime, outcome: ImportOutcome): ImportOutcome {
  let shutdown: ImportOutcome["shutdown"];
  try {
    if (!stateOf(runtime.main).process.hasCrashed) runtime.close();
  } catch (thrown) {
    if (!(thrown instanceof ExtensionCrash)) throw thrown;
    shutdown = { type: thrown.name, message: thrown.reason, hint: thrown.hint };
  }
  // After a failure, leaks are its consequence more often than a fault of their own.
  const findings = runtime.findings.filter(({ rule }) => outcome.ok || rule !== "leak");
  return { ...outcome, ...findings.length && { findings }, ...shutdown && { shutdown } };
}

function rowFor({ name, binary }: ExtensionFile, options: RuntimeOptions): MatrixCell[] {
  let withMain: Runtime;
  const outcome = (kind: InterpreterKind, isAfterMain = false): ImportOutcome => {
    // A real library's code is never run, so it has no statics to keep apart, and nothing happens at its end.
    const runtime = binary && isAfterMain ? withMain : new Runtime(options);
    if (kind === "main") withMain = runtime;
    if (binary) return importInto(runtime, kind, name);
    if (isAfterMain) importInto(runtime, "main", name);
    return withEnd(runtime, importInto(runtime, kind, name));
  };
  const profile = resolveProfile(options.profile).name;
  return INTERPRETER_KINDS.map((kind) => ({
    profile,
    interpreter: kind,
    ...outcome(kind),
    ...kind !== "main" && { afterMain: outcome(kind, true) },
  }));
}

/** Whether a cell's imports all succeed, and nothing crashes at the end. */
export function passes({ ok, shutdown, afterMain }: ImportOutcome & Pick<MatrixCell, "afterMain">): boolean {
  return ok && !shutdown && (!afterMain || passes(afterMain));
}

/**
 * Imports an extension, fake or real, on each profile, in each kind of interpreter, each time in a new runtime.
 *
 * ```ts
 * import { matrix } from "slotlab";
 *
 * const failures = matrix("extensions/portable.ts").filter((cell) => !cell.ok);
 * if (failures.length) throw new Error(failures[0].error?.message);
 * ```
 */
export function matrix(file: string, options: MatrixOptions = {}): MatrixCell[] {
  return matrixOf(extensionFile(file, options.abi), options);
}

export function defaultProfilesFor({ binary }: ExtensionFile): readonly Profile[] {
  if (binary && !binary.profiles.length) throw noProfileFor(binary);
  return binary?.profiles ?? releasedProfiles;
}

export function matrixOf(extension: ExtensionFile, options: MatrixOptions): MatrixCell[] {
  const { abi, warnings, profiles = defaultProfilesFor(extension) } = options;
  return whileUnchanged(() =>
    profiles.flatMap((profile) => rowFor(extension, { ...extension.options, profile, abi, warnings }))
  );
}
