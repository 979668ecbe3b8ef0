// Attributes.
import { getInstanceDict, setGenericDict } from "../behaviour/instances/dict.ts";
import {
  attributeName,
  genericGetAttribute,
  genericSetAttribute,
  getAttribute,
  getOptionalAttribute,
  setAttribute,
} from "../behaviour/protocols/attributes.ts";
import { pair } from "../behaviour/slots/adapters.ts";
import { typeError } from "../core/errors/raise.ts";
import { newReference, predicate, status } from "../core/gate.ts";
import { str } from "../core/objects/values.ts";
import { use, useOptional, useString } from "../core/use.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { ignoringErrors, storeFound } from "./containers.ts";
import { store } from "./out.ts";

/** `getattr(object, name)`. New reference. */
export function PyObject_GetAttr(object: PyObject, name: PyObject): PyObject | null {
  return newReference(() => getAttribute(use(object), attributeName(use(name))));
}

/** `getattr(object, name)`, for a C string. New reference. */
export function PyObject_GetAttrString(object: PyObject, name: string): PyObject | null {
  return newReference(() => getAttribute(use(object), useString(name)));
}

/** 1 if the attribute exists, and it is then stored. New reference. */
export function PyObject_GetOptionalAttr(object: PyObject, name: PyObject, result: Box<PyObject | null>): number {
  store(result, null);
  return storeFound(result, () => getOptionalAttribute(use(object), attributeName(use(name))));
}

/** `PyObject_GetOptionalAttr` for a C string. New reference. */
export function PyObject_GetOptionalAttrString(object: PyObject, name: string, result: Box<PyObject | null>): number {
  return PyObject_GetOptionalAttr(object, str(useString(name)), result);
}

/** `hasattr(object, name)`. */
export function PyObject_HasAttrWithError(object: PyObject, name: PyObject): number {
  return predicate(() => getOptionalAttribute(use(object), attributeName(use(name))) !== null);
}

/** `hasattr(object, name)`, for a C string. */
export function PyObject_HasAttrStringWithError(object: PyObject, name: string): number {
  return predicate(() => getOptionalAttribute(use(object), useString(name)) !== null);
}

/** `hasattr(object, name)`. An exception gives 0, and is only reported as unraisable. */
export function PyObject_HasAttr(object: PyObject, name: PyObject): number {
  return Number(ignoringErrors(null, () => getOptionalAttribute(use(object), attributeName(use(name)))) !== null);
}

/** `PyObject_HasAttr` for a C string. */
export function PyObject_HasAttrString(object: PyObject, name: string): number {
  return PyObject_HasAttr(object, str(useString(name)));
}

/** `setattr(object, name, value)`. Null deletes. */
export function PyObject_SetAttr(object: PyObject, name: PyObject, value: PyObject | null): number {
  return status(() => setAttribute(use(object), attributeName(use(name)), useOptional(value)));
}

/** `setattr(object, name, value)`, for a C string. Null deletes. */
export function PyObject_SetAttrString(object: PyObject, name: string, value: PyObject | null): number {
  return status(() => setAttribute(use(object), useString(name), useOptional(value)));
}

/** `delattr(object, name)`. */
export function PyObject_DelAttr(object: PyObject, name: PyObject): number {
  return PyObject_SetAttr(object, name, null);
}

/** `delattr(object, name)`, for a C string. */
export function PyObject_DelAttrString(object: PyObject, name: string): number {
  return PyObject_SetAttrString(object, name, null);
}

/** The default `tp_getattro`. New reference. */
export function PyObject_GenericGetAttr(object: PyObject, name: PyObject): PyObject | null {
  return newReference(() => genericGetAttribute(use(object), attributeName(use(name))));
}

/** The default `tp_setattro`. */
export function PyObject_GenericSetAttr(object: PyObject, name: PyObject, value: PyObject | null): number {
  return status(() => genericSetAttribute(use(object), attributeName(use(name)), useOptional(value)));
}

/** A getter for `__dict__`. New reference. */
export function PyObject_GenericGetDict(object: PyObject, _closure?: unknown): PyObject | null {
  return newReference(() => getInstanceDict(use(object)));
}

/** A setter for `__dict__`. */
export function PyObject_GenericSetDict(object: PyObject, value: PyObject | null, _closure?: unknown): number {
  return status(() => {
    const [target, dict] = [use(object), useOptional(value)];
    if (!dict) throw typeError("cannot delete __dict__");
    setGenericDict(target, dict);
  });
}

pair("getattrofunc", genericGetAttribute, PyObject_GenericGetAttr);
pair("setattrofunc", genericSetAttribute, PyObject_GenericSetAttr);
