// A built-in's functions trust an object to have its layout, and `PyType_Ready` can give them to a type that has not.
import { crash } from "../../core/errors/crash.ts";
import { objectType } from "../../core/objects/builtin_types.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import type { Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { unhashable } from "../protocols/compare.ts";

type Code = (self: Obj, ...rest: never[]) => unknown;

/** These are given a type, or operands that they check, or are taken from `tp_base` alone. */
const UNGUARDED =
  /^(tp_(new|alloc|free|dealloc|traverse|clear)|nb_(?!inplace|bool|int$|float|index|neg|pos|abs|inv).*)$/;

function misfit({ type }: Obj, owner: TypeObj): Error {
  const [name, builtin] = [type.tp_name, owner.tp_name];
  const text = `a function of '${builtin}' was given an instance of '${name}', which has the layout of ` +
    `'${type.builtin.tp_name}'`;
  const fix = type.isSubtypeOf(owner)
    ? `PyType_Ready takes the layout from tp_base, not from tp_bases: set tp_base to the base that extends '${builtin}'.`
    : `Use it only on a subtype of '${builtin}'. PyType_Ready writes inherited slots into tp_as_* tables, so give ` +
      "each static type tables of its own.";
  return crash("bad-argument", text, { related: [["made", type.origin]] }, { fix });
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
    Object.entries(slots).map(([field, code]) => [field, UNGUARDED.test(field) ? code : guard(code)]),
  );
}
