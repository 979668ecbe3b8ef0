// Assigning `__class__` and `__bases__`, which is only safe between types whose instances are laid out alike.

import { typeError } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { hold, put } from "../../core/lifetime/counts.ts";
import { moduleType } from "../../core/objects/builtin_types.ts";
import { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { TupleObj } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { PrivateFlag, TypeFlag } from "../../facts/flags.ts";
import { subtypeDealloc } from "../instances/destroy.ts";
import { getInstanceDict } from "../instances/dict.ts";
import { updateAllSlots } from "../slots/update.ts";
import { setResolutionOrder } from "./construct.ts";
import { layoutBase, resolutionOrder } from "./hierarchy.ts";
import { listAsSubclass } from "./ready.ts";

const OFFSETS = ["dictoffset", "weakrefoffset"] as const;
const MANAGED = TypeFlag.MANAGED_DICT | TypeFlag.MANAGED_WEAKREF | PrivateFlag.INLINE_VALUES;

/** Whether a class changes nothing about how its base's instances are laid out and freed. */
function addsNothing(type: TypeObj): boolean {
  const { base, layout, slots } = type;
  if (!base || layout.basicsize !== base.tp_basicsize || layout.itemsize !== base.tp_itemsize) return false;
  if (slots.tp_dealloc !== subtypeDealloc && slots.tp_dealloc !== base.slots.tp_dealloc) return false;
  // Where bases may have less, the rest is compared apart.
  return currentProfile().policies.basesMayHaveLess ||
    OFFSETS.every((key) => layout[key] === base.layout[key]) &&
      type.has(TypeFlag.HAVE_GC) === base.has(TypeFlag.HAVE_GC);
}

function layoutOwner(type: TypeObj): TypeObj {
  return addsNothing(type) ? layoutOwner(type.base!) : type;
}

/** Whether two heap subclasses of one base add the same pointers to it, and nothing else. */
function addTheSame(a: TypeObj, b: TypeObj): boolean {
  if (a.base !== b.base || !a.isHeapType || !b.isHeapType) return false;
  const { pointer } = currentProfile().sizes;
  let size = a.base!.tp_basicsize;
  for (const key of OFFSETS) if (a.layout[key] === size && b.layout[key] === size) size += pointer;
  if (a.slotNames && b.slotNames) {
    if (a.slotNames.join() !== b.slotNames.join()) return false;
    size += pointer * a.slotNames.length;
  }
  return size === a.tp_basicsize && size === b.tp_basicsize;
}

/** Whether `wanted` has the same header and pointers as `type`, or with `mayLack` no others. */
function hasSameExtras(type: TypeObj, wanted: TypeObj, mayLack: boolean): boolean {
  const differing = (type.tp_flags ^ wanted.tp_flags) & (MANAGED | TypeFlag.HAVE_GC);
  return !(mayLack ? differing & wanted.tp_flags : differing) &&
    OFFSETS.every((key) => mayLack && !wanted.layout[key] || wanted.layout[key] === type.layout[key]);
}

/** `wanted` is to take the place of `type`, or of its base. */
function checkAlike(type: TypeObj, wanted: TypeObj, attribute: "__class__" | "__bases__"): void {
  const { basesMayHaveLess } = currentProfile().policies;
  const isBase = attribute === "__bases__";
  const old = isBase ? type.base! : type;
  const differs = (what: string): Raised =>
    typeError(`${attribute} assignment: '${wanted.tp_name}' ${what} differs from '${old.tp_name}'`);
  if (wanted.slots.tp_free !== old.slots.tp_free && !(isBase && basesMayHaveLess)) throw differs("deallocator");
  const [a, b] = [wanted, old].map(layoutOwner);
  const extrasFit = basesMayHaveLess
    ? hasSameExtras(type, wanted, isBase)
    : !((old.tp_flags ^ wanted.tp_flags) & MANAGED);
  if (!extrasFit || a !== b && !addTheSame(a, b)) throw differs("object layout");
}

export function setClass(object: Obj, value: Obj | null): void {
  const { type: old } = object;
  if (!value) throw typeError("can't delete __class__ attribute");
  if (!(value instanceof TypeObj)) {
    throw typeError(`__class__ must be set to a class, not '${value.type.tp_name}' object`);
  }
  const both = [old, value];
  if (both.some((each) => each.has(TypeFlag.IMMUTABLETYPE)) && !both.every((each) => each.isSubtypeOf(moduleType))) {
    throw typeError("__class__ assignment only supported for mutable types or ModuleType subclasses");
  }
  checkAlike(old, value, "__class__");
  // The attributes can no longer lie in the instance, under the old class's names.
  if (object.dict?.isInline) getInstanceDict(object);
  put(object, "type", value);
}

function checkedBases(type: TypeObj, value: Obj): TupleObj {
  const name = `${type.tp_name}.__bases__`;
  if (!(value instanceof TupleObj)) throw typeError(`can only assign tuple to ${name}, not ${value.type.tp_name}`);
  if (!value.items.length) throw typeError(`can only assign non-empty tuple to ${name}, not ()`);
  for (const base of value.items) {
    if (!(base instanceof TypeObj)) throw typeError(`${name} must be tuple of classes, not '${base.type.tp_name}'`);
    if (base.isSubtypeOf(type)) throw typeError("a __bases__ item causes an inheritance cycle");
  }
  return value;
}

function putBases(type: TypeObj, bases: TupleObj, base: TypeObj): void {
  type.bases = bases.items as TypeObj[];
  put(type, "basesTuple", bases);
  put(type, "base", base);
}

/** Works out the MRO of a class and of all below it again. `undo` gets what each had. */
function reorder(type: TypeObj, undo: [TypeObj, readonly TypeObj[]][]): void {
  const order = resolutionOrder(type);
  undo.push([type, type.mro.map(hold)]);
  setResolutionOrder(type, order);
  for (const subclass of [...type.subclasses ?? []]) reorder(subclass, undo);
}

export function setBases(type: TypeObj, value: Obj): void {
  const bases = checkedBases(type, value);
  const base = layoutBase(bases.items);
  checkAlike(type, base, "__bases__");
  const [oldBases, oldBase] = [hold(type.basesTuple!), type.base!];
  const undo: [TypeObj, readonly TypeObj[]][] = [];
  putBases(type, bases, base);
  try {
    reorder(type, undo);
  } catch (thrown) {
    for (const [each, order] of undo.reverse()) setResolutionOrder(each, order);
    putBases(type, oldBases, oldBase);
    throw thrown;
  }
  for (const each of oldBases.items as TypeObj[]) each.subclasses?.delete(type);
  listAsSubclass(type);
  if (type.listedAs) type.listedAs.count += bases.items.length - oldBases.items.length;
  for (const [each] of undo) updateAllSlots(each);
}
