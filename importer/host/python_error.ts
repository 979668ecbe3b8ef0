import { type Hint, hintFor } from "../../runtime/core/errors/hint.ts";

import type { ExceptionObj } from "../../runtime/core/objects/exception.ts";
import { safeText } from "../../runtime/behaviour/protocols/exceptions.ts";

/** A Python exception, as a host sees it. `message` is exactly `str(exception)`, and `name` is the class's name. */
export class PythonError extends Error {
  /** The class's name, such as `ImportError`. */
  readonly type: string;
  /** The exception's `__cause__`. */
  declare readonly cause?: PythonError;
  /** The rule, the place and the fix. Null for an ordinary error of the object model, such as a missing attribute. */
  readonly hint: Hint | null;
  readonly #classes: readonly string[];

  /** Only slotlab makes these. `classes` are the names along the MRO. */
  constructor(classes: readonly string[], message: string, hint: Hint | null, cause?: PythonError) {
    super(message, cause && { cause });
    this.name = this.type = classes[0];
    this.hint = hint;
    this.#classes = classes;
  }

  /** Whether `except` would catch it, given the class of this name. */
  matches(className: string): boolean {
    return this.#classes.includes(className);
  }
}

export function toPythonError(
  exception: ExceptionObj,
  message: string = safeText(exception),
  causesLeft = 20,
): PythonError {
  const { type, cause, hint, site } = exception;
  // Causes can form a cycle.
  const causeError = cause && causesLeft ? toPythonError(cause, undefined, causesLeft - 1) : undefined;
  return new PythonError(
    type.mro.map(({ name }) => name),
    message,
    hint ?? (site && hintFor("extension-raised", { origin: site })),
    causeError,
  );
}
