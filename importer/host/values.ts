// JavaScript values as Python objects, and back.
import { describeValue } from "../../runtime/core/errors/crash.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { nested } from "../../runtime/core/errors/raise.ts";
import { boolType } from "../../runtime/core/objects/builtin_types.ts";
import type { Obj } from "../../runtime/core/objects/object.ts";
import * as values from "../../runtime/core/objects/values.ts";
import { currentInterpreter } from "../../runtime/core/state/thread.ts";
import { type Argument, type Converted, ObjectHandle } from "./handle.ts";

export function toPython(value: Argument): Obj {
  if (value instanceof ObjectHandle) return value.unwrap();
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

export function toJavaScript(object: Obj): Converted {
  if (object === values.None) return null;
  if (object.type === boolType) return object === values.True;
  if (object instanceof values.IntObj || object instanceof values.FloatObj || object instanceof values.StrObj) {
    return object.value;
  }
  if (object instanceof values.BytesObj) return object.value.slice();
  if (object instanceof values.SequenceObj) return nested(() => object.items.map(toJavaScript));
  if (!(object instanceof values.DictObj)) return new ObjectHandle(currentInterpreter(), object);
  return nested(() =>
    new Map([...object.entries].map(([key, each]) => [toJavaScript(values.keyObject(key)), toJavaScript(each)]))
  );
}
