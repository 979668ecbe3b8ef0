// Keeps a type's slots in step with its special methods, after a `class` statement or an assignment.
import { FunctionObj, SlotWrapper } from "../../core/objects/callables.ts";
import { TypeFlag } from "../../facts/flags.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { None } from "../../core/objects/values.ts";
import { unhashable } from "../protocols/compare.ts";
import { notAnIterator } from "../protocols/iteration.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { NEW_METHOD } from "../types/construct.ts";
import { dispatcherFor } from "./dispatchers.ts";
import { knownSlots, type Slot } from "../../facts/slots/known.ts";
import { byField, type Native } from "../../core/objects/natives.ts";
import { specialMethodsOf } from "./special_methods.ts";

function slotsNamed(name: string): Slot[] {
  return knownSlots(currentProfile()).all.filter((slot) => slot.methods?.includes(name));
}

/** Where two slots share a special method and the type has just the other one, this one stays empty. */
function isServedByOtherSlot(type: TypeObj, slot: Slot, name: string): boolean {
  const filled = slotsNamed(name).filter(({ field }) => byField(type)[field]);
  return filled.length === 1 && filled[0] !== slot;
}

/** A slot gets a C function directly when all its special methods just wrap that one; else a dispatcher. */
function functionFor(type: TypeObj, slot: Slot): Native | undefined {
  let direct: Native | undefined;
  let mayDispatch = false;
  let mustDispatch = false;
  for (const { name, style } of specialMethodsOf(slot)) {
    const found = type.lookup(name);
    if (!found) {
      if (slot.field === "tp_iternext") direct = notAnIterator;
    } else if (found instanceof SlotWrapper && found.name === name) {
      mayDispatch ||= !isServedByOtherSlot(type, slot, name);
      const fits = found.special.style === style && type.isSubtypeOf(found.owner);
      if (fits && (!direct || direct === found.wrapped)) direct = found.wrapped;
      else mustDispatch = true;
    } else if (slot.field === "tp_new" && found instanceof FunctionObj && found.method === NEW_METHOD) {
      direct = type.slots.tp_new;
    } else if (slot.field === "tp_hash" && found === None) {
      direct = unhashable;
    } else {
      mayDispatch = mustDispatch = true;
      if (slot.field === "tp_call") type.flags &= ~TypeFlag.HAVE_VECTORCALL;
    }
  }
  return direct && !mustDispatch ? direct : mayDispatch ? dispatcherFor(slot) : undefined;
}

function update(type: TypeObj, slot: Slot): void {
  const slots = byField(type);
  const code = functionFor(type, slot);
  if (code || slots[slot.field]) slots[slot.field] = code;
  // The forms that take a C string have no special method, so the object forms replace them.
  if (slot.field === "tp_getattro" || slot.field === "tp_setattro") slots[slot.field.slice(0, -1)] = undefined;
  type.ownSlots = null;
}

export function updateAllSlots(type: TypeObj): void {
  for (const slot of knownSlots(currentProfile()).all) if (slot.methods) update(type, slot);
}

/** After `name` was assigned or deleted on `type`. */
export function updateSlotsNamed(type: TypeObj, name: string): void {
  for (const slot of slotsNamed(name)) update(type, slot);
  for (const subclass of type.subclasses ?? []) if (!subclass.attributes.has(name)) updateSlotsNamed(subclass, name);
}
