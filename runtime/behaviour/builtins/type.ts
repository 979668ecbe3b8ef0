import { error, notEmulated, typeError, worded } from "../../core/errors/raise.ts";
import { classMethodDescriptorType, mappingProxyType, typeType } from "../../core/objects/builtin_types.ts";
import { type Getter, type Method, MethodDescriptor, type Setter } from "../../core/objects/callables.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import {
  DictObj,
  dictOf,
  int,
  ListObj,
  None,
  NotImplemented,
  RecordObj,
  str,
  StrObj,
  strOrNone,
  tuple,
} from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { MethodFlag, TypeFlag } from "../../facts/flags.ts";
import { isTrue } from "../protocols/compare.ts";
import { at } from "../protocols/text.ts";
import { newClass } from "../types/class_statement.ts";
import { callType } from "../types/construct.ts";
import { linearize } from "../types/hierarchy.ts";
import { displayName, moduleOf, splitDoc } from "../types/names.ts";
import { setBases } from "../types/reassign.ts";
import { checkMutable, getTypeAttribute, setTypeAttribute } from "../types/type_attributes.ts";
import { describe } from "./describe.ts";

function writable(
  name: string,
  get: Getter<TypeObj>,
  set: (type: TypeObj, value: Obj) => unknown,
): [Getter<TypeObj>, Setter<TypeObj>] {
  return [get, (type, value) => {
    if (value || !currentProfile().policies.deletionCheckedFirst) checkMutable(type, name);
    if (!value) throw worded("delete-type-attribute", { name, type: type.tp_name });
    set(type, value);
  }];
}

function text(type: TypeObj, name: string, value: Obj): string {
  if (value instanceof StrObj) return value.value;
  throw typeError(`can only assign string to ${type.tp_name}.${name}, not '${value.type.tp_name}'`);
}

function rename(type: TypeObj, value: Obj): void {
  const name = text(type, "__name__", value);
  if (name.includes("\0")) throw error("ValueError", "type name must not contain null characters");
  type.tp_name = type.name = name;
}

function subclassesOf(type: TypeObj): Obj {
  if (type.isBuiltin) throw notEmulated("the subclasses of built-in types");
  return new ListObj([...type.subclasses ?? []]);
}

function getModule(type: TypeObj): Obj {
  const module = moduleOf(type);
  if (!module) throw error("AttributeError", "__module__");
  return module;
}

function getDoc(type: TypeObj): Obj {
  if (!type.isHeapType && type.doc !== null) return strOrNone(splitDoc(type.tp_name, type.doc).text || null);
  const doc = (type.isHeapType || !type.isBuiltin) && type.attributes.get("__doc__") || None;
  return doc.type.slots.tp_descr_get?.(doc, null, type) ?? doc;
}

export function abstractMethodsOf(type: TypeObj): Obj {
  const names = type !== typeType && type.attributes.get("__abstractmethods__");
  if (!names) throw error("AttributeError", "__abstractmethods__");
  return names;
}

function setAbstractMethods(type: TypeObj, names: Obj | null): void {
  if (type.isBuiltin) checkMutable(type, "__abstractmethods__");
  const isAbstract = names !== null && isTrue(names);
  if (names) type.attributes.set("__abstractmethods__", names);
  else if (!type.attributes.delete("__abstractmethods__")) throw error("AttributeError", "__abstractmethods__");
  type.flags = isAbstract ? type.flags | TypeFlag.IS_ABSTRACT : type.flags & ~TypeFlag.IS_ABSTRACT;
}

const PREPARE: Method = {
  name: "__prepare__",
  doc: null,
  flags: MethodFlag.FASTCALL | MethodFlag.KEYWORDS,
  invoke: () => new DictObj(),
};

describe<TypeObj>(typeType, () => ({
  instantiate: (metaclass) => new TypeObj(metaclass, ""),
  slots: {
    tp_repr: (type) => str(type.tp_name ? `<class '${displayName(type)}'>` : `<class ${at(type)}>`),
    tp_call: callType,
    tp_getattro: getTypeAttribute,
    tp_setattro: setTypeAttribute,
    nb_or(left, right) {
      if (![left, right].every((operand) => operand instanceof TypeObj || operand === None)) return NotImplemented;
      throw notEmulated("union types");
    },
    tp_is_gc: (type) => type.home !== null,
    tp_new: newClass,
    tp_init(_, args) {
      if (args.length !== 1 && args.length !== 3) throw typeError("type.__init__() takes 1 or 3 arguments");
    },
  },
  methods: { mro: [0, 0, (type) => new ListObj(linearize(type))], __subclasses__: [0, 0, subclassesOf] },
  attributes: { __prepare__: new MethodDescriptor(typeType, PREPARE, classMethodDescriptorType) },
  getters: {
    __name__: writable(
      "__name__",
      (type) => str(type.name),
      rename,
    ),
    __qualname__: writable(
      "__qualname__",
      (type) => str(type.qualname),
      (type, name) => type.qualname = text(type, "__qualname__", name),
    ),
    __module__: writable("__module__", getModule, (type, module) => type.attributes.set("__module__", module)),
    __doc__: writable("__doc__", getDoc, (type, doc) => type.attributes.set("__doc__", doc)),
    __text_signature__: (type) => strOrNone(splitDoc(type.tp_name, type.doc).signature),
    __dict__: (type) => new RecordObj(mappingProxyType, { mapping: type.dict ?? dictOf(type.attributes) }),
    __bases__: writable("__bases__", (type) => type.basesTuple ?? tuple(type.bases), setBases),
    __abstractmethods__: [abstractMethodsOf, setAbstractMethods],
    __mro__: (type) => type.mroTuple ?? (type.wasGarbage ? None : tuple(type.mro)),
  },
  members: {
    __base__: (type) => type.base ?? None,
    __flags__: (type) => int(type.tp_flags),
    __basicsize__: (type) => int(type.tp_basicsize),
    __itemsize__: (type) => int(type.tp_itemsize),
    __dictoffset__: (type) => int(type.layout.dictoffset),
    __weakrefoffset__: (type) => int(type.layout.weakrefoffset),
  },
}));
