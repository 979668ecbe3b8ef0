import { isRaised, noMemory, suppressing, typeError, worded } from "../../core/errors/raise.ts";
import { hold, keep, put, scoped } from "../../core/lifetime/counts.ts";
import { iteratorType, listType, tupleType } from "../../core/objects/builtin_types.ts";
import { Obj, type Visit } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import type { SequenceObj } from "../../core/objects/values.ts";
import { LIMITS } from "../../facts/limits.ts";
import { equals } from "./compare.ts";
import { wrongResult } from "./convert.ts";
import { isSequence, length, sequenceItem } from "./items.ts";

/** An iterator over a built-in container, or over anything with `sq_item`. */
export class IteratorObj extends Obj {
  /** Null once it is exhausted. */
  source: Obj | null;

  constructor(source: Obj, readonly steps: Iterator<Obj>, type: TypeObj = iteratorType) {
    super(type);
    this.source = keep(source);
  }

  step(): Obj | null {
    const item: Obj | undefined = this.source ? this.steps.next().value : undefined;
    if (!item) this.empty();
    return item ? hold(item) : null;
  }

  override traverse(visit: Visit): void {
    if (this.source) visit(this.source);
  }

  override empty(): void {
    put(this as IteratorObj, "source", null);
  }
}

/** The `tp_iternext` of classes without `__next__`. */
export function notAnIterator(object: Obj): never {
  throw typeError(`'${object.type.tp_name}' object is not iterable`);
}

export function isIterator({ type: { slots } }: Obj): boolean {
  return slots.tp_iternext !== undefined && slots.tp_iternext !== notAnIterator;
}

export function* itemsByIndex(sequence: Obj): Generator<Obj> {
  for (let index = 0;; index++) {
    const item = suppressing("StopIteration", () => suppressing("IndexError", () => sequenceItem(sequence, index)));
    if (!item) return;
    yield item;
  }
}

export function getIterator(iterable: Obj): Obj {
  const { tp_iter } = iterable.type.slots;
  if (!tp_iter) {
    return isSequence(iterable) ? new IteratorObj(iterable, itemsByIndex(iterable)) : notAnIterator(iterable);
  }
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
  if (iterable.type === listType || iterable.type === tupleType) {
    return Array.from((iterable as SequenceObj).items, (item) => item && hold(item));
  }
  const iterator = getIterator(iterable);
  if (asksLength) suppressing("TypeError", () => length(iterable));
  const items: Obj[] = [];
  for (const item of iterate(iterator)) checkItemCount(items.push(item));
  return items;
}

/** The positions of the items that equal `item`, found one at a time. */
export function* positionsOf(container: Obj, item: Obj, forContains = false): Generator<number> {
  let iterator: Obj;
  try {
    iterator = getIterator(container);
  } catch (thrown) {
    if (!isRaised(thrown, "TypeError")) throw thrown;
    const type = container.type.tp_name;
    throw forContains ? worded("not-a-container", { type }) : typeError(`argument of type '${type}' is not iterable`);
  }
  let position = 0;
  for (;; position++) {
    const isEqual = scoped(() => {
      const candidate = nextItem(iterator);
      return candidate && equals(candidate, item);
    });
    if (isEqual === null) return;
    if (isEqual) yield position;
  }
}

export function contains(container: Obj, item: Obj): boolean {
  return container.type.slots.sq_contains?.(container, item) ?? !positionsOf(container, item, true).next().done;
}
