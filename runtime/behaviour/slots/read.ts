// The one reader of slot arrays: `PySlot`, `PyType_Slot` and `PyModuleDef_Slot`, nested in any mix (PEP 820).
import { crash, describeValue } from "../../core/errors/crash.ts";
import type { Details, Place } from "../../core/errors/hint.ts";
import { originOf } from "../../facts/location.ts";
import { advise, caution, refuse } from "../../core/errors/report.ts";
import { tracer } from "../../core/errors/trace.ts";
import { SlotFlag } from "../../facts/flags.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { type KnownEntry, SlotEntry } from "../../core/objects/slot_entry.ts";
import { knownSlots, type Slot } from "../../facts/slots/known.ts";
import { INVALID_SLOT_ID, SLOTS } from "../../facts/slots/table.ts";
import { fixForRepeat } from "./advice.ts";
import { freezeStatic, type RawSlot, slotValue, useArray } from "./values.ts";

export type Owner = "type" | "module";

export class SlotReader {
  /** The name of what is being defined, for messages, once it is known. */
  name: string | null = null;
  /** Whether the arrays came from an export hook, and so must stay constant. */
  exported = false;
  /** The latest entry of each slot read so far. */
  readonly seen = new Map<Slot, KnownEntry>();
  readonly #profile = currentProfile();
  readonly #known = knownSlots(this.#profile);
  readonly #trace = tracer();

  /** `legacy` says that the outermost array is not of `PySlot`. */
  constructor(readonly owner: Owner, readonly legacy: boolean, readonly apply: (entry: KnownEntry) => void) {}

  read(array: unknown, place?: Place): void {
    this.#readArray(useArray(array, "slots", place), this.legacy, null);
  }

  #readArray(array: readonly unknown[], legacy: boolean, parent: SlotEntry | null): void {
    if (this.exported) freezeStatic(array);
    let inFallbackBlock = false;
    let blockIsSettled = false;
    for (let index = 0;; index++) {
      const entry = new SlotEntry(array, index, parent);
      const raw = this.#identify(entry, legacy);
      const { slot, flags } = entry;
      const hasFallback = (flags & SlotFlag.HAS_FALLBACK) !== 0;
      if (slot?.id === 0) {
        if (flags & SlotFlag.OPTIONAL || hasFallback) {
          refuse("end-slot-flags", { flags: raw.sl_flags!.toString(16) }, entry);
        }
        return;
      }
      if (slot && isNesting(slot) && (hasFallback || inFallbackBlock)) {
        this.#refuse(entry, "fallback-nesting");
      } else if (blockIsSettled) {
        this.#note(entry, "skipped", "an earlier slot of its fallback block was used");
      } else if (slot) {
        entry.value = slotValue(raw, entry as KnownEntry);
        if (isNesting(slot)) this.#nest(entry as KnownEntry, legacy);
        else this.#take(entry as KnownEntry, legacy);
      } else {
        this.#meetUnknown(entry);
      }
      blockIsSettled = hasFallback && (blockIsSettled || slot !== undefined);
      inFallbackBlock = hasFallback;
    }
  }

  /** Reads the ID and flags. A struct of the wrong kind is read as C would, since the two have the same layout. */
  #identify(entry: SlotEntry, legacy: boolean): RawSlot {
    const raw = entry.array[entry.index] as RawSlot;
    if (entry.index >= entry.array.length) {
      const origin = originOf(entry.array) ?? originOf(entry.array.at(-1)) ?? entry.origin;
      throw crash("missing-terminator", "a slot array has no terminator", { origin, path: entry.parent?.path });
    }
    if (typeof raw !== "object" || raw === null || Array.isArray(raw)) {
      throw crash("bad-argument", `expected a slot, got ${describeValue(raw)}`, entry);
    }
    const flags = raw.sl_flags ?? 0;
    const id = raw.sl_id === undefined ? raw.slot ?? 0 : raw.sl_id & 0xffff | flags << 16;
    entry.id = legacy && !this.#profile.policies.shortSlotIds ? id : id & 0xffff;
    entry.slot = this.#known[this.owner].get(entry.id);
    if (legacy) entry.flags = SlotFlag.INTPTR;
    else entry.flags = flags & (this.#known.slotFlags | SlotFlag.INTPTR);
    if (!legacy && (flags !== entry.flags || raw.sl_reserved || raw._sl_reserved)) {
      if (this.#profile.policies.reservedBitsRefused) this.#refuse(entry, "reserved-bits");
      else advise("reserved-bits", `${entry.label} has reserved or unassigned bits set`, entry);
    }
    return raw;
  }

  #meetUnknown(entry: SlotEntry): void {
    if (entry.flags & SlotFlag.HAS_FALLBACK) return this.#note(entry, "skipped", "unknown, and has a fallback");
    if (entry.flags & SlotFlag.OPTIONAL) return this.#note(entry, "skipped", "unknown, and optional");
    const other = this.#known[this.owner === "type" ? "module" : "type"].get(entry.id);
    const newer = fixForNewerSlot(entry.id, this.owner);
    // Old versions number the two kinds of slot apart, so there a newer slot's ID only looks like the other kind's.
    if (other && (this.#profile.policies.shortSlotIds || !newer.fix)) {
      return this.#refuse(entry, `wrong-slot-owner/${this.owner}`, { slot: other.name });
    }
    if (entry.id === INVALID_SLOT_ID && this.#profile.policies.shortSlotIds) {
      return this.#refuse(entry, "unknown-slot/invalid");
    }
    this.#refuse(entry, `unknown-slot/${this.owner}`, newer);
  }

  #nest(entry: KnownEntry, inLegacyArray: boolean): void {
    if (entry.value === null) return this.#note(entry, "skipped", "NULL stands for no slots");
    // A def's slots are read again at each execution, so all that they nest must stay.
    const mustStay = this.legacy && this.owner === "module" && !inLegacyArray &&
      this.#profile.slots.Py_mod_methods?.mustBeStatic;
    if (mustStay && !(entry.flags & SlotFlag.STATIC)) this.#refuse(entry, "slot-not-static/nested");
    if (entry.depth + 1 >= this.#profile.policies.maxNesting) return this.#refuse(entry, "nesting-too-deep");
    this.#note(entry, "applied");
    const legacy = entry.slot.value !== "slots";
    if (legacy && typeof entry.value === "function") {
      const details = {
        id: FUNCTION_PROLOGUE,
        fix: `${entry.label} takes an array; this is a function, whose code was read as one.`,
      };
      return this.#refuse(entry, `unknown-slot/${this.owner}`, details);
    }
    if (entry.flags & SlotFlag.STATIC) freezeStatic(useArray(entry.value, "slots", entry));
    this.#readArray(useArray(entry.value, "slots", entry), legacy, entry);
  }

  #take(entry: KnownEntry, legacy: boolean): void {
    const { slot, value } = entry;
    const isStatic = (entry.flags & SlotFlag.STATIC) !== 0;
    const warns = !this.legacy || this.#profile.policies.legacyArraysWarn;
    const earlier = this.seen.get(slot);
    if (slot.mustBeStatic && !isStatic && !legacy) this.#refuse(entry, "slot-not-static");
    if (slot.nulls !== "allow" && (value === null || value === 0)) {
      if (slot.nulls !== "deprecate") return this.#refuse(entry, "null-slot");
      if (warns) caution("null-slot/deprecated", this.#details(entry), entry);
    }
    if (earlier && slot.repeats !== "allow") {
      const details = { id: slot.id, fix: fixForRepeat(earlier) };
      if (slot.repeats === "deprecate") {
        if (warns) caution("repeated-slot/deprecated", this.#details(entry, details), entry);
      } else if (slot.repeats === "refuse" || isSet(earlier.value)) {
        return this.#refuse(entry, "repeated-slot", details);
      }
    }
    if ((isStatic || this.exported) && CONSTANT_DATA.has(slot.value)) freezeStatic(value);
    this.seen.set(slot, entry);
    this.#note(entry, "applied", value === null && slot.value !== "none" ? "NULL" : undefined);
    this.apply(entry);
  }

  #details(entry: SlotEntry, more?: Details): Details {
    const subject = this.name === null ? this.owner : `${this.owner} ${this.name}`;
    return { subject, name: this.name ?? "", slot: entry.label, id: entry.id, ...more };
  }

  #refuse(entry: SlotEntry, key: Parameters<typeof refuse>[0], more?: Details): void {
    this.#note(entry, "refused", key.split("/")[0]);
    refuse(key, this.#details(entry, more), entry);
  }

  #note(entry: SlotEntry, outcome: "applied" | "skipped" | "refused", why?: string): void {
    this.#trace?.({ event: "slot", slot: entry.label, id: entry.id, depth: entry.depth, outcome, ...(why && { why }) });
  }
}

/**
 * C reads a function that is given for a legacy table as a slot whose ID is its first two bytes, and refuses that.
 * These are `push %rbp` and the start of `mov %rsp, %rbp`, with which unoptimised x86-64 functions begin.
 */
const FUNCTION_PROLOGUE = 0x4855;

const CONSTANT_DATA = new Set(["methods", "members", "getset", "abi"]);

function isNesting({ value }: Slot): boolean {
  return value === "slots" || value === "typeSlots" || value === "moduleSlots";
}

function isSet(value: unknown): boolean {
  return Array.isArray(value) ? Boolean(value[0]?.name) : value !== null;
}

/** Names an ID that the profile lacks but the latest version has. */
function fixForNewerSlot(id: number, owner: Owner): Details {
  const [name, slot] = Object.entries(SLOTS).find(([, row]) => {
    return (row.id === id || row.alias === id) && (row.owner === owner || row.owner === "both");
  }) ?? [];
  if (!slot) return {};
  return { fix: `${id} is ${name}, from ${slot.since}. Guard it: \`...(defined("${name}") ? [slot] : [])\`.` };
}
