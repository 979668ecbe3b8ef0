// `type(name, bases, namespace)`, which is what a `class` statement and `PyErr_NewException` come to.
import { error, typeError, worded } from "../../core/errors/raise.ts";
import { track } from "../../core/lifetime/tracking.ts";
import { objectType, typeType } from "../../core/objects/builtin_types.ts";
import { GetSetDescriptor } from "../../core/objects/callables.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { DictObj, None, str, StrObj, tuple, TupleObj } from "../../core/objects/values.ts";
import { firstWeakRef, supportsWeakRefs } from "../../core/objects/weakref.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { TypeFlag as Flag } from "../../facts/flags.ts";
import { freeCollected, subtypeClear, subtypeDealloc, subtypeTraverse } from "../instances/destroy.ts";
import { getInstanceDict, setInstanceDict } from "../instances/dict.ts";
import { allocate } from "../instances/layout.ts";
import { getOptionalAttribute, lookupSpecial } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { setItem } from "../protocols/items.ts";
import { updateAllSlots } from "../slots/update.ts";
import { allocateType, setResolutionOrder } from "./construct.ts";
import { addFields, type Additions, additionsOf } from "./declared_slots.ts";
import { layoutBase, resolutionOrder, winningMetaclass } from "./hierarchy.ts";
import { addMembers, fillAndInherit, finishReadying } from "./ready.ts";

function argumentsOf(args: readonly Obj[]): [StrObj, TupleObj, DictObj] {
  if (args.length !== 3) throw typeError(`type.__new__() takes exactly 3 arguments (${args.length} given)`);
  ([[StrObj, "str"], [TupleObj, "tuple"], [DictObj, "dict"]] as const).forEach(([kind, name], index) => {
    const given: Obj = args[index];
    const actual = given === None ? "None" : given.type.tp_name;
    if (!(given instanceof kind)) {
      throw typeError(`type.__new__() argument ${index + 1} must be ${name}, not ${actual}`);
    }
  });
  return args as [StrObj, TupleObj, DictObj];
}

function dictDescriptor(owner: TypeObj): GetSetDescriptor {
  return new GetSetDescriptor(owner, "__dict__", getInstanceDict, setInstanceDict);
}

function weakRefDescriptor(owner: TypeObj): GetSetDescriptor {
  const first = (self: Obj): Obj => {
    if (!supportsWeakRefs(self)) throw error("AttributeError", "This object has no __weakref__");
    return firstWeakRef(self) ?? None;
  };
  return new GetSetDescriptor(owner, "__weakref__", first, null);
}

function addDescriptors(type: TypeObj, { hasDict, hasWeakRefs }: Additions): void {
  const { policies } = currentProfile();
  addMembers(type);
  const add = (make: typeof dictDescriptor, flag: number): void => {
    const descriptor = make(policies.dictDescriptorsShared ? objectType : type);
    type.flags |= flag;
    if (!type.attributes.has(descriptor.name)) type.attributes.set(descriptor.name, descriptor);
  };
  if (hasDict) add(dictDescriptor, Flag.MANAGED_DICT);
  if (hasWeakRefs) add(weakRefDescriptor, Flag.MANAGED_WEAKREF);
}

function callCreationHooks(type: TypeObj, keywords: Keywords): void {
  for (const [name, value] of [...type.attributes]) {
    const setName = lookupSpecial(value, "__set_name__");
    if (setName) call(setName, [type, str(name)]);
  }
  if (!type.mro.includes(type)) throw worded("super-of-stranger", { name: type.tp_name });
  const hook = type.mro.slice(type.mro.indexOf(type) + 1).find((base) => base.attributes.has("__init_subclass__"))
    ?.attributes.get("__init_subclass__");
  if (hook) call(hook.type.slots.tp_descr_get?.(hook, null, type) ?? hook, [], keywords);
}

/** `type.__new__`. */
export function newClass(metaclass: TypeObj, args: readonly Obj[], keywords: Keywords): Obj {
  const [{ value: name }, given, namespace] = argumentsOf(args);
  const bases = given.items.length ? given : tuple([objectType]);
  if (given.items.some((base) => !(base instanceof TypeObj) && getOptionalAttribute(base, "__mro_entries__"))) {
    throw typeError("type() doesn't support MRO entry resolution; use types.new_class()");
  }
  const winner = winningMetaclass(metaclass, given.items);
  if (winner !== metaclass && winner.slots.tp_new !== typeType.slots.tp_new) {
    if (!winner.slots.tp_new) throw typeError(`cannot create '${winner.tp_name}' instances`);
    return winner.slots.tp_new(winner, args, keywords);
  }
  const base = layoutBase(bases.items);
  const additions = additionsOf(name, bases.items as TypeObj[], base, namespace);
  if (name.includes("\0")) throw error("ValueError", "type name must not contain null characters");

  const type = allocateType(winner, name, bases, base);
  // CPython copies the namespace first, and the collector's order follows from that.
  track(type);
  for (const [key, value] of namespace.entries) if (typeof key === "string") type.attributes.set(key, value);
  const [qualname, doc] = [type.attributes.get("__qualname__"), type.attributes.get("__doc__")];
  // CPython takes the module from the calling frame. A host stands for the main script.
  if (!type.attributes.has("__module__")) type.attributes.set("__module__", str("__main__"));
  type.name = name;
  if (qualname && !(qualname instanceof StrObj)) {
    throw typeError(`type __qualname__ must be a str, not ${qualname.type.tp_name}`);
  }
  type.qualname = qualname instanceof StrObj ? qualname.value : name;
  type.attributes.delete("__qualname__");
  type.doc = doc instanceof StrObj ? doc.value : null;
  type.flags = Flag.HEAPTYPE | Flag.BASETYPE | Flag.HAVE_GC;
  addFields(type, additions.names);
  type.slots = {
    tp_dealloc: subtypeDealloc,
    tp_alloc: allocate,
    tp_free: freeCollected,
    tp_traverse: subtypeTraverse,
    tp_clear: subtypeClear,
  };
  setResolutionOrder(type, resolutionOrder(type));
  fillAndInherit(type, [], () => addDescriptors(type, additions));
  finishReadying(type);
  updateAllSlots(type);
  callCreationHooks(type, keywords);
  return type;
}

/** `types.new_class`: all that a `class` statement does, with `body` to fill the namespace in. */
export function runClassStatement(name: Obj, written: TupleObj, given: Keywords, body: Obj | null): Obj {
  const resolverOf = (base: Obj): Obj | null =>
    base instanceof TypeObj ? null : getOptionalAttribute(base, "__mro_entries__");
  const items = written.items.flatMap((base) => {
    const resolve = resolverOf(base);
    const entries = resolve && call(resolve, [written]);
    if (entries && !(entries instanceof TupleObj)) throw typeError("__mro_entries__ must return a tuple");
    return entries ? (entries as TupleObj).items : [base];
  });
  const isAsWritten = items.length === written.items.length && items.every((base, at) => base === written.items[at]);
  const bases = isAsWritten ? written : tuple(items);
  const keywords = new Map(given);
  const named = keywords.get("metaclass") ?? items[0]?.type ?? typeType;
  keywords.delete("metaclass");
  const metaclass = named instanceof TypeObj ? winningMetaclass(named, items) : named;
  const prepare = getOptionalAttribute(metaclass, "__prepare__");
  const namespace = prepare ? call(prepare, [name, bases], keywords) : new DictObj();
  if (body) call(body, [namespace]);
  if (!isAsWritten) setItem(namespace, str("__orig_bases__"), written);
  return call(metaclass, [name, bases, namespace], keywords);
}
