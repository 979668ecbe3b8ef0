import { noMemory, suppressing, typeError, worded } from "../../core/errors/raise.ts";
import { LIMITS } from "../../facts/limits.ts";
import { iteratorType, listType, tupleType } from "../../core/objects/builtin_types.ts";
import { Obj, type Visit } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import type { SequenceObj } from "../../core/objects/values.ts";
import { wrongResult } from "./convert.ts";
import { isSequence, length, sequenceItem } from "./items.ts";

/** An iterator over a built-in container, or over anything with `sq_item`. */
export class IteratorObj extends Obj {
  constructor(readonly source: Obj, readonly steps: Iterator<Obj>, type: TypeObj = iteratorType) {
    super(type);
  }

  override trace(visit: Visit): void {
    visit(this.source);
  }
}

/** The `tp_iternext` of classes without `__next__`. */
export function notAnIterator(object: Obj): never {
  throw typeError(`'${object.type.tp_name}' object is not iterable`);
}

export function isIterator({ type: { slots } }: Obj): boolean {
  return slots.tp_iternext !== undefined && slots.tp_iternext !== notAnIterator;
}

function* byIndex(sequence: Obj): Generator<Obj> {
  for (let index = 0;; index++) {
    const item = suppressing("StopIteration", () => suppressing("IndexError", () => sequenceItem(sequence, index)));
    if (!item) return;
    yield item;
  }
}

export function getIterator(iterable: Obj): Obj {
  const { tp_iter } = iterable.type.slots;
  if (!tp_iter) return isSequence(iterable) ? new IteratorObj(iterable, byIndex(iterable)) : notAnIterator(iterable);
  const iterator = tp_iter(iterable);
  if (!isIterator(iterator)) throw worded("returned-non-iterator", wrongResult(iterable, "__iter__", iterator));
  return iterator;
}

export function getAsyncIterator(iterable: Obj): Obj {
  const { slots, tp_name } = iterable.type;
  if (!slots.am_aiter) throw typeError(`'${tp_name}' object is not an async iterable`);
  const iterator = slots.am_aiter(iterable);
  if (!iterator.type.slots.am_anext) throw worded("returned-non-async-iterator", wrongResult(iterable, "", iterator));
  return iterator;
}

/** `PyIter_Next`: null when exhausted. */
export function nextItem(iterator: Obj): Obj | null {
  return suppressing("StopIteration", () => (iterator.type.slots.tp_iternext ?? notAnIterator)(iterator));
}

export function* iterate(iterator: Obj): Generator<Obj> {
  for (let item = nextItem(iterator); item; item = nextItem(iterator)) yield item;
}

export function checkItemCount(count: number): void {
  if (count > LIMITS.items) throw noMemory();
}

/** All items of an iterable. With `asksLength`, its length is asked for first, as CPython does to size a list. */
export function itemsOf(iterable: Obj, asksLength = true): Obj[] {
  if (iterable.type === listType || iterable.type === tupleType) return [...(iterable as SequenceObj).items];
  const iterator = getIterator(iterable);
  if (asksLength) suppressing("TypeError", () => length(iterable));
  const items: Obj[] = [];
  for (const item of iterate(iterator)) checkItemCount(items.push(item));
  return items;
}
