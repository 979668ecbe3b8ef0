// `weakref.ref`, and the proxies that stand in for their referent.
import { error, typeError } from "../../core/errors/raise.ts";
import { hold, put } from "../../core/lifetime/counts.ts";
import * as types from "../../core/objects/builtin_types.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { bool, None, NotImplemented, str } from "../../core/objects/values.ts";
import { firstWeakRef, supportsWeakRefs, WeakRefObj } from "../../core/objects/weakref.ts";
import { indexSlots } from "../../facts/slots/known.ts";
import { SLOTS } from "../../facts/slots/table.ts";
import { getAttribute, setAttribute } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { compare, Comparison, hash, isTrue, unhashable } from "../protocols/compare.ts";
import { asIndex } from "../protocols/convert.ts";
import { getItem, length, setItem } from "../protocols/items.ts";
import { contains, getIterator, isIterator, nextItem } from "../protocols/iteration.ts";
import { binaryOperator, unaryOperator } from "../protocols/number.ts";
import { at, strObject } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { qualifiedName } from "../types/names.ts";
import { checkArgumentCount, checkNoKeywords, describe } from "./describe.ts";

function isBasic({ callback, type }: WeakRefObj, kind: "ref" | "proxy"): boolean {
  return !callback && (kind === "ref" ? type === types.weakRefType : isProxy(type));
}

export function isProxy(type: TypeObj): boolean {
  return type === types.weakProxyType || type === types.callableProxyType;
}

/** A plain reference and a plain proxy are shared, and lead the list. Any other goes straight after them. */
export function newWeakRef(type: TypeObj, referent: Obj, given: Obj | null): WeakRefObj {
  if (!supportsWeakRefs(referent)) throw typeError(`cannot create weak reference to '${referent.type.tp_name}' object`);
  const callback = given === None ? null : given;
  const first = firstWeakRef(referent);
  const plain = first && isBasic(first, "ref") ? first : null;
  const second = plain ? plain.after : first;
  const proxy = second && isBasic(second, "proxy") ? second : null;
  const shared = callback ? null : type === types.weakRefType ? plain : isProxy(type) ? proxy : null;
  if (shared?.count) return shared;
  const reference = type.isBuiltin ? new WeakRefObj(type) : genericNew(type) as WeakRefObj;
  put(reference, "callback", callback);
  reference.link(referent, isBasic(reference, "ref") ? null : isBasic(reference, "proxy") ? plain : proxy ?? plain);
  if (referent instanceof TypeObj && referent.home && !referent.listedAs && isBasic(reference, "ref")) {
    referent.listedAs = reference;
    reference.count += referent.bases.length;
  }
  return reference;
}

export function newProxy(referent: Obj, callback: Obj | null): WeakRefObj {
  return newWeakRef(referent.type.slots.tp_call ? types.callableProxyType : types.weakProxyType, referent, callback);
}

function reprOf(noun: string, self: WeakRefObj): Obj {
  const { target } = self;
  return str(`<${noun} ${at(self)}; ${target ? `to '${qualifiedName(target.type)}' ${at(target)}` : "dead"}>`);
}

describe<WeakRefObj>(types.weakRefType, () => ({
  instantiate: (type) => new WeakRefObj(type),
  slots: {
    tp_new(type, args) {
      checkArgumentCount("__new__", args, 1, 2);
      return newWeakRef(type, args[0], args[1] ?? null);
    },
    tp_init: (_, __, keywords) => checkNoKeywords("ref", keywords),
    tp_call(self, args, keywords) {
      checkNoKeywords("weakref", keywords);
      checkArgumentCount("weakref", args, 0, 0);
      return self.target ?? None;
    },
    tp_repr: (self) => reprOf("weakref", self),
    tp_hash(self) {
      if (self.hash === null && !self.target) throw typeError("weak object has gone away");
      return self.hash ??= hash(hold(self.target!));
    },
    tp_richcompare(self, other, comparison) {
      const isEquality = comparison === Comparison.EQ || comparison === Comparison.NE;
      if (!isEquality || !(other instanceof WeakRefObj) || isProxy(other.type)) return NotImplemented;
      if (!self.target || !other.target) return bool((self === other) === (comparison === Comparison.EQ));
      return compare(hold(self.target), hold(other.target), comparison);
    },
  },
  members: { __callback__: ({ callback }) => callback ?? None },
}));

/** What a proxy stands for; any other object is itself. */
function behind(object: Obj): Obj {
  if (!isProxy(object.type)) return object;
  const { target } = object as WeakRefObj;
  if (!target) throw error("ReferenceError", "weakly-referenced object no longer exists");
  return hold(target);
}

function operators(): TypeSlots<WeakRefObj> {
  const fields = indexSlots(SLOTS).filter(({ field }) => field.startsWith("nb_"));
  return Object.fromEntries([
    ...fields.filter(({ operator }) => operator).map(({ field }) => [
      field,
      (left: Obj, right: Obj, modulus?: Obj) =>
        binaryOperator(field, behind(left), behind(right), modulus && behind(modulus)),
    ]),
    ...(["nb_negative", "nb_positive", "nb_absolute", "nb_invert"] as const)
      .map((field) => [field, (self: Obj) => unaryOperator(field, behind(self))]),
  ]);
}

for (const type of [types.weakProxyType, types.callableProxyType]) {
  describe<WeakRefObj>(type, () => ({
    slots: {
      ...operators(),
      ...type === types.callableProxyType && { tp_call: (self, args, keywords) => call(behind(self), args, keywords) },
      tp_repr: (self) => reprOf("weakproxy", self),
      tp_str: (self) => strObject(behind(self)),
      tp_hash: unhashable,
      tp_getattro: (self, name) => getAttribute(behind(self), name),
      tp_setattro: (self, name, value) => setAttribute(behind(self), name, value),
      tp_richcompare: (self, other, comparison) => compare(behind(self), behind(other), comparison),
      tp_iter: (self) => getIterator(behind(self)),
      tp_iternext(self) {
        const target = behind(self);
        if (isIterator(target)) return nextItem(target);
        throw typeError(`Weakref proxy referenced a non-iterator '${target.type.tp_name}' object`);
      },
      nb_bool: (self) => isTrue(behind(self)),
      nb_int: (self) => call(types.intType, [behind(self)]),
      nb_float: (self) => call(types.floatType, [behind(self)]),
      nb_index: (self) => asIndex(behind(self)),
      mp_length: (self) => length(behind(self)),
      mp_subscript: (self, key) => getItem(behind(self), key),
      mp_ass_subscript: (self, key, value) => setItem(behind(self), key, value),
      sq_contains: (self, item) => contains(behind(self), item),
    },
  }));
}
