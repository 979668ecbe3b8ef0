import { typeDataOffset } from "../instances/layout.ts";
import { TypeFlag } from "../../facts/flags.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { MEMBER_C_TYPES, scalarOf } from "./members.ts";

/** A run of bytes in an instance. */
export interface Region {
  /** What the bytes are: `fields` belong to a type of absolute size, and `data` to one of relative size. */
  readonly kind: "header" | "fields" | "padding" | "data" | "items";
  /** The type that they belong to. */
  readonly owner: string;
  /** Where they start. */
  readonly offset: number;
  /** How many there are; for `items`, the size of each. */
  readonly size: number;
  /** The members that start in them. */
  readonly members: readonly { name: string; type: string; offset: number; size: number }[];
}

/** An instance of `type`, from its header to its items. */
export function regionsOf(type: TypeObj): Region[] {
  const chain: TypeObj[] = [];
  for (let each: TypeObj | null = type; each; each = each.base) chain.unshift(each);
  const members = chain.flatMap((each) => each.members)
    .map(({ name, code, offset }) => ({
      name,
      type: MEMBER_C_TYPES[code] ?? "?",
      offset,
      size: scalarOf(code)?.size ?? 0,
    }))
    .sort((a, b) => a.offset - b.offset);
  const regions: Region[] = [];
  const add = (kind: Region["kind"], owner: TypeObj, offset: number, end: number): void => {
    const inside = members.filter((member) =>
      member.offset >= offset && (member.offset < end || end === type.tp_basicsize)
    );
    if (end > offset) regions.push({ kind, owner: owner.tp_name, offset, size: end - offset, members: inside });
  };
  add("header", chain[0], 0, currentProfile().layouts.object.basicsize);
  for (const each of chain.slice(1)) {
    const start = each.extendsBase ? typeDataOffset(each.base!) : each.base!.tp_basicsize;
    add("padding", each, each.base!.tp_basicsize, start);
    add(each.extendsBase ? "data" : "fields", each, start, each.tp_basicsize);
  }
  const owner = chain.find((each) => each.tp_itemsize);
  if (!owner) return regions;
  // Without Py_TPFLAGS_ITEMS_AT_END, items stay where the type that introduced them put them.
  const { tp_basicsize: offset } = type.has(TypeFlag.ITEMS_AT_END) ? type : owner;
  return [...regions, { kind: "items", owner: owner.tp_name, offset, size: type.tp_itemsize, members: [] }];
}
