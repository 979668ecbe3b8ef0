import { error, isRaised, suppressing, typeError, worded } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import type { Obj } from "../../core/objects/object.ts";
import { str, StrObj } from "../../core/objects/values.ts";
import { existingDict, instanceDict } from "../instances/dict.ts";
import { quote } from "./text.ts";

export function attributeName(name: Obj): string {
  if (name instanceof StrObj) return name.value;
  throw typeError(`attribute name must be string, not '${name.type.tp_name}'`);
}

function noAttribute(object: Obj, name: string): unknown {
  return error("AttributeError", `'${object.type.tp_name}' object has no attribute '${name}'`);
}

export function getAttribute(object: Obj, name: string): Obj {
  const { slots } = object.type;
  const get = slots.tp_getattro ?? slots.tp_getattr;
  try {
    if (!get) throw noAttribute(object, name);
    return hold(get(object, name));
  } catch (thrown) {
    const fields = isRaised(thrown, "AttributeError") && thrown.exception.fields;
    if (fields && !fields.has("name") && !fields.has("obj")) fields.set("name", str(name)).set("obj", object);
    throw thrown;
  }
}

export function getOptionalAttribute(object: Obj, name: string): Obj | null {
  return suppressing("AttributeError", () => getAttribute(object, name));
}

/** A null value deletes. */
export function setAttribute(object: Obj, name: string, value: Obj | null): void {
  const { slots, tp_name } = object.type;
  const set = slots.tp_setattro ?? slots.tp_setattr;
  if (!set) {
    throw typeError(`'${tp_name}' object has only read-only attributes (${value ? "assign to" : "del"} .${name})`);
  }
  set(object, name, value);
}

/** Applies the descriptor protocol to what was found on an object's type. */
export function bind(found: Obj, self: Obj): Obj {
  return found.type.slots.tp_descr_get?.(found, self, self.type) ?? found;
}

/** Special methods are looked up on the type, never on the instance. */
export function lookupSpecial(self: Obj, name: string): Obj | null {
  const found = self.type.lookup(name);
  return found ? hold(bind(found, self)) : null;
}

/** `PyObject_GenericGetAttr`, giving undefined for an attribute that is simply not there. */
export function findAttribute(object: Obj, name: string): Obj | undefined {
  const found = object.type.lookup(name);
  const get = found?.type.slots.tp_descr_get;
  if (get && found.type.slots.tp_descr_set) return get(found, object, object.type);
  return existingDict(object)?.entries.get(name) ?? get?.(found!, object, object.type) ?? found;
}

export function genericGetAttribute(object: Obj, name: string): Obj {
  const value = findAttribute(object, name);
  if (!value) throw noAttribute(object, name);
  return value;
}

export function genericSetAttribute(object: Obj, name: string, value: Obj | null): void {
  const { type } = object;
  const found = type.lookup(name);
  const set = found?.type.slots.tp_descr_set;
  if (set) return set(found, object, value);
  const dict = instanceDict(object);
  if (!dict) {
    if (found) throw error("AttributeError", `'${type.tp_name}' object attribute ${quote(name)} is read-only`);
    if (type.slots.tp_setattro !== genericSetAttribute) throw noAttribute(object, name);
    throw worded("no-dict-for-attribute", { type: type.tp_name, name });
  }
  if (value) dict.entries.set(name, value);
  else if (!dict.entries.delete(name)) throw noAttribute(object, name);
}

/** Sets an attribute unless the object refuses it, as the importer does with `__spec__` and its kin. */
export function trySetAttribute(object: Obj, name: string, value: Obj): void {
  try {
    setAttribute(object, name, value);
  } catch (thrown) {
    if (!isRaised(thrown, "AttributeError")) throw thrown;
  }
}
