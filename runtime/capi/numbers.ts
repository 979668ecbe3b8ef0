// `float` and `bool`.
import { toFloat } from "../behaviour/builtins/float.ts";
import { asDouble } from "../behaviour/protocols/convert.ts";
import { typeError } from "../core/errors/raise.ts";
import { guarded, newReference } from "../core/gate.ts";
import { ownNew } from "../core/lifetime/ownership.ts";
import { boolType, floatType } from "../core/objects/builtin_types.ts";
import { bool, FloatObj, StrObj } from "../core/objects/values.ts";
import { use, useAs, useNumber } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";
import { useDouble } from "./formats/c_integers.ts";

/** 1 for a `float`, or an instance of a subclass. */
export function PyFloat_Check(object: PyObject): number {
  return Number(use(object) instanceof FloatObj);
}

/** 1 for a `float`, but not for an instance of a subclass. */
export function PyFloat_CheckExact(object: PyObject): number {
  return Number(use(object).type === floatType);
}

/** A `float`. New reference. */
export function PyFloat_FromDouble(value: number): PyObject | null {
  return ownNew(new FloatObj(useDouble(value)));
}

/** `float(text)` for a `str` or a bytes-like object. New reference. */
export function PyFloat_FromString(text: PyObject): PyObject | null {
  return newReference(() => {
    const source = use(text);
    if (source instanceof StrObj || source.type.slots.bf_getbuffer) return toFloat(source);
    throw typeError(`float() argument must be a string or a real number, not '${source.type.tp_name}'`);
  });
}

/** A number as a `double`, through `__float__` or `__index__` if need be. Fails with -1. */
export function PyFloat_AsDouble(object: PyObject): number {
  const given = use(object);
  return given instanceof FloatObj ? given.value : guarded(-1, () => asDouble(given));
}

/** The value of an object that must be a `float`. */
export function PyFloat_AS_DOUBLE(object: PyObject): number {
  return useAs(object, FloatObj, "a float").value;
}

/** The largest finite `double`. */
export function PyFloat_GetMax(): number {
  return Number.MAX_VALUE;
}

/** The smallest positive normal `double`. */
export function PyFloat_GetMin(): number {
  return 2 ** -1022;
}

/** 1 for `True` and `False`. */
export function PyBool_Check(object: PyObject): number {
  return Number(use(object).type === boolType);
}

/** `False` for zero, else `True`. New reference. */
export function PyBool_FromLong(value: number | bigint | boolean): PyObject {
  return bool(useNumber(value));
}
