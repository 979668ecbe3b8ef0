import { notReady } from "../../core/errors/crash.ts";
import { typeError } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { freeObject } from "../instances/destroy.ts";
import { allocate } from "../instances/layout.ts";
import * as types from "../../core/objects/builtin_types.ts";
import { MethodDescriptor } from "../../core/objects/callables.ts";
import { TypeFlag } from "../../facts/flags.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { bool, None, NotImplemented, str, True, tuple } from "../../core/objects/values.ts";
import { genericGetAttribute, genericSetAttribute } from "../protocols/attributes.ts";
import { Comparison, isTrue } from "../protocols/compare.ts";
import { itemsOf, type IteratorObj } from "../protocols/iteration.ts";
import { addressNumber, at } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { displayName } from "../types/names.ts";
import { setClass } from "../types/reassign.ts";
import { describe, nativeMethod } from "./describe.ts";
import { sortItems } from "./sequences.ts";
import { joinText } from "./str.ts";
import { abstractMethodsOf } from "./type.ts";

// `object` takes no arguments, but lets them pass when a subclass overrides just the other of these two to use them.
function objectNew(type: TypeObj, args: readonly Obj[], keywords: Keywords): Obj {
  if (args.length || keywords?.size) {
    if (type.slots.tp_new !== objectNew) {
      throw typeError("object.__new__() takes exactly one argument (the type to instantiate)");
    }
    if (type.slots.tp_init === objectInit) throw typeError(`${type.tp_name}() takes no arguments`);
  }
  if (type.has(TypeFlag.IS_ABSTRACT)) throw abstractError(type);
  return genericNew(type);
}

function abstractError(type: TypeObj): Raised {
  const names = sortItems(itemsOf(abstractMethodsOf(type)));
  const methods = `abstract method${names.length > 1 ? "s" : ""} '${joinText("', '", tuple(names)).value}'`;
  return typeError(`Can't instantiate abstract class ${type.tp_name} without an implementation for ${methods}`);
}

function objectInit({ type }: Obj, args: readonly Obj[], keywords: Keywords): void {
  if (!args.length && !keywords?.size) return;
  const blamed = type.slots.tp_init !== objectInit ? "object" : type.slots.tp_new === objectNew && type.tp_name;
  if (blamed) throw typeError(`${blamed}.__init__() takes exactly one argument (the instance to initialize)`);
}

function compareByIdentity(self: Obj, other: Obj, comparison: number): Obj {
  if (comparison === Comparison.EQ) return self === other ? True : NotImplemented;
  if (comparison !== Comparison.NE) return NotImplemented;
  const equal = self.type.slots.tp_richcompare?.(self, other, Comparison.EQ) ?? NotImplemented;
  return equal === NotImplemented ? equal : bool(!isTrue(equal));
}

describe(types.objectType, () => ({
  slots: {
    tp_repr: (self) => str(`<${displayName(self.type)} object ${at(self)}>`),
    tp_str: (self) => self.type.slots.tp_repr!(self),
    tp_hash: (self) => addressNumber(self) / 16,
    tp_richcompare: compareByIdentity,
    tp_getattro: genericGetAttribute,
    tp_setattro: genericSetAttribute,
    tp_new: objectNew,
    tp_init: objectInit,
    tp_alloc: allocate,
    tp_free: freeObject,
  },
  getters: { __class__: [(self) => self.type, setClass] },
  attributes: {
    __init_subclass__: new MethodDescriptor(
      types.objectType,
      nativeMethod("__init_subclass__", [0, 0, () => None]),
      types.classMethodDescriptorType,
    ),
  },
}));

describe(types.noneType, () => ({ slots: { tp_repr: () => str("None"), nb_bool: () => false, tp_new: () => None } }));

describe(
  types.notImplementedType,
  () => ({ slots: { tp_repr: () => str("NotImplemented"), tp_new: () => NotImplemented } }),
);

for (const type of types.builtinTypes.filter(({ name }) => name.endsWith("iterator"))) {
  describe<IteratorObj>(type, () => ({
    slots: { tp_iter: (self) => self, tp_iternext: (self) => self.step() },
  }));
}

describe(types.nullType, () => {
  const use = (self: Obj): never => {
    throw notReady(self, "used as an object");
  };
  return {
    slots: { tp_repr: use, tp_hash: use, tp_call: use, tp_getattro: use, tp_setattro: use, tp_richcompare: use },
  };
});
