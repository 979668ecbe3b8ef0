import { safeText } from "../../runtime/behaviour/protocols/exceptions.ts";
import { type Hint, hintFor } from "../../runtime/core/errors/hint.ts";
import type { ExceptionObj } from "../../runtime/core/objects/exception.ts";
import type { Unraisable } from "../../runtime/core/state/process.ts";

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

export function fromUnraisable({ classes, text, hint, site }: Unraisable, cause?: PythonError): PythonError {
  return new PythonError(classes, text, hint ?? (site && hintFor("extension-raised", { origin: site })), cause);
}

export function toPythonError(exception: ExceptionObj, causesLeft = 20): PythonError {
  const { type, cause, hint, site } = exception;
  const text = safeText(exception);
  // Causes can form a cycle.
  const causeError = cause && causesLeft ? toPythonError(cause, causesLeft - 1) : undefined;
  return fromUnraisable({ classes: type.mro.map(({ name }) => name), text, hint, site }, causeError);
}
