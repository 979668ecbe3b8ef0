// `PyType_Ready`: fills a type's dict, lets it inherit, and checks the result.
import type { Place } from "../../core/errors/hint.ts";
import { refuse } from "../../core/errors/report.ts";
import { deallocOwner, freeObject } from "../instances/destroy.ts";
import { hasInlineValues } from "../instances/dict.ts";
import { builtinSize } from "../instances/layout.ts";
import { objectType } from "../../core/objects/builtin_types.ts";
import { FunctionObj, MemberDescriptor, SlotWrapper } from "../../core/objects/callables.ts";
import { PrivateFlag, TypeFlag as Flag } from "../../facts/flags.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { None, strOrNone } from "../../core/objects/values.ts";
import { unhashable } from "../protocols/compare.ts";
import type { Slot } from "../../facts/slots/known.ts";
import { byField, isAdapted } from "../../core/objects/natives.ts";
import { hasWrapper, specialMethodsOf } from "../slots/special_methods.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { NEW_METHOD } from "./construct.ts";
import { inherit } from "./inherit.ts";
import { fixForManagedWithOffset, fixForManagedWithoutGc, fixForMissingTraverse } from "./layout_advice.ts";
import { splitDoc } from "./names.ts";

function settleNew(type: TypeObj): void {
  const { slots, base } = type;
  if (!slots.tp_new && base === objectType && !type.isHeapType) type.flags |= Flag.DISALLOW_INSTANTIATION;
  if (type.has(Flag.DISALLOW_INSTANTIATION)) slots.tp_new = undefined;
  else if (!slots.tp_new) slots.tp_new = base!.slots.tp_new;
  else if (!type.isBuiltin || slots.tp_new !== base?.slots.tp_new) {
    type.attributes.set("__new__", new FunctionObj(NEW_METHOD, type));
  }
}

function addSpecialMethods(type: TypeObj, given: readonly Slot[]): void {
  for (const slot of given) {
    const code = byField(type)[slot.field];
    if (!code) continue;
    for (const special of specialMethodsOf(slot)) {
      if (!hasWrapper(special) || type.attributes.has(special.name)) continue;
      type.attributes.set(special.name, code === unhashable ? None : new SlotWrapper(type, special, code));
    }
  }
}

/** `given` lists the slots that the type sets, in the table's order. `addAttributes` adds methods and members. */
export function fillAndInherit(type: TypeObj, given: readonly Slot[], addAttributes?: () => void): void {
  const { attributes, slots } = type;
  settleNew(type);
  addSpecialMethods(type, given);
  addAttributes?.();
  if (!attributes.has("__doc__")) attributes.set("__doc__", strOrNone(splitDoc(type.tp_name, type.doc).text));
  inherit(type);
  if (!slots.tp_hash && !attributes.has("__hash__")) {
    attributes.set("__hash__", None);
    slots.tp_hash = unhashable;
    type.losesHash = true;
  }
  type.flags |= Flag.READY;
}

const MANAGED = [
  { bit: Flag.MANAGED_DICT, flag: "Py_TPFLAGS_MANAGED_DICT", key: "dictoffset", field: "tp_dictoffset" },
  { bit: Flag.MANAGED_WEAKREF, flag: "Py_TPFLAGS_MANAGED_WEAKREF", key: "weakrefoffset", field: "tp_weaklistoffset" },
] as const;

/** The rest of readying a type that is not built in. `place` is where its flags are given, and `freePlace` its `tp_free`. */
export function finishReadying(type: TypeObj, place?: Place, freePlace = place): void {
  const { layouts, policies } = currentProfile();
  const name = type.tp_name;
  const collected = type.has(Flag.HAVE_GC);
  if (collected && type.has(Flag.BASETYPE) && (type.slots.tp_free ?? freeObject) === freeObject) {
    refuse("gc-with-plain-free", { name }, freePlace);
  }
  for (const part of MANAGED) {
    const { bit, flag, key, field } = part;
    if (!type.has(bit)) continue;
    // ModuleSpec is an ordinary Python class, so it has this build's marker for each managed offset.
    const marker = layouts.ModuleSpec[key];
    if (type.layout[key] && type.layout[key] !== marker) {
      refuse("managed-with-offset", { name, flag, field, fix: fixForManagedWithOffset(type, part) }, place);
    }
    type.ownLayout = { ...type.layout, [key]: marker };
    if (collected) continue;
    if (policies.managedNeedsGc) {
      refuse("managed-without-gc", { name, flag, fix: fixForManagedWithoutGc(type, part) }, place);
    } else type.flaw = `has ${flag} but not Py_TPFLAGS_HAVE_GC, so it is freed at the wrong address`;
  }
  if (type.has(Flag.MANAGED_DICT)) {
    if (!type.isHeapType) refuse("managed-in-static-type", { name }, place);
    if (hasInlineValues(type) && !policies.inlineValuesNeedObjectNew) type.privateFlags |= PrivateFlag.INLINE_VALUES;
  }
  const destroyer = isAdapted(deallocOwner(type).slots.tp_dealloc!) ? null : type.builtin;
  if (!collected && destroyer?.has(Flag.HAVE_GC)) {
    type.flaw = `lacks Py_TPFLAGS_HAVE_GC, so the dealloc of '${destroyer.tp_name}' unlinks a header that is not there`;
  }
  if (collected && !type.slots.tp_traverse) {
    refuse("gc-without-traverse", { name, fix: fixForMissingTraverse(type) }, place);
  }
  const { dictoffset, basicsize } = type.layout;
  if (!type.has(Flag.MANAGED_DICT) && dictoffset < layouts.object.basicsize && dictoffset + basicsize <= 0) {
    refuse("offset-out-of-bounds/negative", { name }, place);
  }
  const lastPointer = Math.max(dictoffset, type.layout.weakrefoffset, type.vectorcallOffset) +
    currentProfile().sizes.pointer;
  if (basicsize < Math.max(type.base!.tp_basicsize, builtinSize(type), lastPointer)) {
    type.flaw = `has ${basicsize} bytes, too few for its own fields`;
  }
  type.hasPlainDealloc = type.isHeapType && !collected && type.builtin === objectType &&
    deallocOwner(type) === objectType && type.slots.tp_free === freeObject;
  listAsSubclass(type);
}

export function listAsSubclass(type: TypeObj): void {
  for (const base of type.bases) if (!base.isBuiltin) (base.subclasses ??= new Set()).add(type);
}

export function addMembers(type: TypeObj): void {
  for (const member of type.members) {
    if (!type.attributes.has(member.name)) type.attributes.set(member.name, new MemberDescriptor(type, member));
  }
}
