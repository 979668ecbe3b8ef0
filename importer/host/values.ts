// JavaScript values as Python objects, and back.
import { describeValue } from "../../runtime/core/errors/crash.ts";
import { nested } from "../../runtime/core/errors/raise.ts";
import { boolType } from "../../runtime/core/objects/builtin_types.ts";
import type { Obj } from "../../runtime/core/objects/object.ts";
import * as values from "../../runtime/core/objects/values.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { Argument, Converted, Handle } from "./handle.ts";

/** What a handle is to the conversions. */
export abstract class Wrapper {
  /** The object, checked for use in the current interpreter. */
  abstract unwrap(): Obj;
}

export function toPython(value: Argument): Obj {
  if (value instanceof Wrapper) return value.unwrap();
  if (value === null) return values.None;
  if (typeof value === "boolean") return values.bool(value);
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return values.int(value as values.Integer);
  if (typeof value === "number") return new values.FloatObj(value);
  if (typeof value === "string") return values.str(value);
  if (value instanceof Uint8Array) return new values.BytesObj(value.slice());
  if (Array.isArray(value)) return nested(() => new values.ListObj(value.map(toPython)));
  if (typeof value !== "object" || Object.getPrototypeOf(value) !== Object.prototype) {
    throw new InputError(`${describeValue(value)} cannot be passed to Python`);
  }
  return nested(() => values.dictOf(Object.entries(value).map(([key, each]) => [key, toPython(each)])));
}

export function toJavaScript(object: Obj, handleOf: (object: Obj) => Handle): Converted {
  const convert = (each: Obj): Converted => toJavaScript(each, handleOf);
  if (object === values.None) return null;
  if (object.type === boolType) return object === values.True;
  if (object instanceof values.IntObj || object instanceof values.FloatObj || object instanceof values.StrObj) {
    return object.value;
  }
  if (object instanceof values.BytesObj) return object.value.slice();
  if (object instanceof values.SequenceObj) return nested(() => object.items.map(convert));
  if (!(object instanceof values.DictObj)) return handleOf(object);
  return nested(() =>
    new Map([...object.entries].map(([key, each]) => [convert(object.keyObject(key)), convert(each)]))
  );
}
