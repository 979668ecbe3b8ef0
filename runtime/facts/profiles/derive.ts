import { type SlotDefinition, SLOTS } from "../slots/table.ts";
import type { Defaults, Layout, Policies, Profile, Sizes } from "./profile.ts";

/** How a profile differs from its base. Tables are merged by key; lists are replaced. */
export interface ProfileChanges {
  /** The new profile's name. */
  readonly name: string;
  /** One line about it. */
  readonly description?: string;
  /** As `"3.16"` or `"3.16.1"`. */
  readonly version?: string;
  /** Whether interpreters start without the GIL. Object headers do not grow with it: set `layouts`, or the base. */
  readonly freeThreaded?: boolean;
  /** A new pointer size also scales the built-in types. */
  readonly sizes?: Partial<Sizes>;
  /** Changes to the sizes of built-in types. */
  readonly layouts?: Readonly<Record<string, Partial<Layout>>>;
  /** `false` drops a slot, `true` takes it from CPython 3.15, and an object changes or defines one. */
  readonly slots?: Readonly<Record<string, boolean | Partial<SlotDefinition>>>;
  /** `false` drops a flag, and a number adds one. */
  readonly flags?: Readonly<Record<string, number | false>>;
  /** `false` drops a function, `true` exports it, and extension-style code defines one. */
  readonly symbols?: Profile["symbols"];
  /** The hooks that the importer looks for, in order. */
  readonly hooks?: Profile["hooks"];
  /** The tags of the library files that it finds. */
  readonly abis?: readonly string[];
  /** Changes to the rules. */
  readonly policies?: Partial<Policies>;
  /** Changes to what a module gets when it leaves a slot out. */
  readonly defaults?: Partial<Defaults>;
  /** Changes to messages. */
  readonly wording?: Readonly<Record<string, string>>;
}

/** `"3.15.2"` as the `PY_VERSION_HEX` of that final release. */
export function packVersion(version: string): number {
  const [major, minor, micro = 0] = version.split(".").map(Number);
  return major << 24 | minor << 16 | micro << 8 | 0xf0;
}

export function mapValues<T, U>(
  table: Readonly<Record<string, T>>,
  map: (value: T, key: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, map(value, key)]));
}

const frozen = new WeakSet<object>();

/** Every runtime shares a profile's tables, so nobody may change them. */
export function deepFreeze<T>(value: T): T {
  if (typeof value !== "object" || value === null || frozen.has(value)) return value;
  frozen.add(value);
  Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

function merge<T, Change>(
  base: Readonly<Record<string, T>>,
  changes: Readonly<Record<string, Change | false>> | undefined,
  apply: (change: Change, name: string) => T,
): Readonly<Record<string, T>> {
  if (!changes) return base;
  const merged = { ...base };
  for (const [name, change] of Object.entries(changes)) {
    if (change === false) delete merged[name];
    else merged[name] = apply(change, name);
  }
  return merged;
}

/** The bytes that a `double` or a `uint64_t` takes in a built-in struct, whatever the pointer's size. */
const FIXED_BYTES: Readonly<Record<string, number>> = { float: 8, dict: 8 };

/** The built-in structs are nearly all pointers and sizes, so they scale with the pointer. */
function scaled(layout: Layout, name: string, from: number, to: number): Layout {
  const scale = (size: number): number => Math.trunc(size / from) * to + size % from;
  const fixed = FIXED_BYTES[name] ?? 0;
  return {
    basicsize: scale(layout.basicsize - fixed) + fixed,
    // An int's digits are four bytes everywhere.
    itemsize: name === "int" ? layout.itemsize : scale(layout.itemsize),
    dictoffset: scale(layout.dictoffset),
    weakrefoffset: scale(layout.weakrefoffset),
  };
}

export function derive(base: Profile, changes: ProfileChanges, evidence: Profile["evidence"]): Profile {
  const sizes = { ...base.sizes, ...changes.sizes };
  const layouts = mapValues(base.layouts, (layout, name) => scaled(layout, name, base.sizes.pointer, sizes.pointer));
  const latest: Record<string, SlotDefinition> = SLOTS;
  return deepFreeze({
    name: changes.name,
    description: changes.description ?? `Derived from ${base.name}`,
    evidence,
    version: changes.version ? packVersion(changes.version) : base.version,
    freeThreaded: changes.freeThreaded ?? base.freeThreaded,
    sizes,
    layouts: merge(layouts, changes.layouts, (change, name) => ({ ...layouts[name], ...change })),
    slots: merge<SlotDefinition, true | Partial<SlotDefinition>>(base.slots, changes.slots, (change, name) => {
      if (change === true) return latest[name];
      const fresh = { since: changes.version ?? changes.name, nulls: "refuse", repeats: "refuse" };
      return {
        ...(base.slots[name] ?? latest[name] ?? fresh),
        ...change,
        ...change.methods && { methods: [...change.methods] },
      };
    }),
    flags: merge<number, number>(base.flags, changes.flags, (bit) => bit),
    symbols: { ...base.symbols, ...changes.symbols },
    hooks: [...changes.hooks ?? base.hooks],
    abis: [...changes.abis ?? base.abis],
    policies: { ...base.policies, ...changes.policies },
    defaults: { ...base.defaults, ...changes.defaults },
    wording: { ...base.wording, ...changes.wording },
  });
}

/** A `PY_VERSION_HEX` as `3.15`. */
export function minorVersion(hex: number): string {
  return `${hex >>> 24}.${hex >> 16 & 0xff}`;
}
