// Counting references.
import { referenceCount } from "../behaviour/instances/layout.ts";
import { crashAfterFree } from "../core/errors/after_free.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { own, release, takeReference } from "../core/lifetime/ownership.ts";
import { Obj } from "../core/objects/object.ts";
import { use, useNumber } from "../core/use.ts";
import { LIMITS } from "../facts/limits.ts";
import type { Box, PyObject, visitproc } from "../facts/structs.ts";

/** Takes a reference. */
export function Py_INCREF(object: PyObject): void {
  takeReference(use(object));
}

/** Releases a reference. An object dies at its last release. */
export function Py_DECREF(object: PyObject): void {
  if (object instanceof Obj && object.home?.live === false) throw crashAfterFree(object, "released");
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

/** An object's count: the references of extension code, of other objects and of the host. */
export function Py_REFCNT(object: PyObject): number {
  return referenceCount(use(object));
}

/** Sets an object's count, by taking or giving up references. It does not die of it, even at 0. */
export function Py_SET_REFCNT(object: PyObject, count: number): void {
  const [used, wanted] = [use(object), useNumber(count)];
  if (!used.home) return;
  if (wanted < used.count - used.owned || wanted > LIMITS.items) {
    throw crash(
      "extra-decref",
      `the count of ${describeValue(used)} was set to ${wanted}, but others hold ${used.count - used.owned}`,
    );
  }
  while (used.count < wanted) own(used);
  for (; used.count > wanted; used.count--) used.home.interpreter.ledger.remove(used);
}

/** Makes an out-parameter. Without a starting value it holds null until a call fills it. */
export function box<T>(value?: T): Box<T> {
  return { value: (value ?? null) as T };
}
