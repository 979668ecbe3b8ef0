// Exceptions and crashes, as data.
import type { ImportOutcome } from "../../importer/host/matrix.ts";
import { PythonError } from "../../importer/host/python_error.ts";
import type { MatrixCell } from "../../mod.ts";
import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";

export function isFailure(thrown: unknown): thrown is PythonError | ExtensionCrash {
  return thrown instanceof PythonError || thrown instanceof ExtensionCrash;
}

export function errorAsJson(error: Error): object {
  return {
    type: error.name,
    message: error instanceof ExtensionCrash ? error.reason : error.message,
    ...(error.cause instanceof PythonError && { cause: errorAsJson(error.cause) }),
    ...(isFailure(error) && error.hint && { hint: error.hint }),
  };
}

export function cellAsJson(
  { hints: _hints, afterMain, ...cell }: ImportOutcome & Pick<MatrixCell, "afterMain">,
): object {
  return { ...cell, ...afterMain && { afterMain: cellAsJson(afterMain) } };
}
