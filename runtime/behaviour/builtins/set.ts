// `set` and `frozenset`. Their elements come in the order of insertion, where CPython's come in that of their hashes.
import { error } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import { frozenSetType, setIteratorType, setType } from "../../core/objects/builtin_types.ts";
import { SetObj } from "../../core/objects/collections.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import type { Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { bool, type Integer, None, normalized, NotImplemented, str } from "../../core/objects/values.ts";
import { hash, unhashable } from "../protocols/compare.ts";
import { dictGet, dictPop, dictSet, keyError } from "../protocols/dict.ts";
import { getIterator, iterate, IteratorObj } from "../protocols/iteration.ts";
import { repr, reprOnce } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { checkArgumentCount, checkNoKeywords, describe, type NativeMethod } from "./describe.ts";

export function isFrozenSet(object: Obj): boolean {
  return object.type.isSubtypeOf(frozenSetType);
}

export function setHas(set: SetObj, element: Obj): boolean {
  return dictGet(set, element) !== undefined;
}

function withElements(set: SetObj, elements: Iterable<Obj>): SetObj {
  for (const element of elements) dictSet(set, element, None);
  return set;
}

export function setUpdate(set: SetObj, iterable: Obj | null | undefined): SetObj {
  if (!iterable) return set;
  return withElements(set, iterable instanceof SetObj ? elementsOf(iterable) : iterate(getIterator(iterable)));
}

export function setPop(set: SetObj): Obj {
  const [key] = set.entries.keys();
  if (key === undefined) throw error("KeyError", "pop from an empty set");
  const element = hold(set.keyObject(key));
  set.entries.delete(key);
  return element;
}

/** Held, since what is done with one may change the set. */
function elementsOf(set: SetObj): Obj[] {
  return [...set.entries.keys()].map((key) => hold(set.keyObject(key)));
}

function* iterateElements(set: SetObj, size: number): Generator<Obj> {
  const check = (): void => {
    if (set.entries.size !== size) throw error("RuntimeError", "Set changed size during iteration");
  };
  check();
  for (const key of set.entries.keys()) {
    yield set.keyObject(key);
    check();
  }
}

/** A set cannot be an element, but can be looked for as the frozenset that equals it. */
function sought(element: Obj): Obj {
  const isMutable = element instanceof SetObj && element.type.slots.tp_hash === unhashable;
  return isMutable ? setUpdate(new SetObj(frozenSetType), element) : element;
}

/** CPython's hash of a collection in which order does not count. */
export function hashUnordered(hashes: readonly Integer[]): Integer {
  const word = (value: bigint): bigint => BigInt.asUintN(64, value);
  const spread = (each: bigint): bigint => word((each ^ 89869747n ^ each << 16n) * 3644798167n);
  let mixed = hashes.reduce<bigint>((sum, each) => sum ^ spread(BigInt(each)), 0n);
  mixed ^= word(BigInt(hashes.length + 1) * 1927868237n);
  mixed ^= mixed >> 11n ^ mixed >> 25n;
  const result = BigInt.asIntN(64, mixed * 69069n + 907133923n);
  return normalized(result === -1n ? 590923713n : result);
}

type Operation = (left: SetObj, right: SetObj) => Obj[];

const union: Operation = (left, right) => [...elementsOf(left), ...elementsOf(right)];
const intersection: Operation = (left, right) => elementsOf(left).filter((each) => setHas(right, each));
const difference: Operation = (left, right) => elementsOf(left).filter((each) => !setHas(right, each));
const eitherOnly: Operation = (left, right) => [...difference(left, right), ...difference(right, left)];
const isSubset = (left: SetObj, right: SetObj): boolean =>
  left.entries.size <= right.entries.size && !difference(left, right).length;

const asSet = (iterable: Obj): SetObj =>
  iterable instanceof SetObj ? iterable : setUpdate(new SetObj(setType), iterable);
const baseOf = (set: SetObj): TypeObj => isFrozenSet(set) ? frozenSetType : setType;

function combine(operation: Operation, first: SetObj, others: readonly Obj[]): SetObj {
  const made = (elements: Obj[]): SetObj => withElements(new SetObj(baseOf(first)), elements);
  return others.length
    ? others.reduce<SetObj>((left, right) => made(operation(left, asSet(right))), first)
    : made(elementsOf(first));
}

function operator(operation: Operation, inPlace = false): (left: Obj, right: Obj) => Obj {
  return (left, right) => {
    if (!(left instanceof SetObj && right instanceof SetObj)) return NotImplemented;
    if (!inPlace) return combine(operation, left, [right]);
    const elements = operation(left, right);
    left.clear();
    return withElements(left, elements);
  };
}

function setRepr(self: SetObj): string {
  const name = self.type.tp_name;
  if (!self.entries.size) return `${name}()`;
  return reprOnce(self, `${name}(...)`, () => {
    const elements = `{${elementsOf(self).map(repr).join(", ")}}`;
    return self.type === setType ? elements : `${name}(${elements})`;
  });
}

const sharedSlots = (): TypeSlots<SetObj> => ({
  tp_repr: (self) => str(setRepr(self)),
  tp_iter: (self) => new IteratorObj(self, iterateElements(self, self.entries.size), setIteratorType),
  tp_richcompare(self, other, comparison) {
    if (!(other instanceof SetObj)) return NotImplemented;
    const [below, above] = [isSubset(self, other), isSubset(other, self)];
    return bool([below && !above, below, below && above, !(below && above), above && !below, above][comparison]);
  },
  nb_or: operator(union),
  nb_and: operator(intersection),
  nb_subtract: operator(difference),
  nb_xor: operator(eitherOnly),
  sq_length: (self) => self.entries.size,
  sq_contains: (self, element) => setHas(self, sought(element)),
});

const sharedMethods = (): Record<string, NativeMethod<SetObj>> => ({
  copy: [0, 0, (self) => self.type === frozenSetType ? self : combine(union, self, [])],
  union: [0, Infinity, (self, ...others) => combine(union, self, others)],
  intersection: [0, Infinity, (self, ...others) => combine(intersection, self, others)],
  difference: [0, Infinity, (self, ...others) => combine(difference, self, others)],
  symmetric_difference: [1, 1, (self, other) => combine(eitherOnly, self, [other])],
  issubset: [1, 1, (self, other) => bool(isSubset(self, asSet(other)))],
  issuperset: [1, 1, (self, other) => bool(isSubset(asSet(other), self))],
  isdisjoint: [1, 1, (self, other) => bool(!intersection(self, asSet(other)).length)],
});

describe<SetObj>(setType, () => ({
  instantiate: (type) => new SetObj(type),
  slots: {
    ...sharedSlots(),
    tp_new: (type) => genericNew(type),
    tp_init(self, args, keywords) {
      checkNoKeywords("set", keywords);
      checkArgumentCount(self.type.tp_name, args, 0, 1);
      self.clear();
      setUpdate(self, args[0]);
    },
    tp_hash: unhashable,
    nb_inplace_or: operator(union, true),
    nb_inplace_and: operator(intersection, true),
    nb_inplace_subtract: operator(difference, true),
    nb_inplace_xor: operator(eitherOnly, true),
  },
  methods: {
    ...sharedMethods(),
    add: [1, 1, (self, element) => dictSet(self, element, None)],
    clear: [0, 0, (self) => self.clear()],
    discard: [1, 1, (self, element) => void dictPop(self, sought(element))],
    pop: [0, 0, setPop],
    remove: [1, 1, (self, element) => {
      if (!dictPop(self, sought(element))) throw keyError(element);
    }],
    update: [0, Infinity, (self, ...others) => others.forEach((other) => setUpdate(self, other))],
  },
}));

describe<SetObj>(frozenSetType, () => ({
  instantiate: (type) => new SetObj(type),
  slots: {
    ...sharedSlots(),
    tp_new(type, args, keywords) {
      if (type.slots.tp_init === frozenSetType.slots.tp_init) checkNoKeywords("frozenset", keywords);
      checkArgumentCount(type.tp_name, args, 0, 1);
      return type === frozenSetType && args[0]?.type === type
        ? args[0]
        : setUpdate(genericNew(type) as SetObj, args[0]);
    },
    tp_hash: (self) => hashUnordered(elementsOf(self).map(hash)),
  },
  methods: sharedMethods(),
}));
