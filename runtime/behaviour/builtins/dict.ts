import { error } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import { isTracked, track, untrack } from "../../core/lifetime/tracking.ts";
import { dictKeyIteratorType, dictType, mappingProxyType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { bool, DictObj, ListObj, None, NotImplemented, type RecordObj, str, tuple } from "../../core/objects/values.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { allocate } from "../instances/layout.ts";
import { lookupSpecial } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { Comparison, equals, unhashable } from "../protocols/compare.ts";
import { type AnyDict, dictGet, dictPop, dictSet, dictUpdate, isAnyDict, keyError } from "../protocols/dict.ts";
import { IteratorObj } from "../protocols/iteration.ts";
import { repr, reprOnce } from "../protocols/text.ts";
import { allocateAndSetUp, raw } from "../types/construct.ts";
import { checkArgumentCount, describe, type NativeMethod } from "./describe.ts";

export function keysOf(dict: AnyDict): Obj[] {
  return [...dict.entries.keys()].map((key) => dict.keyObject(key));
}

export function pairsOf(dict: AnyDict): Obj[] {
  return [...dict.entries].map(([key, value]) => tuple([dict.keyObject(key), value]));
}

/** The keys and values, held, since what is done with one may change the dict. */
function heldPairs(dict: AnyDict): [Obj, Obj][] {
  return [...dict.entries].map(([key, value]) => [hold(dict.keyObject(key)), hold(value)]);
}

export function* iterateKeys(dict: AnyDict): Generator<Obj> {
  const { entries, entries: { size } } = dict;
  for (const key of entries.keys()) {
    yield dict.keyObject(key);
    if (entries.size !== size) throw error("RuntimeError", "dictionary changed size during iteration");
  }
}

export function subscript(self: AnyDict, key: Obj): Obj {
  const value = dictGet(self, key);
  if (value) return value;
  const fallback = lookupSpecial(self, "__missing__");
  if (!fallback) throw keyError(key);
  return call(fallback, [key]);
}

export function dictRepr(self: AnyDict): string {
  const pairs = (): string => heldPairs(self).map(([key, value]) => `${repr(key)}: ${repr(value)}`).join(", ");
  return `{${reprOnce(self, "...", pairs)}}`;
}

function sameEntries(left: AnyDict, right: AnyDict): boolean {
  return left.entries.size === right.entries.size && heldPairs(left).every(([key, value]) => {
    const other = dictGet(right, key);
    return other !== undefined && equals(value, hold(other));
  });
}

export function compareDicts(self: AnyDict, other: Obj, comparison: number): Obj {
  if (!isAnyDict(other) || comparison !== Comparison.EQ && comparison !== Comparison.NE) return NotImplemented;
  return bool(sameEntries(self, other) === (comparison === Comparison.EQ));
}

/** What the mappings share. `keys`, `values` and `items` give lists, where CPython gives views. */
export function readers<Self>(dictOf: (self: Self) => AnyDict): Record<string, NativeMethod<Self>> {
  return {
    get: [1, 2, (self, key, absent = None) => dictGet(dictOf(self), key) ?? absent],
    keys: [0, 0, (self) => new ListObj(keysOf(dictOf(self)))],
    values: [0, 0, (self) => new ListObj([...dictOf(self).entries.values()])],
    items: [0, 0, (self) => new ListObj(pairsOf(dictOf(self)))],
    copy: [0, 0, (self) => dictUpdate(new DictObj(), dictOf(self))],
  };
}

describe<DictObj>(dictType, () => ({
  instantiate: (type) => raw(new DictObj(type)),
  slots: {
    tp_alloc(type, items) {
      const dict = allocate(type, items);
      if (type !== dictType) untrack(dict);
      return dict;
    },
    tp_new(type) {
      const dict = allocateAndSetUp(type);
      if (type !== dictType && type.has(TypeFlag.HAVE_GC) && !isTracked(dict)) track(dict);
      return dict;
    },
    tp_init(self, args, keywords) {
      checkArgumentCount("dict", args, 0, 1);
      if (args.length) dictUpdate(self, args[0]);
      for (const [key, value] of keywords ?? []) self.entries.set(key, value);
    },
    tp_repr: (self) => str(dictRepr(self)),
    tp_hash: unhashable,
    tp_richcompare: compareDicts,
    tp_iter: (self) => new IteratorObj(self, iterateKeys(self), dictKeyIteratorType),
    nb_or: (left, right) =>
      left instanceof DictObj && isAnyDict(right) ? dictUpdate(dictUpdate(new DictObj(), left), right) : NotImplemented,
    nb_inplace_or: (self, other) => dictUpdate(self as DictObj, other),
    mp_length: (self) => self.entries.size,
    mp_subscript: (self, key) => subscript(self as DictObj, key),
    mp_ass_subscript(self, key, value) {
      if (value) dictSet(self, key, value);
      else if (!dictPop(self, key)) throw keyError(key);
    },
    sq_contains: (self, key) => dictGet(self, key) !== undefined,
  },
  methods: {
    ...readers<DictObj>((self) => self),
    // CPython defines these two as methods as well, which changes the slots that a subclass gets.
    __getitem__: [1, 1, subscript],
    __contains__: [1, 1, (self, key) => bool(dictGet(self, key))],
    update: [1, 1, (self, source) => void dictUpdate(self, source)],
    clear: [0, 0, (self) => self.entries.clear()],
    pop: [1, 2, (self, key, absent) => {
      const value = dictPop(self, key) ?? absent;
      if (!value) throw keyError(key);
      return value;
    }],
  },
}));

type MappingProxy = RecordObj<{ mapping: DictObj }>;

describe<MappingProxy>(mappingProxyType, () => ({
  slots: {
    tp_repr: ({ fields }) => str(`mappingproxy(${dictRepr(fields.mapping)})`),
    tp_iter: (self) => new IteratorObj(self, iterateKeys(self.fields.mapping), dictKeyIteratorType),
    mp_length: ({ fields }) => fields.mapping.entries.size,
    mp_subscript: (self, key) => subscript((self as MappingProxy).fields.mapping, key),
    sq_contains: ({ fields }, key) => dictGet(fields.mapping, key) !== undefined,
  },
  methods: readers<MappingProxy>(({ fields }) => fields.mapping),
}));
