// `__slots__`: which fields, and whether a dict and weak references, a class adds to its base.

import { error, typeError, worded } from "../../core/errors/raise.ts";
import { MemberType } from "../../core/objects/member.ts";
import { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { DictObj, StrObj } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { itemsOf } from "../protocols/iteration.ts";
import { quote } from "../protocols/text.ts";
import { memberFrom } from "./layout.ts";

export interface Additions {
  /** The fields' names, mangled and sorted; null without `__slots__`. */
  readonly names: readonly string[] | null;
  readonly hasDict: boolean;
  readonly hasWeakRefs: boolean;
}

/** These are taken out of the namespace, so a field of that name conflicts with nothing. */
const CONSUMED = ["__qualname__", "__classcell__", "__classdictcell__"];

function mangled(name: string, className: string): string {
  const stem = className.replace(/^_+/, "");
  return name.startsWith("__") && !name.endsWith("__") && stem ? `_${stem}${name}` : name;
}

function nameOf(item: Obj): string {
  if (!(item instanceof StrObj)) throw typeError(`__slots__ items must be strings, not '${item.type.tp_name}'`);
  if (!/^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(item.value)) throw typeError("__slots__ must be identifiers");
  return item.value;
}

export function additionsOf(name: string, bases: readonly TypeObj[], base: TypeObj, { entries }: DictObj): Additions {
  const { slotsWithItems, weakrefsWithItems } = currentProfile().policies;
  const { dictoffset, weakrefoffset, itemsize } = base.layout;
  const declared = entries.get("__slots__");
  const mayAddWeakRefs = !weakrefoffset && (!itemsize || weakrefsWithItems);
  if (!declared) return { names: null, hasDict: !dictoffset, hasWeakRefs: mayAddWeakRefs };

  const items = declared instanceof StrObj ? [declared] : itemsOf(declared);
  if (items.length && itemsize && !slotsWithItems) throw worded("slots-with-items", { base: base.tp_name });
  const mayTakeWeakRefs = mayAddWeakRefs || !weakrefoffset && slotsWithItems;
  const isFree = new Map([["__dict__", !dictoffset], ["__weakref__", mayTakeWeakRefs]]);
  const given = items.map((item) => {
    const slot = nameOf(item);
    if (isFree.get(slot) === false) throw typeError(`${slot} slot disallowed: we already got one`);
    if (isFree.has(slot)) isFree.set(slot, false);
    return slot;
  });
  const names = given.filter((slot) => !isFree.has(slot)).map((slot) => mangled(slot, name));
  const taken = names.find((slot) => entries.has(slot) && !CONSUMED.includes(slot));
  if (taken) throw error("ValueError", `${quote(taken)} in __slots__ conflicts with class variable`);
  if (names.length && itemsize && !base.has(TypeFlag.TUPLE_SUBCLASS)) {
    throw worded("slots-with-items", { base: base.tp_name });
  }
  // What any other base's instances have, this class's must have too.
  const others = bases.filter((each) => each !== base).map(({ layout }) => layout);
  return {
    names: names.sort(),
    hasDict: given.includes("__dict__") || !dictoffset && others.some((each) => each.dictoffset),
    hasWeakRefs: given.includes("__weakref__") || mayTakeWeakRefs && others.some((each) => each.weakrefoffset),
  };
}

/** Lays the fields out after the base's. */
export function addFields(type: TypeObj, names: readonly string[] | null): void {
  const [{ layout }, { pointer }] = [type.base!, currentProfile().sizes];
  type.slotNames = names;
  type.ownLayout = names?.length ? { ...layout, basicsize: layout.basicsize + names.length * pointer } : layout;
  if (!names) return;
  type.members = names.map((name, index) =>
    memberFrom({ name, type: MemberType.OBJECT_EX, offset: layout.basicsize + index * pointer }, 0, {})
  );
}
