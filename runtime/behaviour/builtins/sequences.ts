// `tuple` and `list`.
import { crash } from "../../core/errors/crash.ts";
import { error, suppressing, typeError, worded } from "../../core/errors/raise.ts";
import { decref, hold, scoped } from "../../core/lifetime/counts.ts";
import { listIteratorType, listType, tupleIteratorType, tupleType } from "../../core/objects/builtin_types.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import type { Obj } from "../../core/objects/object.ts";
import {
  bool,
  int,
  ListObj,
  normalized,
  NotImplemented,
  type SequenceObj,
  str,
  tuple,
  TupleObj,
} from "../../core/objects/values.ts";
import { compare, compareValues, Comparison, equals, hash, isTrue, unhashable } from "../protocols/compare.ts";
import { asSize } from "../protocols/convert.ts";
import { length } from "../protocols/items.ts";
import { checkItemCount, getIterator, itemsOf, iterate, IteratorObj } from "../protocols/iteration.ts";
import { repr, reprOnce } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { checkArgumentCount, checkNoKeywords, describe } from "./describe.ts";
import { isSlice, itemAt, resolveSlice, sliceOf, subscriptIndex } from "./slices.ts";

/** The items, once all that `PyTuple_New` or `PyList_New` left empty are set. */
export function filled({ items, type }: SequenceObj): readonly Obj[] {
  const hole = items.findIndex((item) => !item);
  if (hole >= 0) {
    const fix = `Set every item of a new ${type.tp_name} before anything else sees it.`;
    throw crash("bad-argument", `item ${hole} of a ${type.tp_name} was never set`, null, { fix });
  }
  return items;
}

/** A copy of the items, held, since what is done with one may change a list. */
function held(sequence: SequenceObj): readonly Obj[] {
  return sequence instanceof ListObj ? filled(sequence).map(hold) : filled(sequence);
}

function compareItems(left: readonly Obj[], right: readonly Obj[], comparison: number): Obj {
  const isEquality = comparison === Comparison.EQ || comparison === Comparison.NE;
  const differing = left.findIndex((item, index) => index < right.length && !equals(item, right[index]));
  if (differing < 0) return compareValues(left.length, right.length, comparison);
  return isEquality ? bool(comparison === Comparison.NE) : compare(left[differing], right[differing], comparison);
}

function repeated(items: readonly Obj[], count: number): Obj[] {
  const length = Math.max(items.length * count, 0);
  checkItemCount(length);
  return Array.from({ length }, (_, index) => items[index % items.length]);
}

function sharedSlots(
  noun: string,
  kind: typeof ListObj | typeof TupleObj,
  make: (items: Obj[]) => Obj,
): TypeSlots<SequenceObj> {
  const lengthOf = (self: SequenceObj): number => self.items.length;
  return {
    tp_iter: (self) =>
      new IteratorObj(self, filled(self).values(), kind === ListObj ? listIteratorType : tupleIteratorType),
    tp_richcompare: (self, other, comparison) =>
      other instanceof kind ? compareItems(held(self), held(other), comparison) : NotImplemented,
    mp_length: lengthOf,
    sq_length: lengthOf,
    mp_subscript(self, key) {
      const items = filled(self as SequenceObj);
      return isSlice(key)
        ? make(sliceOf(items, key))
        : itemAt(items, subscriptIndex(key, items.length, noun), `${noun} index`);
    },
    sq_item: (self, index) => itemAt(self.items, index, `${noun} index`) ?? filled(self)[index],
    sq_concat(self, other) {
      if (other instanceof kind) return make([...(self as SequenceObj).items, ...other.items]);
      throw typeError(`can only concatenate ${noun} (not "${other.type.tp_name}") to ${noun}`);
    },
    sq_repeat: (self, count) => make(repeated(self.items, count)),
    sq_contains: (self, item) => filled(self).some((candidate) => scoped(() => equals(hold(candidate), item))),
  };
}

function countOf(self: SequenceObj, item: Obj): Obj {
  return int(held(self).filter((candidate) => equals(candidate, item)).length);
}

describe<TupleObj>(tupleType, () => ({
  instantiate: (type) => new TupleObj([], type),
  slots: {
    ...sharedSlots("tuple", TupleObj, tuple),
    tp_new(type, args, keywords) {
      if (type.slots.tp_init === tupleType.slots.tp_init) checkNoKeywords("tuple", keywords);
      checkArgumentCount("tuple", args, 0, 1);
      const items = args.length ? itemsOf(args[0], false) : [];
      if (type === tupleType) return tuple(items);
      const made = genericNew(type) as TupleObj;
      made.replace(0, 0, items);
      return made;
    },
    tp_repr: (self) =>
      str(`(${reprOnce(self, "...", () => filled(self).map(repr).join(", ") + (self.items.length === 1 ? "," : ""))})`),
    tp_hash: (self) =>
      normalized(
        filled(self).reduce((sum, item) => BigInt.asUintN(52, sum * 1000003n ^ BigInt(hash(item))), 0x345678n),
      ),
  },
  methods: { count: [1, 1, countOf] },
}));

export function sortItems(items: Obj[]): Obj[] {
  return items.sort((left, right) => isTrue(compare(left, right, Comparison.LT)) ? -1 : 0);
}

export function sortList(list: ListObj): void {
  replaceItems(list, 0, Infinity, sortItems([...held(list)]));
}

export function reverseList(list: ListObj): void {
  replaceItems(list, 0, Infinity, list.items.toReversed());
}

export function insertItem(list: ListObj, index: number, item: Obj): void {
  replaceItems(list, index, index, [item]);
}

export function replaceItems(list: ListObj, start: number, stop: number, replacement: readonly Obj[]): void {
  const { length } = list.items;
  const [from, to] = [start, stop].map((index) => Math.min(index < 0 ? Math.max(index + length, 0) : index, length));
  checkItemCount(length - Math.max(to - from, 0) + replacement.length);
  list.replace(from, to, replacement);
}

function setListItem(list: ListObj, index: number, value: Obj | null): void {
  itemAt(list.items, index, "list assignment index");
  list.replace(index, index + 1, value ? [value] : []);
}

function setSubscript(self: ListObj, key: Obj, value: Obj | null): void {
  if (!isSlice(key)) return setListItem(self, subscriptIndex(key, self.items.length, "list"), value);
  const { start, stop, step, count } = resolveSlice(key, self.items.length);
  const replacement = value ? itemsOf(value) : [];
  if (step === 1) return replaceItems(self, start, stop, replacement);
  if (value && replacement.length !== count) {
    throw error(
      "ValueError",
      `attempt to assign sequence of size ${replacement.length} to extended slice of size ${count}`,
    );
  }
  const old = Array.from(
    { length: count },
    (_, index) => self.exchange(start + index * step, replacement[index] ?? null),
  );
  replaceItems(self, 0, Infinity, self.items.filter(Boolean));
  for (const item of old) if (item) decref(item);
}

/** What an iterator gave before it failed stays in the list. */
export function extend(self: ListObj, iterable: Obj): void {
  if (iterable === self || iterable.type === listType || iterable.type === tupleType) {
    return replaceItems(self, Infinity, 0, (iterable as SequenceObj).items);
  }
  const iterator = getIterator(iterable);
  suppressing("TypeError", () => length(iterable));
  for (const item of iterate(iterator)) insertItem(self, Infinity, item);
}

describe<ListObj>(listType, () => ({
  instantiate: (type) => new ListObj([], type),
  slots: {
    ...sharedSlots("list", ListObj, (items) => new ListObj(items)),
    tp_new: genericNew,
    tp_init(self, args, keywords) {
      if (self.type.slots.tp_new === genericNew) checkNoKeywords("list", keywords);
      checkArgumentCount("list", args, 0, 1);
      replaceItems(self, 0, Infinity, args.length ? itemsOf(args[0]) : []);
    },
    tp_repr: (self) => str(`[${reprOnce(self, "...", () => held(self).map(repr).join(", "))}]`),
    tp_hash: unhashable,
    mp_ass_subscript: setSubscript,
    sq_ass_item: setListItem,
    sq_inplace_concat: (self, other) => (extend(self as ListObj, other), self),
    sq_inplace_repeat: (self, count) => (replaceItems(self, 0, Infinity, repeated(self.items, count)), self),
  },
  methods: {
    // CPython defines it as a method as well, which changes the slots that a subclass gets.
    __getitem__: [1, 1, (self, key) => listType.slots.mp_subscript!(self, key)],
    append: [1, 1, (self, item) => insertItem(self, Infinity, item)],
    insert: [2, 2, (self, index, item) => insertItem(self, asSize(index, "OverflowError"), item)],
    extend: [1, 1, extend],
    clear: [0, 0, (self) => replaceItems(self, 0, Infinity, [])],
    reverse: [0, 0, reverseList],
    sort: [0, 0, sortList],
    count: [1, 1, countOf],
    index: [1, 1, (self, item) => {
      const index = held(self).findIndex((candidate) => equals(candidate, item));
      if (index < 0) throw worded("not-in-list", { item: repr(item) });
      return int(index);
    }],
    pop: [0, 1, (self, key = int(-1)) => {
      const { items } = self;
      if (!items.length) throw error("IndexError", "pop from empty list");
      const index = subscriptIndex(key, items.length, "list");
      const item = hold(itemAt(items, index, "pop index"));
      self.replace(index, index + 1, []);
      return item;
    }],
  },
}));
