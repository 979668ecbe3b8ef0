// Iteration.
import { getAttribute, getOptionalAttribute } from "../behaviour/protocols/attributes.ts";
import { call } from "../behaviour/protocols/call.ts";
import { isSequence } from "../behaviour/protocols/items.ts";
import {
  getAsyncIterator,
  getIterator,
  isIterator,
  itemsByIndex,
  IteratorObj,
  nextItem,
} from "../behaviour/protocols/iteration.ts";
import { qualifiedName } from "../behaviour/types/names.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { badInternalCall, isRaised, typeError } from "../core/errors/raise.ts";
import { newReference, predicate } from "../core/gate.ts";
import { own } from "../core/lifetime/ownership.ts";
import type { Obj } from "../core/objects/object.ts";
import { None } from "../core/objects/values.ts";
import { use } from "../core/use.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { storeFound } from "./containers.ts";
import { store } from "./out.ts";

/** `iter(iterable)`. New reference. */
export function PyObject_GetIter(iterable: PyObject): PyObject | null {
  return newReference(() => getIterator(use(iterable)));
}

/** `aiter(iterable)`. New reference. */
export function PyObject_GetAIter(iterable: PyObject): PyObject | null {
  return newReference(() => getAsyncIterator(use(iterable)));
}

/** The `tp_iter` of an iterator. New reference. */
export function PyObject_SelfIter(iterator: PyObject): PyObject {
  return own(use(iterator));
}

/** 1 for an iterator. */
export function PyIter_Check(object: PyObject): number {
  return Number(isIterator(use(object)));
}

/** 1 for an asynchronous iterator. */
export function PyAIter_Check(object: PyObject): number {
  return Number(use(object).type.slots.am_anext !== undefined);
}

/** The next item of what must be an iterator, or null with no exception at the end. New reference. */
export function PyIter_Next(iterator: PyObject): PyObject | null {
  return newReference(() => {
    const source = use(iterator);
    if (source.type.slots.tp_iternext) return nextItem(source);
    throw crash("bad-argument", `expected an iterator, got ${describeValue(source)}`);
  });
}

/** Stores the next item and gives 1, or gives 0 at the end. New reference. */
export function PyIter_NextItem(iterator: PyObject, item: Box<PyObject | null>): number {
  store(item, null);
  return storeFound(item, () => {
    const source = use(iterator);
    if (source.type.slots.tp_iternext) return nextItem(source);
    throw typeError(`expected an iterator, got '${qualifiedName(source.type)}'`);
  });
}

/** What came out of an iterator, and whether it was yielded, not returned. */
function send(iterator: Obj, value: Obj): [Obj, boolean] {
  const { am_send, tp_iternext } = iterator.type.slots;
  if (am_send) {
    const result: Box<Obj | null> = { value: null };
    const yielded = am_send(iterator, value, result);
    return [result.value!, yielded];
  }
  try {
    const item = value === None && isIterator(iterator)
      ? tp_iternext!(iterator)
      : call(getAttribute(iterator, "send"), [value]);
    return [item ?? None, item !== null];
  } catch (thrown) {
    if (!isRaised(thrown, "StopIteration")) throw thrown;
    return [getOptionalAttribute(thrown.exception, "value") ?? thrown.exception.args[0] ?? None, false];
  }
}

/** Gives `PYGEN_NEXT`, `PYGEN_RETURN` or `PYGEN_ERROR`, and stores what was yielded or returned. New reference. */
export function PyIter_Send(iterator: PyObject, value: PyObject, result: Box<PyObject | null>): number {
  store(result, null);
  return predicate(() => {
    const [item, yielded] = send(use(iterator), use(value));
    store(result, own(item));
    return yielded;
  });
}

/** An iterator that asks a sequence for item after item, until `IndexError`. New reference. */
export function PySeqIter_New(sequence: PyObject): PyObject | null {
  return newReference(() => {
    const source = use(sequence);
    if (!isSequence(source)) throw badInternalCall();
    return new IteratorObj(source, itemsByIndex(source));
  });
}
