import { TypeFlag } from "../flags.ts";
import type { Profile } from "../profiles/profile.ts";
import { type SlotDefinition, type UnionMember, unionMemberOf } from "./table.ts";

/** A row of a profile's slot table, with what follows from it. */
export interface Slot extends SlotDefinition {
  readonly name: string;
  /** The name without `Py_`: the key in a type's slots. */
  readonly field: string;
  readonly member: UnionMember;
  /** Its place in the table. */
  readonly index: number;
}

/** A profile's slots and flags, indexed for reading arrays. */
export interface KnownSlots {
  readonly all: readonly Slot[];
  readonly type: ReadonlyMap<number, Slot>;
  readonly module: ReadonlyMap<number, Slot>;
  /** The `PySlot_*` flags that have an effect. */
  readonly slotFlags: number;
  /** The `Py_TPFLAGS_*` flags that the profile lacks. */
  readonly missingTypeFlags: number;
}

export function indexSlots(table: Readonly<Record<string, SlotDefinition>>): Slot[] {
  // Every row gets every key, in one order, so that all rows have one shape.
  return Object.entries(table).map(([name, row], index) => ({
    name,
    field: name.replace(/^Py_/, ""),
    member: unionMemberOf(row.value),
    index,
    id: row.id,
    alias: row.alias,
    owner: row.owner,
    value: row.value,
    since: row.since,
    nulls: row.nulls,
    repeats: row.repeats,
    mustBeStatic: row.mustBeStatic,
    methods: row.methods,
    operator: row.operator,
    apply: row.apply,
  }));
}

const cache = new WeakMap<Profile, KnownSlots>();

export function knownSlots(profile: Profile): KnownSlots {
  let known = cache.get(profile);
  if (!known) cache.set(profile, known = index(profile));
  return known;
}

function index(profile: Profile): KnownSlots {
  const all = indexSlots(profile.slots);
  const byId = (owner: "type" | "module"): Map<number, Slot> =>
    new Map(
      all.filter((slot) => slot.owner === owner || slot.owner === "both")
        .flatMap((slot) => [[slot.alias ?? slot.id, slot], [slot.id, slot]] as const),
    );
  const union = (flags: Readonly<Record<string, number>>, counts: (name: string) => boolean): number =>
    Object.entries(flags).reduce((sum, [name, bit]) => counts(name) ? sum | bit : sum, 0);
  return {
    all,
    type: byId("type"),
    module: byId("module"),
    slotFlags: union(profile.flags, (name) => name.startsWith("PySlot_")),
    missingTypeFlags: union(TypeFlag, (name) => !(`Py_TPFLAGS_${name}` in profile.flags)),
  };
}
