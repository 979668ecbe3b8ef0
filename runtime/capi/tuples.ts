// Tuples.
import { itemAt } from "../behaviour/builtins/slices.ts";
import { badInternalCall } from "../core/errors/raise.ts";
import { guarded, newReference, status } from "../core/gate.ts";
import { use, useAs, useNumber, useOptional } from "../core/use.ts";
import { tupleType } from "../core/objects/builtin_types.ts";
import { tuple, TupleObj } from "../core/objects/values.ts";
import {
  checked,
  clamped,
  emptyItems,
  setCheckedItem,
  setUncheckedItem,
  stolen,
  uncheckedItem,
  useObjects,
} from "./containers.ts";
import type { PyObject } from "../facts/structs.ts";

/** 1 for a tuple, or an instance of a subclass. */
export function PyTuple_Check(object: PyObject): number {
  return Number(use(object) instanceof TupleObj);
}

/** 1 for a tuple, but not for an instance of a subclass. */
export function PyTuple_CheckExact(object: PyObject): number {
  return Number(use(object).type === tupleType);
}

/** Makes a tuple whose items are still to be set. New reference. */
export function PyTuple_New(size: number): PyObject | null {
  return newReference(() => tuple(emptyItems(useNumber(size))));
}

/** Makes a tuple of `size` objects. New reference. */
export function PyTuple_Pack(size: number, ...items: PyObject[]): PyObject | null {
  return newReference(() => tuple(useNumber(size) < 0 ? emptyItems(size) : useObjects(items, useNumber(size))));
}

/** Makes a tuple of the first `size` objects of an array. New reference. */
export function PyTuple_FromArray(items: readonly PyObject[] | null, size: number): PyObject | null {
  return PyTuple_Pack(size, ...useObjects(items, Math.max(useNumber(size), 0)));
}

/** A tuple's length. */
export function PyTuple_Size(object: PyObject): number {
  return guarded(-1, () => checked(object, TupleObj).items.length);
}

/** The length of what must be a tuple. */
export function PyTuple_GET_SIZE(object: PyObject): number {
  return useAs(object, TupleObj, "a tuple").items.length;
}

/** A tuple's item; a negative index is out of range. Borrowed reference. */
export function PyTuple_GetItem(object: PyObject, index: number): PyObject | null {
  return guarded(null, () => itemAt(checked(object, TupleObj).items, useNumber(index), "tuple index") ?? null);
}

/** An item of what must be a tuple, at an index that must exist. Borrowed reference. */
export function PyTuple_GET_ITEM(object: PyObject, index: number): PyObject {
  return uncheckedItem(useAs(object, TupleObj, "a tuple"), useNumber(index));
}

/** Sets an item of a tuple that is not shared yet. Steals the reference to `item`, even if it fails. */
export function PyTuple_SetItem(object: PyObject, index: number, item: PyObject | null): number {
  return status(() => {
    const value = stolen(item);
    const target = checked(object, TupleObj);
    if (target.count > 1 || !target.home) throw badInternalCall();
    setCheckedItem(target, useNumber(index), value, "tuple");
  });
}

/** Fills in a new tuple, without releasing what was there. Steals the reference to `item`. */
export function PyTuple_SET_ITEM(object: PyObject, index: number, item: PyObject | null): void {
  setUncheckedItem(useAs(object, TupleObj, "a tuple"), useNumber(index), useOptional(item));
}

/** `object[low:high]`, without counting from the end. New reference. */
export function PyTuple_GetSlice(object: PyObject, low: number, high: number): PyObject | null {
  return newReference(() => tuple(checked(object, TupleObj).items.slice(...clamped(useNumber(low), useNumber(high)))));
}
