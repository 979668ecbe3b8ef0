// What the C API's files share. It is no part of the C API.
import { filled } from "../behaviour/builtins/sequences.ts";
import { itemAt } from "../behaviour/builtins/slices.ts";
import { checkItemCount, getIterator, itemsOf } from "../behaviour/protocols/iteration.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { unraisable } from "../core/errors/indicator.ts";
import { badInternalCall, suppressing, typeError } from "../core/errors/raise.ts";
import { predicate } from "../core/gate.ts";
import { decref, scoped } from "../core/lifetime/counts.ts";
import { own, takeOver, takeOverwritten } from "../core/lifetime/ownership.ts";
import { listType, tupleType } from "../core/objects/builtin_types.ts";
import { Obj } from "../core/objects/object.ts";
import { ListObj, type SequenceObj } from "../core/objects/values.ts";
import { use, useOptional } from "../core/use.ts";
import { TypeFlag } from "../facts/flags.ts";
import type { RuleName } from "../facts/rules.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { store } from "./out.ts";

/** For functions that check their argument's type, where macros only cast it. */
export function checked<T extends Obj>(value: unknown, kind: abstract new (...args: never[]) => T): T {
  const object = use(value);
  if (object instanceof kind) return object;
  throw badInternalCall();
}

/** The first `count` objects of a C array, which may be NULL if it is empty. */
export function useObjects(array: unknown, count: number): Obj[] {
  if (count === 0) return [];
  if (!Array.isArray(array)) throw crash("bad-argument", `expected an array of objects, got ${describeValue(array)}`);
  if (count < 0 || count > array.length) {
    throw crash("out-of-bounds", `${count} objects were read from an array of ${array.length}`);
  }
  return Array.from({ length: count }, (_, index) => use(array[index]));
}

export function emptyItems(size: number): Obj[] {
  if (size < 0) throw badInternalCall();
  checkItemCount(size);
  return new Array<Obj>(size);
}

function inBounds({ items, type }: SequenceObj, index: number): number {
  if (index >= 0 && index < items.length) return index;
  throw crash("out-of-bounds", `index ${index} is outside a ${type.tp_name} of ${items.length} items`);
}

export function uncheckedItem(sequence: SequenceObj, index: number): Obj {
  return sequence.items[inBounds(sequence, index)] ?? filled(sequence)[index];
}

/** Items that a swap has written to their new place, and not yet overwritten in the old one. */
const moving = new WeakSet<Obj>();

/** As in C, the item that is overwritten is not released: its reference becomes the caller's. */
export function setUncheckedItem(sequence: SequenceObj, index: number, item: Obj | null): void {
  const isMoving = item?.home && !item.owned && sequence.items[inBounds(sequence, index)] &&
    sequence.items.includes(item);
  scoped(() => {
    if (isMoving) moving.add(item);
    const old = sequence.exchange(inBounds(sequence, index), item && !isMoving ? takeOver(item) : item);
    if (old && moving.delete(old)) decref(old);
    else if (old) takeOverwritten(old);
  });
}

export function setCheckedItem(sequence: SequenceObj, index: number, item: Obj | null, noun: string): void {
  itemAt(sequence.items, index, `${noun} assignment index`);
  sequence.setItem(index, item);
}

/** `PySequence_Fast`. */
export function asListOrTuple(source: Obj, problem: string): SequenceObj {
  if (source.type === listType || source.type === tupleType) return source as SequenceObj;
  const iterator = suppressing("TypeError", () => getIterator(source));
  if (!iterator) throw typeError(problem);
  return new ListObj(itemsOf(iterator));
}

export function stolen(item: unknown): Obj | null {
  const object = useOptional(item);
  return object && takeOver(object);
}

/** Bounds as `GetSlice` and `SetSlice` take them: clamped, and never counted from the end. */
export function clamped(low: number, high: number): [number, number] {
  return [Math.max(low, 0), Math.max(low, high, 0)];
}

/** Stores a new reference or null, and says whether there was one. */
export function storeFound(result: Box<PyObject | null> | null, find: () => Obj | null | undefined): number {
  if (result) store(result, null);
  return predicate(() => {
    const found = find();
    if (found && result) store(result, own(found));
    return Boolean(found);
  });
}

/** For the old functions that report an exception as unraisable, and give `fallback`. */
export function ignoringErrors<T>(fallback: T, action: () => T): T {
  let result = fallback;
  unraisable(() => void (result = action()));
  return result;
}

export function withGcHeader(
  object: PyObject,
  expected: boolean,
  caller: string,
  rule: RuleName = "bad-argument",
): Obj {
  const used = use(object);
  if (used.type.has(TypeFlag.HAVE_GC) === expected) return used;
  const problem = `which ${expected ? "lacks" : "has"} Py_TPFLAGS_HAVE_GC`;
  const fix = rule === "bad-argument"
    ? { fix: "Give the type that flag and a Py_tp_traverse, or remove the call." }
    : undefined;
  throw crash(rule, `${caller} was called on a '${used.type.tp_name}', ${problem}`, null, fix);
}
