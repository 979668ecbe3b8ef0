// Works out a new type's sizes and offsets (PEP 697), and checks them.
import type { Place } from "../../core/errors/hint.ts";
import { refuse } from "../../core/errors/report.ts";
import { alignUp } from "../../core/memory/scalars.ts";
import { objectType } from "../../core/objects/builtin_types.ts";
import { type Member, MemberType } from "../../core/objects/member.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { useOptionalString, useString } from "../../core/use.ts";
import { MemberFlag, TypeFlag } from "../../facts/flags.ts";
import type { Layout } from "../../facts/profiles/profile.ts";
import type { PyMemberDef } from "../../facts/structs.ts";
import { typeDataOffset } from "../instances/layout.ts";
import { placeOfRow } from "../slots/values.ts";
import type { TypeDefinition } from "./definition.ts";
import { fixForSmallSize, fixForVariableSizeBase } from "./layout_advice.ts";

export interface PlannedLayout {
  layout: Layout;
  vectorcallOffset: number;
  members: Member[];
}

function mayExtendItems(definition: TypeDefinition, base: TypeObj): boolean {
  // Without the flag, PEP 697's draft asks for the item size, by its slot or as a number.
  if ("Py_tp_inherit_itemsize" in currentProfile().slots) {
    return definition.entries.has("tp_inherit_itemsize") || definition.itemsize !== 0;
  }
  return ((base.flags | definition.flags) & TypeFlag.ITEMS_AT_END) !== 0;
}

/** The offset that a member such as `__dictoffset__` declares. */
function specialOffset(name: string, rows: readonly PyMemberDef[], members: readonly Member[]): number {
  const index = members.findLastIndex((member) => member.name === name);
  if (index < 0) return 0;
  const { code, offset, place } = members[index];
  if (!currentProfile().policies.relativeSpecialMembers) return rows[index].offset ?? 0;
  if (code !== MemberType.PYSSIZET) refuse("special-member/type", { member: name }, place);
  else if ((rows[index].flags! & ~MemberFlag.RELATIVE_OFFSET) !== MemberFlag.READONLY) {
    refuse("special-member/flags", { member: name }, place);
  }
  return offset;
}

/** `dataOffset` is where a relative offset counts from. */
export function memberFrom(row: PyMemberDef, dataOffset: number, holder: Place): Member {
  const { type: code = 0, offset = 0, flags = 0 } = row;
  const wasRelative = (flags & MemberFlag.RELATIVE_OFFSET) !== 0;
  return {
    name: useString(row.name),
    doc: useOptionalString(row.doc),
    code,
    offset: wasRelative ? dataOffset + offset : offset,
    readonly: (flags & MemberFlag.READONLY) !== 0,
    wasRelative,
    place: placeOfRow(row, holder),
  };
}

export function planLayout(definition: TypeDefinition, base: TypeObj): PlannedLayout {
  const { extraSize, itemsize, members: rows } = definition;
  const dataOffset = typeDataOffset(base);
  if (extraSize && base.tp_itemsize && !mayExtendItems(definition, base)) {
    refuse("variable-size-base", { fix: fixForVariableSizeBase(base) }, definition.at("tp_extra_basicsize"));
  }
  const basicsize = extraSize
    ? dataOffset + alignUp(extraSize, currentProfile().sizes.maxAlign)
    : definition.basicsize || base.tp_basicsize;
  const members = rows.map((row) => memberFrom(row, dataOffset, definition.at("tp_members")));
  const weakrefoffset = specialOffset("__weaklistoffset__", rows, members);
  const dictoffset = specialOffset("__dictoffset__", rows, members);
  const vectorcallOffset = specialOffset("__vectorcalloffset__", rows, members);
  return { layout: { basicsize, itemsize, dictoffset, weakrefoffset }, vectorcallOffset, members };
}

export function checkLayout(type: TypeObj, definition: TypeDefinition): void {
  // CPython trusts a type with its own allocator, as the subclasses of `dict` and `bytes` have, to know its size.
  if (type.slots.tp_alloc === objectType.slots.tp_alloc) checkBounds(type, definition);
}

/** Where each part of a type is defined. */
export type TypePlaces = Pick<TypeDefinition, "at" | "place">;

export function checkBounds(type: TypeObj, definition: TypePlaces): void {
  const { basicsize: size, weakrefoffset, dictoffset } = type.layout;
  const { tp_name: name, base } = type;

  if (size < base!.tp_basicsize) {
    const details = { name, size, base: base!.tp_name, baseSize: base!.tp_basicsize, fix: fixForSmallSize(type) };
    refuse("basicsize-too-small", details, definition.at("tp_basicsize"));
  }
  const checkOffset = (field: string, offset: number): void => {
    if (offset + currentProfile().sizes.pointer <= size) return;
    const member = type.members.find((member) => member.name === `__${field}offset__`);
    refuse("offset-out-of-bounds", { field, offset, name, size }, member?.place ?? definition.place);
  };
  checkOffset("weaklist", weakrefoffset);
  checkOffset("dict", dictoffset);
  checkOffset("vectorcall", type.vectorcallOffset);
}
