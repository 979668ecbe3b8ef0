// The sequence protocol.
import { filled } from "../behaviour/builtins/sequences.ts";
import { newSlice } from "../behaviour/builtins/slices.ts";
import { concatenate, isSequence, length, sequenceItem, setSequenceItem } from "../behaviour/protocols/items.ts";
import { contains, itemsOf, positionsOf } from "../behaviour/protocols/iteration.ts";
import { tryOperator } from "../behaviour/protocols/number.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import { tupleType } from "../core/objects/builtin_types.ts";
import type { Obj } from "../core/objects/object.ts";
import { int, ListObj, NotImplemented, SequenceObj, tuple } from "../core/objects/values.ts";
import { use, useAs, useNumber, useOptional, useString } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";
import { asListOrTuple, uncheckedItem } from "./containers.ts";

/** 1 if an object has `sq_item`, and is no dict. */
export function PySequence_Check(object: PyObject): number {
  return Number(isSequence(use(object)));
}

/** The length that `sq_length` gives. */
export function PySequence_Size(sequence: PyObject): number {
  return guarded(-1, () => {
    const source = use(sequence);
    const { sq_length, mp_length } = source.type.slots;
    if (mp_length && !sq_length) throw typeError(`${source.type.tp_name} is not a sequence`);
    return length(source);
  });
}

/** Another name for `PySequence_Size`. */
export function PySequence_Length(sequence: PyObject): number {
  return PySequence_Size(sequence);
}

/** `left + right`. New reference. */
export function PySequence_Concat(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => concatenate(use(left), use(right)));
}

/** `left += right`. New reference. */
export function PySequence_InPlaceConcat(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => concatenate(use(left), use(right), true));
}

function repeat(sequence: Obj, count: number, inPlace: boolean): Obj {
  const { slots, tp_name } = sequence.type;
  const code = inPlace && slots.sq_inplace_repeat || slots.sq_repeat;
  if (code) return code(sequence, count);
  if (isSequence(sequence)) {
    let result = inPlace && slots.nb_inplace_multiply?.(sequence, int(count)) || NotImplemented;
    if (result === NotImplemented) result = tryOperator("nb_multiply", sequence, int(count));
    if (result !== NotImplemented) return result;
  }
  throw typeError(`'${tp_name}' object can't be repeated`);
}

/** `sequence * count`. New reference. */
export function PySequence_Repeat(sequence: PyObject, count: number): PyObject | null {
  return newReference(() => repeat(use(sequence), useNumber(count), false));
}

/** `sequence *= count`. New reference. */
export function PySequence_InPlaceRepeat(sequence: PyObject, count: number): PyObject | null {
  return newReference(() => repeat(use(sequence), useNumber(count), true));
}

/** `sequence[index]`. New reference. */
export function PySequence_GetItem(sequence: PyObject, index: number): PyObject | null {
  return newReference(() => sequenceItem(use(sequence), useNumber(index)));
}

/** `sequence[index] = value`. The caller keeps its reference. */
export function PySequence_SetItem(sequence: PyObject, index: number, value: PyObject | null): number {
  return status(() => setSequenceItem(use(sequence), useNumber(index), useOptional(value)));
}

/** `del sequence[index]`. */
export function PySequence_DelItem(sequence: PyObject, index: number): number {
  return status(() => setSequenceItem(use(sequence), useNumber(index), null));
}

function between(low: number, high: number): Obj {
  return newSlice(int(useNumber(low)), int(useNumber(high)));
}

function setSlice(sequence: Obj, slice: Obj, value: Obj | null): void {
  const { slots, tp_name } = sequence.type;
  if (!slots.mp_ass_subscript) {
    throw typeError(`'${tp_name}' object doesn't support slice ${value ? "assignment" : "deletion"}`);
  }
  slots.mp_ass_subscript(sequence, slice, value);
}

/** `sequence[low:high]`. New reference. */
export function PySequence_GetSlice(sequence: PyObject, low: number, high: number): PyObject | null {
  return newReference(() => {
    const { slots, tp_name } = use(sequence).type;
    if (!slots.mp_subscript) throw typeError(`'${tp_name}' object is unsliceable`);
    return slots.mp_subscript(use(sequence), between(low, high));
  });
}

/** `sequence[low:high] = value`. */
export function PySequence_SetSlice(sequence: PyObject, low: number, high: number, value: PyObject | null): number {
  return status(() => setSlice(use(sequence), between(low, high), useOptional(value)));
}

/** `del sequence[low:high]`. */
export function PySequence_DelSlice(sequence: PyObject, low: number, high: number): number {
  return status(() => setSlice(use(sequence), between(low, high), null));
}

/** `item in sequence`. */
export function PySequence_Contains(sequence: PyObject, item: PyObject): number {
  return predicate(() => contains(use(sequence), use(item)));
}

/** How many items equal `item`. */
export function PySequence_Count(sequence: PyObject, item: PyObject): number {
  return guarded(-1, () => [...positionsOf(use(sequence), use(item))].length);
}

/** The index of the first item that equals `item`. */
export function PySequence_Index(sequence: PyObject, item: PyObject): number {
  return guarded(-1, () => {
    for (const position of positionsOf(use(sequence), use(item))) return position;
    throw error("ValueError", "sequence.index(x): x not in sequence");
  });
}

/** `list(iterable)`. New reference. */
export function PySequence_List(iterable: PyObject): PyObject | null {
  return newReference(() => new ListObj(itemsOf(use(iterable))));
}

/** `tuple(iterable)`. New reference. */
export function PySequence_Tuple(iterable: PyObject): PyObject | null {
  return newReference(() => use(iterable).type === tupleType ? use(iterable) : tuple(itemsOf(use(iterable), false)));
}

/** A list or tuple as it is, and any other iterable as a list; else a `TypeError` with `message`. New reference. */
export function PySequence_Fast(iterable: PyObject, message: string): PyObject | null {
  return newReference(() => asListOrTuple(use(iterable), useString(message)));
}

function useFast(fast: PyObject): SequenceObj {
  return useAs(fast, SequenceObj, "a list or a tuple");
}

/** The length of what `PySequence_Fast` returned. */
export function PySequence_Fast_GET_SIZE(fast: PyObject): number {
  return useFast(fast).items.length;
}

/** An item of what `PySequence_Fast` returned. Borrowed reference. */
export function PySequence_Fast_GET_ITEM(fast: PyObject, index: number): PyObject {
  return uncheckedItem(useFast(fast), useNumber(index));
}

/** The items of what `PySequence_Fast` returned. Borrowed reference. */
export function PySequence_Fast_ITEMS(fast: PyObject): readonly PyObject[] {
  return filled(useFast(fast));
}
