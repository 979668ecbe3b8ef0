import { nested, worded } from "../../core/errors/raise.ts";
import type { ExceptionObj } from "../../core/objects/exception.ts";
import type { Obj } from "../../core/objects/object.ts";
import { strType } from "../../core/objects/builtin_types.ts";
import { StrObj } from "../../core/objects/values.ts";
import { currentProcess } from "../../core/state/thread.ts";
import { wrongResult } from "./convert.ts";

function textFrom(object: Obj, method: string, code: (self: Obj) => Obj): StrObj {
  const result = nested(() => code(object));
  if (result instanceof StrObj) return result;
  throw worded("returned-non-str", wrongResult(object, method, result));
}

export function reprObject(object: Obj): StrObj {
  return textFrom(object, "__repr__", object.type.slots.tp_repr!);
}

export function repr(object: Obj): string {
  return reprObject(object).value;
}

/** `str(object)`. */
export function strObject(object: Obj): StrObj {
  return object.type === strType ? object as StrObj : textFrom(object, "__str__", object.type.slots.tp_str!);
}

export function exceptionText(exception: ExceptionObj): string {
  return strObject(exception).value;
}

const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

export function escapeCharacter(character: string): string {
  const code = character.codePointAt(0)!;
  const [letter, digits] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return ESCAPES[character] ?? `\\${letter}${code.toString(16).padStart(digits as number, "0")}`;
}

/** The `repr` of a string. `unprintable` matches what must be escaped. */
export function quote(text: string, unprintable = /[\\\p{C}]|(?! )\p{Z}/gu): string {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  return mark + text.replace(unprintable, escapeCharacter).replaceAll(mark, `\\${mark}`) + mark;
}

/** A made-up address, which stays the same for an object and does not vary from run to run. */
export function addressNumber(object: object): number {
  const { addresses } = currentProcess();
  let address = addresses.assigned.get(object);
  if (!address) addresses.assigned.set(object, address = addresses.next += 0x40);
  return address;
}

export function at(object: object): string {
  return `at 0x${addressNumber(object).toString(16)}`;
}

const inProgress = new Set<Obj>();

/** Gives `placeholder` for a container that holds itself. */
export function reprOnce(object: Obj, placeholder: string, describe: () => string): string {
  if (inProgress.has(object)) return placeholder;
  inProgress.add(object);
  try {
    return describe();
  } finally {
    inProgress.delete(object);
  }
}
