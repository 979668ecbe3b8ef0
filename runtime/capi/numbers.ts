// `int`, `float` and `bool`.
import { own, useNumber } from "../memory/references.ts";
import { FloatObj, int } from "../objects/values.ts";
import type { PyObject } from "./structs.ts";

/** An `int`. New reference. */
export function PyLong_FromLong(value: number | bigint): PyObject | null {
  return own(int(typeof value === "bigint" ? value : useNumber(value)));
}

/** A `float`. New reference. */
export function PyFloat_FromDouble(value: number): PyObject | null {
  return own(new FloatObj(value));
}
