// Functions, and the things that bind or wrap them.
import { error } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import * as types from "../../core/objects/builtin_types.ts";
import { FunctionObj, type Getter, type SlotWrapper } from "../../core/objects/callables.ts";
import { ModuleObj } from "../../core/objects/module.ts";
import type { Obj } from "../../core/objects/object.ts";
import { bool, None, NotImplemented, RecordObj, str, strOrNone } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { MethodFlag } from "../../facts/flags.ts";
import { getOptionalAttribute, setAttribute } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { Comparison } from "../protocols/compare.ts";
import { addressNumber, at, repr } from "../protocols/text.ts";
import { callSpecial } from "../slots/special_methods.ts";
import { genericNew } from "../types/construct.ts";
import { qualnameOf, signatureOf } from "../types/methods.ts";
import { splitDoc } from "../types/names.ts";
import { type Behaviour, checkArgumentCount, checkTotalCount, describe } from "./describe.ts";

/** Getters for the fields of a record. */
export function fieldGetters<Fields extends Record<string, Obj | null>>(
  ...names: (keyof Fields & string)[]
): Record<string, Getter<RecordObj<Fields>>> {
  return Object.fromEntries(names.map((name) => [name, ({ fields }: RecordObj<Fields>) => fields[name] ?? None]));
}

describe<FunctionObj>(types.functionType, () => ({
  slots: {
    tp_call: (self, args, keywords) => self.method.invoke(self.self, args, keywords, self),
    tp_repr: ({ method: { name }, self }) =>
      str(
        !self || self instanceof ModuleObj
          ? `<built-in function ${name}>`
          : `<built-in method ${name} of ${self.type.tp_name} object ${at(self)}>`,
      ),
    tp_richcompare(self, other, comparison) {
      if (!(other instanceof FunctionObj) || comparison !== Comparison.EQ && comparison !== Comparison.NE) {
        return NotImplemented;
      }
      return bool((self.self === other.self && self.method === other.method) === (comparison === Comparison.EQ));
    },
    tp_hash: ({ method }) => addressNumber(method) / 16,
  },
  getters: {
    __name__: ({ method }) => str(method.name),
    __qualname__: (self) => str(qualnameOf(self)),
    __doc__: ({ method }) => strOrNone(splitDoc(method.name, method.doc).text || null),
    __text_signature__: ({ method }) => strOrNone(signatureOf(method)),
    __module__: ({ moduleName }) => moduleName ?? None,
    __self__: ({ method, self }) => method.flags & MethodFlag.STATIC ? None : self ?? None,
  },
}));

export type BoundWrapper = { wrapper: SlotWrapper; __self__: Obj };

describe<RecordObj<BoundWrapper>>(types.methodWrapperType, () => ({
  slots: {
    tp_call: ({ fields: { wrapper, __self__ } }, args, keywords) =>
      callSpecial(wrapper.special, wrapper.wrapped, __self__, args, keywords),
    tp_repr: ({ fields: { wrapper, __self__ } }) =>
      str(`<method-wrapper '${wrapper.name}' of ${__self__.type.tp_name} object ${at(__self__)}>`),
  },
  getters: { ...fieldGetters<BoundWrapper>("__self__"), __name__: ({ fields }) => str(fields.wrapper.name) },
}));

type Wrapping = { __func__: Obj };

function wrapping(name: string, bind: (code: Obj, owner: Obj) => Obj): Behaviour<RecordObj<Wrapping>> {
  return {
    instantiate: (type) => new RecordObj(type, { __func__: None }),
    slots: {
      tp_new: (type) => genericNew(type),
      tp_init(self, args) {
        checkArgumentCount(name, args, 1, 1);
        self.set("__func__", args[0]);
      },
      tp_descr_get: ({ fields }, instance, owner) => bind(fields.__func__, owner ?? instance!.type),
      tp_repr: ({ fields }) => str(`<${name}(${repr(fields.__func__)})>`),
    },
    getters: fieldGetters<Wrapping>("__func__"),
  };
}

describe(types.staticMethodType, () => wrapping("staticmethod", (code) => code));
describe(
  types.classMethodType,
  () => wrapping("classmethod", (__func__, __self__) => new RecordObj(types.boundMethodType, { __func__, __self__ })),
);

type Property = { fget: Obj | null; fset: Obj | null; fdel: Obj | null; doc: Obj | null; name: Obj | null };
const PROPERTY_FIELDS = ["fget", "fset", "fdel", "doc"] as const;

const ROLES = { fget: "getter", fset: "setter", fdel: "deleter" };

function accessor(fields: Property, field: keyof typeof ROLES, instance: Obj): Obj {
  const code = fields[field];
  if (code) return hold(code);
  const namesake = currentProfile().policies.propertyNamedByGetter ? fields.fget : null;
  const name = fields.name ?? (namesake && getOptionalAttribute(namesake, "__name__"));
  const subject = name ? `property ${repr(name)}` : "property";
  throw error("AttributeError", `${subject} of '${instance.type.qualname}' object has no ${ROLES[field]}`);
}

describe<RecordObj<Property>>(types.propertyType, () => ({
  instantiate: (type) => new RecordObj<Property>(type, { fget: null, fset: null, fdel: null, doc: null, name: null }),
  slots: {
    tp_new: (type) => genericNew(type),
    tp_init(self, args, keywords) {
      checkTotalCount("property", args, keywords, 4);
      PROPERTY_FIELDS.forEach((name, index) => {
        const value = args[index] ?? keywords?.get(name) ?? None;
        self.set(name, value === None ? null : value);
      });
      const getterDoc = !self.fields.doc && self.fields.fget && getOptionalAttribute(self.fields.fget, "__doc__");
      if (getterDoc && getterDoc !== None) self.set("doc", getterDoc);
      // A subclass's own `__doc__` hides the field, so the instance needs one, and somewhere to keep it.
      const mustKeepDoc = getterDoc && getterDoc !== None || self.type.layout.dictoffset;
      if (self.type !== types.propertyType && mustKeepDoc) setAttribute(self, "__doc__", self.fields.doc ?? None);
    },
    tp_descr_get: (self, instance) => instance ? call(accessor(self.fields, "fget", instance), [instance]) : self,
    tp_descr_set({ fields }, instance, value) {
      if (value) call(accessor(fields, "fset", instance), [instance, value]);
      else call(accessor(fields, "fdel", instance), [instance]);
    },
  },
  methods: { __set_name__: [2, 2, (self, _owner, name) => self.set("name", name)] },
  members: fieldGetters<Property>("fget", "fset", "fdel"),
  getters: { __doc__: ({ fields }) => fields.doc ?? None },
}));
