// The few standard modules that extensions and hosts can import, each with only what the object model covers.
import type { Profile } from "../../facts/profiles/profile.ts";
import { errorWith, suppressing, typeError } from "../../core/errors/raise.ts";
import { collect } from "../../core/lifetime/collect.ts";
import { isTracked } from "../../core/lifetime/tracking.ts";
import * as types from "../../core/objects/builtin_types.ts";
import { exceptionTypes } from "../../core/objects/exception.ts";
import type { ModuleObj } from "../../core/objects/module.ts";
import type { Obj } from "../../core/objects/object.ts";
import {
  bool,
  DictObj,
  Ellipsis,
  EMPTY_TUPLE,
  False,
  int,
  ListObj,
  None,
  NotImplemented,
  str,
  True,
  tuple,
  TupleObj,
} from "../../core/objects/values.ts";
import { supportsWeakRefs, weakRefsTo } from "../../core/objects/weakref.ts";
import { currentInterpreter, currentProfile } from "../../core/state/thread.ts";
import { knownSlots } from "../../facts/slots/known.ts";
import { referenceCount } from "../instances/layout.ts";
import { newModule } from "../modules/create.ts";
import { attributeName, getAttribute, getOptionalAttribute, setAttribute } from "../protocols/attributes.ts";
import { compare, hash, isInstance, isSubclass, isTrue } from "../protocols/compare.ts";
import { asIndex } from "../protocols/convert.ts";
import { dictUpdate } from "../protocols/dict.ts";
import { concatenate, getItem, length, setItem } from "../protocols/items.ts";
import {
  contains,
  getAsyncIterator,
  getIterator,
  isIterator,
  itemsOf,
  iterate,
  positionsOf,
} from "../protocols/iteration.ts";
import { binaryOperator, unaryOperator } from "../protocols/number.ts";
import { addressNumber, reprObject } from "../protocols/text.ts";
import { keywordsOf } from "../slots/adapters.ts";
import { runClassStatement } from "../types/class_statement.ts";
import { nativeFunction, type NativeMethod } from "./describe.ts";
import { sortItems } from "./sequences.ts";
import { newProxy } from "./weakref.ts";

/** A function's arguments need no count where it takes exactly as many as it declares. */
type Member = Obj | ((...args: Obj[]) => Obj | void) | NativeMethod<null>;

function next(iterator: Obj, fallback?: Obj): Obj {
  if (!isIterator(iterator)) throw typeError(`'${iterator.type.tp_name}' object is not an iterator`);
  const step = (): Obj | null => iterator.type.slots.tp_iternext!(iterator);
  const item = fallback ? suppressing("StopIteration", step) ?? fallback : step();
  if (!item) throw errorWith("StopIteration", []);
  return item;
}

const builtinsOf = new WeakMap<Profile, Record<string, Member>>();

/** None of them has state, and nearly every runtime asks for them. */
function builtins(): Record<string, Member> {
  const profile = currentProfile();
  return builtinsOf.get(profile) ?? builtinsOf.set(profile, listBuiltins()).get(profile)!;
}

function listBuiltins(): Record<string, Member> {
  const classes = [
    types.objectType,
    types.typeType,
    types.intType,
    types.boolType,
    types.floatType,
    types.strType,
    types.bytesType,
    types.tupleType,
    types.listType,
    types.dictType,
    types.propertyType,
    types.staticMethodType,
    types.classMethodType,
    types.memoryViewType,
    types.sliceType,
    types.setType,
    types.frozenSetType,
    types.byteArrayType,
    ...currentProfile().symbols.PyFrozenDict_Type === false ? [] : [types.frozenDictType],
  ];
  return {
    ...Object.fromEntries(classes.map((type) => [type.name, type])),
    ...exceptionTypes,
    Ellipsis,
    None,
    NotImplemented,
    True,
    False,
    abs: (object: Obj) => unaryOperator("nb_absolute", object),
    aiter: getAsyncIterator,
    anext(iterator: Obj) {
      const { slots, tp_name } = iterator.type;
      if (!slots.am_anext) throw typeError(`'${tp_name}' object is not an async iterator`);
      return slots.am_anext(iterator);
    },
    callable: (object: Obj) => bool(object.type.slots.tp_call),
    delattr: (object: Obj, name: Obj) => setAttribute(object, attributeName(name), null),
    divmod: (left: Obj, right: Obj) => binaryOperator("nb_divmod", left, right),
    getattr: [
      2,
      3,
      (_, object, name, absent) =>
        absent
          ? getOptionalAttribute(object, attributeName(name)) ?? absent
          : getAttribute(object, attributeName(name)),
    ],
    hasattr: (object: Obj, name: Obj) => bool(getOptionalAttribute(object, attributeName(name))),
    hash: (object: Obj) => int(hash(object)),
    id: (object: Obj) => int(addressNumber(object)),
    isinstance: (object: Obj, classes: Obj) => bool(isInstance(object, classes)),
    issubclass: (derived: Obj, classes: Obj) => bool(isSubclass(derived, classes)),
    iter: getIterator,
    len: (object: Obj) => int(length(object)),
    next: [1, 2, (_, iterator, fallback) => next(iterator, fallback)],
    pow: [2, 3, (_, base, exponent, modulus) => binaryOperator("nb_power", base, exponent, modulus)],
    repr: reprObject,
    setattr: (object: Obj, name: Obj, value: Obj) => setAttribute(object, attributeName(name), value),
    sorted: (iterable: Obj) => new ListObj(sortItems(itemsOf(iterable))),
    sum: [1, 2, (_, iterable, start = int(0)) => {
      let total = start;
      for (const item of iterate(getIterator(iterable))) total = binaryOperator("nb_add", total, item);
      return total;
    }],
    vars(object: Obj) {
      const dict = getOptionalAttribute(object, "__dict__");
      if (!dict) throw typeError("vars() argument must have __dict__ attribute");
      return dict;
    },
  };
}

/** Every operator slot has a function here, named after its special method, those that a profile adds too. */
function operator(): Record<string, Member> {
  const binary = knownSlots(currentProfile()).all.filter((slot) => slot.operator && slot.methods).map(
    ({ field, methods }) => {
      const name = methods![0].slice(2, -2).replace(/^(and|or)$/, "$1_");
      return [name, (left: Obj, right: Obj) => binaryOperator(field, left, right)];
    },
  );
  const comparisons = ["lt", "le", "eq", "ne", "gt", "ge"].map((name, comparison) => {
    return [name, (left: Obj, right: Obj) => compare(left, right, comparison)];
  });
  return {
    ...Object.fromEntries([...binary, ...comparisons]),
    neg: (operand: Obj) => unaryOperator("nb_negative", operand),
    pos: (operand: Obj) => unaryOperator("nb_positive", operand),
    abs: (operand: Obj) => unaryOperator("nb_absolute", operand),
    inv: (operand: Obj) => unaryOperator("nb_invert", operand),
    invert: (operand: Obj) => unaryOperator("nb_invert", operand),
    index: (operand: Obj) => int(asIndex(operand).value),
    truth: (operand: Obj) => bool(isTrue(operand)),
    not_: (operand: Obj) => bool(!isTrue(operand)),
    is_: (left: Obj, right: Obj) => bool(left === right),
    is_not: (left: Obj, right: Obj) => bool(left !== right),
    concat: (left: Obj, right: Obj) => concatenate(left, right),
    iconcat: (left: Obj, right: Obj) => concatenate(left, right, true),
    contains: (container: Obj, item: Obj) => bool(contains(container, item)),
    countOf: (container: Obj, item: Obj) => int([...positionsOf(container, item)].length),
    getitem: getItem,
    setitem: (container: Obj, key: Obj, value: Obj) => setItem(container, key, value),
    delitem: (container: Obj, key: Obj) => setItem(container, key, null),
  };
}

function sys(): Record<string, Member> {
  const interpreter = currentInterpreter();
  return {
    modules: interpreter.modules,
    hexversion: int(currentProfile().version),
    // Python code passes its argument as one more reference.
    getrefcount: (object: Obj) => int(referenceCount(object) + Number(object.home !== null)),
    _is_gil_enabled: () => bool(interpreter.gil.enabled),
  };
}

function gc(): Record<string, Member> {
  return {
    enable: () => void (currentInterpreter().isCollectorEnabled = true),
    disable: () => void (currentInterpreter().isCollectorEnabled = false),
    isenabled: () => bool(currentInterpreter().isCollectorEnabled),
    collect: [0, 1, () => int(collect())],
    is_tracked: (object: Obj) => bool(isTracked(object)),
    is_finalized: (object: Obj) => bool(object.extras?.isFinalized),
  };
}

function weakref(): Record<string, Member> {
  return {
    ref: types.weakRefType,
    ReferenceType: types.weakRefType,
    proxy: [1, 2, (_, referent, callback) => newProxy(referent, callback ?? null)],
    getweakrefcount: (object: Obj) => int(supportsWeakRefs(object) ? weakRefsTo(object).length : 0),
  };
}

function newClass(name: Obj, bases: Obj = EMPTY_TUPLE, keywords: Obj = None, body: Obj = None): Obj {
  const given = keywords === None ? null : keywordsOf(dictUpdate(new DictObj(), keywords));
  return runClassStatement(
    name,
    bases instanceof TupleObj ? bases : tuple(itemsOf(bases)),
    given,
    body === None ? null : body,
  );
}

function typesModule(): Record<string, Member> {
  return {
    ModuleType: types.moduleType,
    SimpleNamespace: types.namespaceType,
    NoneType: types.noneType,
    MethodType: types.boundMethodType,
    GenericAlias: types.genericAliasType,
    new_class: [1, 4, (_, name, ...more) => newClass(name, ...more)],
  };
}

const MODULES = new Map<string, () => Record<string, Member>>([
  ["builtins", builtins],
  ["gc", gc],
  ["operator", operator],
  ["weakref", weakref],
  ["sys", sys],
  ["types", typesModule],
]);

export function standardModule(name: string): ModuleObj | null {
  const members = MODULES.get(name)?.();
  if (!members) return null;
  const moduleName = str(name);
  const module = newModule(moduleName);
  // These two are made before any import, and keep their state in the interpreter.
  if (name === "sys" || name === "builtins") module.stateSize = -1;
  for (const [key, member] of Object.entries(members)) {
    const method: NativeMethod<null> | Obj = typeof member === "function"
      ? [member.length, member.length, (_, ...args) => member(...args)]
      : member;
    module.dict.entries.set(key, Array.isArray(method) ? nativeFunction(key, method, moduleName) : method);
  }
  return module;
}
