// Counting references. Objects die at the next collection, not at their last release.
import { crash } from "../core/errors/crash.ts";
import { own, release, use } from "../core/use.ts";
import type { Box, PyObject, visitproc } from "../facts/structs.ts";

/** Takes a reference. */
export function Py_INCREF(object: PyObject): void {
  own(use(object));
}

/** Releases a reference. */
export function Py_DECREF(object: PyObject): void {
  release(use(object));
}

/** Takes a reference, unless `object` is null. */
export function Py_XINCREF(object: PyObject | null): void {
  if (object) Py_INCREF(object);
}

/** Releases a reference, unless `object` is null. */
export function Py_XDECREF(object: PyObject | null): void {
  if (object) Py_DECREF(object);
}

/** Takes a reference, and returns the object. */
export function Py_NewRef<T extends PyObject>(object: T): T {
  Py_INCREF(object);
  return object;
}

/** `Py_NewRef` that lets null through. */
export function Py_XNewRef<T extends PyObject>(object: T | null): T | null {
  return object && Py_NewRef(object);
}

/** C's `Py_XSETREF(holder->field, value)`: stores a reference, and releases the one that was there. */
export function Py_XSETREF<Field extends string>(
  holder: Record<Field, PyObject | null>,
  field: Field,
  value: PyObject | null,
): void {
  if (typeof field !== "string") throw crash("bad-argument", "expected a struct and the name of its field");
  const old = holder[field];
  holder[field] = value;
  Py_XDECREF(old);
}

/** C's `Py_SETREF(holder->field, value)`, for a field that is not null. */
export function Py_SETREF<Field extends string>(
  holder: Record<Field, PyObject | null>,
  field: Field,
  value: PyObject | null,
): void {
  use(holder[field]);
  Py_XSETREF(holder, field, value);
}

/** C's `Py_CLEAR(holder->field)`: sets the field to null, and releases what it held. */
export function Py_CLEAR<Field extends string>(holder: Record<Field, PyObject | null>, field: Field): void {
  Py_XSETREF(holder, field, null);
}

/** Visits an object unless it is null. It cannot return early as C's macro does, and the collector never needs that. */
export function Py_VISIT(object: PyObject | null, visit: visitproc, arg?: unknown): number {
  return object ? visit(object, arg) : 0;
}

/** How many references extension code owns. The interpreter's own are not counted. */
export function Py_REFCNT(object: PyObject): number {
  return use(object).refs;
}

/** Makes an out-parameter. Without a starting value it holds null until a call fills it. */
export function box<T>(value?: T): Box<T> {
  return { value: (value ?? null) as T };
}
