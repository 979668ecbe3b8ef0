// A built-in's functions trust an object to have its layout, and `PyType_Ready` can give them to a type that has not.
import { crash } from "../../core/errors/crash.ts";
import { objectType } from "../../core/objects/builtin_types.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TABLE_FIELDS, type TypeObj } from "../../core/objects/type.ts";
import { currentProcess } from "../../core/state/thread.ts";
import { unhashable } from "../protocols/compare.ts";
import { fieldsOf } from "../types/tables.ts";

type Code = (self: Obj, ...rest: never[]) => unknown;

/** These are given a type, or are taken from `tp_base` alone, or have a reflected method and so check both operands. */
const UNGUARDED = new Set([
  ...["new", "alloc", "free", "dealloc", "traverse", "clear"].map((name) => `tp_${name}`),
  ...fieldsOf("nb").filter(({ methods }) => methods?.length === 2).map(({ field }) => field),
]);

function fixFor(type: TypeObj, owner: TypeObj): string {
  if (type.isSubtypeOf(owner)) {
    return `The layout comes from tp_base, not from tp_bases: set tp_base to the base that extends '${owner.tp_name}'.`;
  }
  const heirs = [...currentProcess().staticTypes].filter((each) => each.isSubtypeOf(owner));
  for (const field of Object.values(TABLE_FIELDS)) {
    for (const { tables, tp_name } of type.mro.toReversed()) {
      const heir = tables?.[field] ? heirs.find((each) => each.tables?.[field] === tables[field]) : undefined;
      if (!heir) continue;
      return `Give '${tp_name}' a ${field} of its own. It shares one with '${heir.tp_name}', and PyType_Ready has ` +
        "written that type's inherited slots into it.";
    }
  }
  return `Use that function only for a subtype of '${owner.tp_name}'.`;
}

function misfit({ type }: Obj, owner: TypeObj): Error {
  const text = `a function of '${owner.tp_name}' was given an instance of '${type.tp_name}', which has the layout of ` +
    `'${type.builtin.tp_name}'`;
  return crash("wrong-builtin-layout", text, { related: [["made", type.origin]] }, { fix: fixFor(type, owner) });
}

/** Gives a function that makes the code of a built-in type check its first argument. */
export function layoutGuard(type: TypeObj): <Guarded>(code: Guarded) => Guarded {
  const { instantiate } = type;
  if (instantiate === objectType.instantiate) return (code) => code;
  const owner = type.mro.findLast((each) => each.instantiate === instantiate)!;
  // Slots are told apart by their functions, so those that are shared stay shared.
  const shared = [undefined, unhashable, ...Object.values(objectType.slots)];
  const guarded = new Map<unknown, unknown>(shared.map((code) => [code, code]));
  return <Guarded>(code: Guarded): Guarded => {
    if (!guarded.has(code)) {
      guarded.set(code, (self: Obj, ...rest: never[]) => {
        if (self.type.instantiate !== instantiate && !self.type.builtin.isSubtypeOf(owner)) throw misfit(self, owner);
        return (code as Code)(self, ...rest);
      });
    }
    return guarded.get(code) as Guarded;
  };
}

export function guardSlots(slots: TypeSlots, guard: ReturnType<typeof layoutGuard>): TypeSlots {
  return Object.fromEntries(
    Object.entries(slots).map(([field, code]) => [field, UNGUARDED.has(field) ? code : guard(code)]),
  );
}
