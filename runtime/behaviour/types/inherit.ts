// What a type takes from its bases: sizes, flags and slots.
import { freeCollected, freeObject } from "../instances/destroy.ts";
import { PrivateFlag, SUBCLASS_FLAGS, TypeFlag as Flag } from "../../facts/flags.ts";
import { TABLE_FIELDS, type TypeObj } from "../../core/objects/type.ts";
import { byField } from "../../core/objects/natives.ts";

const MATCHING_FLAGS = Flag.SEQUENCE | Flag.MAPPING;

/** Slots that are not simply taken from the first class along the MRO that defines them. */
const INHERITED_SPECIALLY = new Set([
  "tp_new",
  "tp_vectorcall",
  "tp_del",
  "am_send",
  "tp_traverse",
  "tp_clear",
  "tp_free",
  "tp_getattr",
  "tp_getattro",
  "tp_setattr",
  "tp_setattro",
  "tp_richcompare",
  "tp_hash",
]);

function ownSlotsOf(type: TypeObj): string[] {
  const slots = byField(type);
  return type.ownSlots ??= Object.keys(slots).filter((field) => {
    return slots[field] && !INHERITED_SPECIALLY.has(field) &&
      !(type.base && byField(type.base)[field] === slots[field]);
  });
}

function inheritFromLayoutBase(type: TypeObj, base: TypeObj): void {
  const { slots } = type;
  if (!type.has(Flag.HAVE_GC) && base.has(Flag.HAVE_GC) && !slots.tp_traverse && !slots.tp_clear) {
    type.flags |= Flag.HAVE_GC;
    slots.tp_traverse = base.slots.tp_traverse;
    slots.tp_clear = base.slots.tp_clear;
  }
  type.flags |= base.flags & (Flag.MANAGED_DICT | Flag.MANAGED_WEAKREF | Flag.ITEMS_AT_END | SUBCLASS_FLAGS);
  type.privateFlags |= base.privateFlags & PrivateFlag.MATCH_SELF;
  if (!type.ownLayout) return;
  const [own, inherited] = [type.ownLayout, base.layout];
  type.ownLayout = {
    basicsize: own.basicsize || inherited.basicsize,
    itemsize: own.itemsize || inherited.itemsize,
    dictoffset: own.dictoffset || inherited.dictoffset,
    weakrefoffset: own.weakrefoffset || inherited.weakrefoffset,
  };
}

function hasPlaceFor(type: TypeObj, field: string): boolean {
  const prefix = field.slice(0, 2);
  return !(prefix in TABLE_FIELDS) || type.hasTable(prefix as keyof typeof TABLE_FIELDS);
}

function inheritSlots(type: TypeObj, base: TypeObj): void {
  const { slots } = type;
  const from = base.slots;
  if (!slots.tp_getattr && !slots.tp_getattro) {
    if (from.tp_getattr) slots.tp_getattr = from.tp_getattr;
    slots.tp_getattro = from.tp_getattro;
  }
  if (!slots.tp_setattr && !slots.tp_setattro) {
    if (from.tp_setattr) slots.tp_setattr = from.tp_setattr;
    slots.tp_setattro = from.tp_setattro;
  }
  // Equality and hashing must agree, so they come as a pair or not at all.
  if (!slots.tp_richcompare && !slots.tp_hash && !type.attributes.has("__eq__") && !type.attributes.has("__hash__")) {
    slots.tp_richcompare = from.tp_richcompare;
    slots.tp_hash = from.tp_hash;
  }
  type.vectorcallOffset ||= base.vectorcallOffset;
  if (!slots.tp_call) type.flags |= base.flags & Flag.HAVE_VECTORCALL;
  const fields = byField(type);
  // A static type has nowhere to put the slots of a table that it lacks.
  const lacksTables = !type.isHeapType && !type.isBuiltin;
  for (const field of ownSlotsOf(base)) {
    if (!lacksTables || hasPlaceFor(type, field)) fields[field] ??= byField(base)[field];
  }
  if (from.tp_descr_get && slots.tp_descr_get === from.tp_descr_get && type.has(Flag.IMMUTABLETYPE)) {
    type.flags |= base.flags & Flag.METHOD_DESCRIPTOR;
  }
  if (type.ownLayout && !type.ownLayout.dictoffset && base.layout.dictoffset !== (base.base?.layout.dictoffset ?? 0)) {
    type.ownLayout = { ...type.ownLayout, dictoffset: base.layout.dictoffset };
  }
  if (slots.tp_free) return;
  if (type.has(Flag.HAVE_GC) === base.has(Flag.HAVE_GC)) {
    if (from.tp_free !== base.base?.slots.tp_free) slots.tp_free = from.tp_free;
  } else if (type.has(Flag.HAVE_GC) && from.tp_free === freeObject) slots.tp_free = freeCollected;
}

export function inherit(type: TypeObj): void {
  if (type.base) inheritFromLayoutBase(type, type.base);
  for (let index = 1; index < type.mro.length; index++) {
    const base = type.mro[index];
    inheritSlots(type, base);
    if (!type.has(MATCHING_FLAGS)) type.flags |= base.flags & MATCHING_FLAGS;
  }
}
