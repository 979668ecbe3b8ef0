// The mapping protocol.
import { suppressing, typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import { use, useString } from "../core/use.ts";
import { listType } from "../core/objects/builtin_types.ts";
import type { Obj } from "../core/objects/object.ts";
import { ListObj, str } from "../core/objects/values.ts";
import { getAttribute } from "../behaviour/protocols/attributes.ts";
import { call } from "../behaviour/protocols/call.ts";
import { getItem, length, setItem } from "../behaviour/protocols/items.ts";
import { qualifiedName } from "../behaviour/types/names.ts";
import { asListOrTuple, ignoringErrors, storeFound } from "./containers.ts";
import { store } from "./out.ts";
import type { Box, PyObject } from "../facts/structs.ts";

/** 1 if an object has `mp_subscript`, as lists and tuples do too. */
export function PyMapping_Check(object: PyObject): number {
  return Number(use(object).type.slots.mp_subscript !== undefined);
}

/** The length that `mp_length` gives. */
export function PyMapping_Size(mapping: PyObject): number {
  return guarded(-1, () => {
    const source = use(mapping);
    const { sq_length, mp_length } = source.type.slots;
    if (sq_length && !mp_length) throw typeError(`${source.type.tp_name} is not a mapping`);
    return (mp_length ?? length)(source);
  });
}

/** Another name for `PyMapping_Size`. */
export function PyMapping_Length(mapping: PyObject): number {
  return PyMapping_Size(mapping);
}

/** `mapping[key]`, for a C string. New reference. */
export function PyMapping_GetItemString(mapping: PyObject, key: string): PyObject | null {
  return newReference(() => getItem(use(mapping), str(useString(key))));
}

/** `mapping[key] = value`, for a C string. The caller keeps its reference. */
export function PyMapping_SetItemString(mapping: PyObject, key: string, value: PyObject): number {
  return status(() => setItem(use(mapping), str(useString(key)), use(value)));
}

/** `del mapping[key]`. */
export function PyMapping_DelItem(mapping: PyObject, key: PyObject): number {
  return status(() => setItem(use(mapping), use(key), null));
}

/** `del mapping[key]`, for a C string. */
export function PyMapping_DelItemString(mapping: PyObject, key: string): number {
  return PyMapping_DelItem(mapping, str(useString(key)));
}

function optionalItem(mapping: PyObject, key: PyObject): Obj | null {
  return suppressing("KeyError", () => getItem(use(mapping), use(key)));
}

/** 1 if the key is there, and its value is then stored. New reference. */
export function PyMapping_GetOptionalItem(mapping: PyObject, key: PyObject, result: Box<PyObject | null>): number {
  store(result, null);
  return storeFound(result, () => optionalItem(mapping, key));
}

/** `PyMapping_GetOptionalItem` for a C string. New reference. */
export function PyMapping_GetOptionalItemString(mapping: PyObject, key: string, result: Box<PyObject | null>): number {
  return PyMapping_GetOptionalItem(mapping, str(useString(key)), result);
}

/** 1 if `mapping[key]` exists. */
export function PyMapping_HasKeyWithError(mapping: PyObject, key: PyObject): number {
  return predicate(() => optionalItem(mapping, key) !== null);
}

/** `PyMapping_HasKeyWithError` for a C string. */
export function PyMapping_HasKeyStringWithError(mapping: PyObject, key: string): number {
  return PyMapping_HasKeyWithError(mapping, str(useString(key)));
}

/** 1 if `mapping[key]` exists. An exception gives 0, and is only reported as unraisable. */
export function PyMapping_HasKey(mapping: PyObject, key: PyObject): number {
  return Number(ignoringErrors(null, () => optionalItem(mapping, key)) !== null);
}

/** `PyMapping_HasKey` for a C string. */
export function PyMapping_HasKeyString(mapping: PyObject, key: string): number {
  return PyMapping_HasKey(mapping, str(useString(key)));
}

function listFrom(mapping: Obj, method: string): Obj {
  const result = call(getAttribute(mapping, method), []);
  if (result.type === listType) return result;
  const problem = `${qualifiedName(mapping.type)}.${method}() must return an iterable, not ${
    qualifiedName(result.type)
  }`;
  return new ListObj([...asListOrTuple(result, problem).items]);
}

/** `list(mapping.keys())`. New reference. */
export function PyMapping_Keys(mapping: PyObject): PyObject | null {
  return newReference(() => listFrom(use(mapping), "keys"));
}

/** `list(mapping.values())`. New reference. */
export function PyMapping_Values(mapping: PyObject): PyObject | null {
  return newReference(() => listFrom(use(mapping), "values"));
}

/** `list(mapping.items())`. New reference. */
export function PyMapping_Items(mapping: PyObject): PyObject | null {
  return newReference(() => listFrom(use(mapping), "items"));
}
