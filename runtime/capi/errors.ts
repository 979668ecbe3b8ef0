// The error indicator.
import { Raised } from "../errors/raise.ts";
import { guarded } from "../gate.ts";
import { use, useString } from "../memory/references.ts";
import { str } from "../objects/values.ts";
import { instantiateException } from "../protocols/exceptions.ts";
import { thread } from "../state/thread.ts";
import type { PyObject } from "./structs.ts";

/** Sets an exception with a message. Returns null, so that a function can end with `return PyErr_SetString(…)`. */
export function PyErr_SetString(type: PyObject, message: string): null {
  return guarded(null, () => {
    throw new Raised(instantiateException(use(type), str(useString(message))));
  });
}

/** The class of the exception that is set, or null. Borrowed reference. */
export function PyErr_Occurred(): PyObject | null {
  return thread.error?.type ?? null;
}

/** Clears the error indicator. */
export function PyErr_Clear(): void {
  thread.error = null;
}
