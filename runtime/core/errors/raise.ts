import { LIMITS } from "../../facts/limits.ts";
import { type ExceptionName, ExceptionObj, exceptionTypes } from "../objects/exception.ts";
import type { Obj } from "../objects/object.ts";
import type { TypeObj } from "../objects/type.ts";
import { str } from "../objects/values.ts";
import type { WordingKey } from "../../facts/profiles/wording.ts";
import { currentInterpreter, currentProfile, thread } from "../state/thread.ts";
import { type Details, fill, type Hint } from "./hint.ts";
import { Raised } from "./raised.ts";

export function error(name: ExceptionName, message: string): Raised {
  return errorWith(name, [str(message)]);
}

export function errorWith(name: ExceptionName, args: readonly Obj[]): Raised {
  return new Raised(new ExceptionObj(exceptionTypes[name], args));
}

export function typeError(message: string): Raised {
  return error("TypeError", message);
}

export function badArgument(): Raised {
  return typeError("bad argument type for built-in operation");
}

export function badInternalCall(): Raised {
  return error("SystemError", "bad argument to internal function");
}

export function noMemory(): Raised {
  return errorWith("MemoryError", []);
}

/** The class and the text that the profile gives a message. A slot can have wording of its own. */
export function wording(key: WordingKey, details: Details): [ExceptionName, string] {
  const table: Record<string, string> = currentProfile().wording;
  const template = table[`${key}:${details.slot}`] ?? table[key];
  const colon = template.indexOf(": ");
  return [template.slice(0, colon) as ExceptionName, fill(template.slice(colon + 2), details)];
}

/** An exception whose wording differs between profiles. */
export function worded(key: WordingKey, details: Details = {}): Raised {
  return error(...wording(key, details));
}

export function isRaised(thrown: unknown, name: ExceptionName): thrown is Raised {
  return thrown instanceof Raised && thrown.exception.type.isSubtypeOf(exceptionTypes[name]);
}

/** Runs `action`, and gives null where it raises `name`. */
export function suppressing<T>(name: ExceptionName, action: () => T): T | null {
  try {
    return action();
  } catch (thrown) {
    if (isRaised(thrown, name)) return null;
    throw thrown;
  }
}

export function warn(category: TypeObj, message: string, hint: Hint | null = null): void {
  const interpreter = currentInterpreter();
  if (interpreter.warningsAreErrors) {
    const exception = new ExceptionObj(category, [str(message)]);
    exception.hint = hint;
    throw new Raised(exception);
  }
  interpreter.warnings.push({ category: category.name, message, hint });
}

export function tooDeep(): Raised {
  return error("RecursionError", "maximum recursion depth exceeded");
}

/** Runs a step that may recurse without end, such as the `repr` of a container. */
export function nested<T>(action: () => T, weight = 1): T {
  if (thread.depth >= LIMITS.depth) throw tooDeep();
  thread.depth += weight;
  try {
    return action();
  } finally {
    thread.depth -= weight;
  }
}

export function notEmulated(feature: string): Raised {
  return error("NotImplementedError", `slotlab does not emulate ${feature}`);
}
