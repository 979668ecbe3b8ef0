// `type(name, bases, namespace)`, which is what a `class` statement and `PyErr_NewException` come to.
import { error, notEmulated, typeError } from "../../core/errors/raise.ts";
import { track } from "../../core/lifetime/tracking.ts";
import { objectType, typeType } from "../../core/objects/builtin_types.ts";
import { GetSetDescriptor } from "../../core/objects/callables.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { DictObj, None, str, StrObj, tuple, TupleObj } from "../../core/objects/values.ts";
import { firstWeakRef, supportsWeakRefs } from "../../core/objects/weakref.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { TypeFlag as Flag } from "../../facts/flags.ts";
import { freeCollected, subtypeClear, subtypeDealloc, subtypeTraverse } from "../instances/destroy.ts";
import { getInstanceDict, setInstanceDict } from "../instances/dict.ts";
import { allocate } from "../instances/layout.ts";
import { lookupSpecial } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { updateAllSlots } from "../slots/update.ts";
import { allocateType, setResolutionOrder } from "./construct.ts";
import { layoutBase, resolutionOrder, winningMetaclass } from "./hierarchy.ts";
import { fillAndInherit, finishHeapType } from "./ready.ts";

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

function addDictAndWeakrefs(type: TypeObj, base: TypeObj): void {
  const { policies } = currentProfile();
  const add = (make: typeof dictDescriptor, flag: number): void => {
    const descriptor = make(policies.dictDescriptorsShared ? objectType : type);
    type.flags |= flag;
    if (!type.attributes.has(descriptor.name)) type.attributes.set(descriptor.name, descriptor);
  };
  const { dictoffset, weakrefoffset, itemsize } = base.layout;
  if (!dictoffset) add(dictDescriptor, Flag.MANAGED_DICT);
  if (!weakrefoffset && (!itemsize || policies.weakrefsWithItems)) add(weakRefDescriptor, Flag.MANAGED_WEAKREF);
}

function callCreationHooks(type: TypeObj, keywords: Keywords): void {
  for (const [name, value] of [...type.attributes]) {
    const setName = lookupSpecial(value, "__set_name__");
    if (setName) call(setName, [type, str(name)]);
  }
  const hook = type.mro.slice(1).find((base) => base.attributes.has("__init_subclass__"))?.lookup("__init_subclass__");
  if (hook) call(hook.type.slots.tp_descr_get?.(hook, null, type) ?? hook, [], keywords);
}

/** `type.__new__`. */
export function newClass(metaclass: TypeObj, args: readonly Obj[], keywords: Keywords): Obj {
  const [{ value: name }, given, namespace] = argumentsOf(args);
  const bases = given.items.length ? given : tuple([objectType]);
  const winner = winningMetaclass(metaclass, given.items);
  if (winner !== metaclass && winner.slots.tp_new !== typeType.slots.tp_new) {
    if (!winner.slots.tp_new) throw typeError(`cannot create '${winner.tp_name}' instances`);
    return winner.slots.tp_new(winner, args, keywords);
  }
  const base = layoutBase(bases.items);
  if (namespace.entries.has("__slots__")) throw notEmulated("__slots__");

  const type = allocateType(winner, name, bases, base);
  // CPython copies the namespace first, and the collector's order follows from that.
  track(type);
  for (const [key, value] of namespace.entries) if (typeof key === "string") type.attributes.set(key, value);
  const [qualname, doc] = [type.attributes.get("__qualname__"), type.attributes.get("__doc__")];
  // CPython takes the module from the calling frame. A host stands for the main script.
  if (!type.attributes.has("__module__")) type.attributes.set("__module__", str("__main__"));
  type.name = name;
  type.qualname = qualname instanceof StrObj ? qualname.value : name;
  type.attributes.delete("__qualname__");
  type.doc = doc instanceof StrObj ? doc.value : null;
  type.flags = Flag.HEAPTYPE | Flag.BASETYPE | Flag.HAVE_GC;
  type.ownLayout = base.layout;
  type.slots = {
    tp_dealloc: subtypeDealloc,
    tp_alloc: allocate,
    tp_free: freeCollected,
    tp_traverse: subtypeTraverse,
    tp_clear: subtypeClear,
  };
  setResolutionOrder(type, resolutionOrder(type));
  fillAndInherit(type, [], () => addDictAndWeakrefs(type, base));
  finishHeapType(type);
  updateAllSlots(type);
  callCreationHooks(type, keywords);
  return type;
}
