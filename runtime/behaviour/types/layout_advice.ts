// What to tell the author of a type whose sizes or flags do not fit together, or do not fit its base's.
import { at, capitalized, nameType } from "../../core/errors/naming.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { TypeFlag } from "../../facts/flags.ts";

/** A part of an instance that is either managed or at an offset. */
export interface ManagedPart {
  readonly bit: number;
  readonly flag: string;
  readonly key: "dictoffset" | "weakrefoffset";
  readonly field: string;
}

/** The class that first has what `type` inherits. */
function sourceOf(type: TypeObj, has: (each: TypeObj) => boolean): TypeObj {
  return type.mro.findLast(has) ?? type;
}

function sourceOfItems(type: TypeObj): TypeObj {
  return sourceOf(type, (each) => each.tp_itemsize !== 0);
}

export function fixForVariableSizeBase(base: TypeObj): string {
  if ("Py_tp_inherit_itemsize" in currentProfile().slots) {
    return `The base ${nameType(base)} has items. If they lie at the end, add Py_tp_inherit_itemsize.`;
  }
  const owner = sourceOfItems(base);
  const items = owner === base ? "its items" : `the items of ${nameType(owner)}`;
  return `The base ${nameType(base)} keeps ${items} where the new data would go. ` +
    (owner.isBuiltin
      ? "Ask for no extra size, and keep the data in a managed dict; or hold such an object in a field instead."
      : `Give '${owner.tp_name}' Py_TPFLAGS_ITEMS_AT_END, and have it find its items with PyObject_GetItemData.`);
}

export function fixForItemsNotAtEnd(type: TypeObj): string {
  const subject = capitalized(nameType(type));
  if (!type.tp_itemsize) {
    return `${subject} has no items: its itemsize is 0. For the data that a type adds, use PyObject_GetTypeData.`;
  }
  const owner = sourceOfItems(type);
  return owner.isBuiltin
    ? `The items of ${nameType(owner)} are at a fixed offset. Read them with that type's own functions.`
    : `${subject} lacks Py_TPFLAGS_ITEMS_AT_END. Add it to the flags of ${
      owner === type ? "that type" : `its base ${nameType(owner)}, which has the items`
    }.`;
}

export function fixForSmallSize(type: TypeObj): string {
  const base = type.base!;
  const [size, needed] = [type.tp_basicsize, base.tp_basicsize];
  const relative = "Py_tp_extra_basicsize" in currentProfile().slots
    ? `Py_tp_extra_basicsize (in a spec, a basicsize of -${size})`
    : `a basicsize of -${size}`;
  const mayBeRelative = type.isHeapType && size > 0 && (!base.tp_itemsize || base.has(TypeFlag.ITEMS_AT_END));
  return `'${type.tp_name}' has ${size} bytes, but its base, ${nameType(base)}, needs ${needed}. ` +
    `Start the struct with ${base.base ? "the base's" : "PyObject"} and give its whole size` +
    (mayBeRelative ? `; or, if the ${size} bytes are the type's own, ask for them with ${relative}.` : ".");
}

export function fixForMissingTraverse(type: TypeObj): string {
  const [name, base] = [`'${type.tp_name}'`, type.base!];
  const slot = type.isHeapType ? "Py_tp_traverse" : "tp_traverse";
  if (!base.has(TypeFlag.HAVE_GC)) {
    return `${name} sets Py_TPFLAGS_HAVE_GC. Add a ${slot} that visits what an instance holds, or clear the flag.`;
  }
  if (!base.slots.tp_traverse) {
    const source = sourceOf(base, (each) => each.has(TypeFlag.HAVE_GC));
    return `${name} has Py_TPFLAGS_HAVE_GC from ${
      nameType(source)
    }, which has no tp_traverse to inherit. Add one there.`;
  }
  return `${name} sets Py_TPFLAGS_HAVE_GC itself, and so does not inherit the tp_traverse of ${nameType(base)}. ` +
    `Leave out the flag${type.slots.tp_clear ? " and tp_clear" : ""} to inherit both flag and function, ` +
    `or add a ${slot} that calls the base's.`;
}

export function fixForManagedWithoutGc(type: TypeObj, { bit, flag }: ManagedPart): string {
  const [name, base] = [`'${type.tp_name}'`, type.base!];
  const source = sourceOf(type, (each) => each.has(bit));
  const has = source === type ? `${name} sets ${flag}` : `${name} inherits ${flag} from ${nameType(source)}`;
  const { tp_traverse, tp_clear } = type.slots;
  const lost = base.has(TypeFlag.HAVE_GC) && (tp_traverse || tp_clear)
    ? `, and its own ${tp_traverse ? "tp_traverse" : "tp_clear"} keeps it from inheriting the base's GC flag`
    : "";
  return `${has}${lost}. Add Py_TPFLAGS_HAVE_GC to its flags${tp_traverse ? "" : ", and a Py_tp_traverse"}.`;
}

export function fixForManagedWithOffset(type: TypeObj, { bit, flag, key, field }: ManagedPart): string {
  const name = `'${type.tp_name}'`;
  const offset = type.layout[key];
  const flagged = sourceOf(type, (each) => each.has(bit));
  const placed = sourceOf(type, (each) => each.layout[key] === offset);
  if (placed !== type) {
    const inherited = `${name} inherits a ${field} of ${offset} from ${nameType(placed)}`;
    return flagged === type
      ? `${inherited}, so it needs no ${flag}. Clear the flag.`
      : `${inherited}, and ${flag} from ${nameType(flagged)}. Use the same way in both bases.`;
  }
  const member = type.members.find((each) => each.name === `__${field.slice("tp_".length)}__`);
  const own = member ? `the ${member.name} member${at(member.place.origin)}` : `its ${field}`;
  return flagged === type
    ? `${name} has both ${flag} and ${own}. Keep one of them.`
    : `${name} inherits ${flag} from ${nameType(flagged)}. Remove ${own}.`;
}
