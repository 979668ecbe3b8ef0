import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import type { Hint } from "../../runtime/core/errors/hint.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { releasedProfiles } from "../../runtime/facts/profiles/registry.ts";
import { INTERPRETER_KINDS, type InterpreterKind } from "../../runtime/core/state/interpreter.ts";
import { type ExtensionFile, extensionFile, noProfileFor } from "./extension_file.ts";
import { PythonError } from "./python_error.ts";
import { Runtime, type RuntimeOptions } from "./runtime.ts";

/** What importing a module did on one profile, in one kind of interpreter. */
export interface MatrixCell {
  /** The profile's name. */
  readonly profile: string;
  /** The kind of interpreter. */
  readonly interpreter: InterpreterKind;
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

function cell(name: string, options: RuntimeOptions, kind: InterpreterKind): MatrixCell {
  // The runtime is not closed: the table is about loading, and nothing outside it needs releasing.
  const runtime = new Runtime(options);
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
    profile: runtime.profile.name,
    interpreter: kind,
    ok: !failure,
    ...(failure &&
      { error: { type: failure.name, message: failure instanceof ExtensionCrash ? failure.reason : failure.message } }),
    warnings: warnings.map(({ category, message }) => [category, message]),
    gil: interpreter.gil,
    hints: [...warnings, ...failure ? [failure] : []].map(({ hint }) => hint),
  };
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
  const { name, options: finding } = extension;
  return (options.profiles ?? defaultProfilesFor(extension)).flatMap((profile) =>
    INTERPRETER_KINDS.map((kind) =>
      cell(name, { ...finding, profile, abi: options.abi, warnings: options.warnings }, kind)
    )
  );
}
