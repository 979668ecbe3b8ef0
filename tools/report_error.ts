import { InputError } from "../runtime/facts/input_error.ts";
import { showFailure } from "./render/failure.ts";
import { printJson, warnLine } from "./terminal.ts";
import { errorAsJson, isFailure } from "./views/failure.ts";
import { shortPaths } from "./words.ts";

/** Says what a command threw, and gives the exit status for it. */
export function reportError(thrown: unknown, isJson: boolean): number {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (isJson) printJson({ ok: false, error: errorAsJson(error) });
  if (isFailure(error)) return isJson || showFailure(error), 1;
  const isInput = error instanceof InputError || error.name === "NotCapable";
  warnLine(["red", isInput ? "error: " : "internal error, a bug in slotlab: "], shortPaths(error.message));
  return 2;
}
