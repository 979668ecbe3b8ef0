// Getting a value out of a slot, with the checks that C leaves to luck.
import { crash, describeValue } from "../../core/errors/crash.ts";
import type { Place } from "../../core/errors/hint.ts";
import { advise, crashUnlessChecking, orWhenChecking } from "../../core/errors/report.ts";
import { Obj } from "../../core/objects/object.ts";
import type { KnownEntry } from "../../core/objects/slot_entry.ts";
import { SlotFlag } from "../../facts/flags.ts";
import { originOf } from "../../facts/location.ts";
import { didYouMean } from "../../facts/suggest.ts";

const UNION = ["sl_ptr", "sl_func", "sl_size", "sl_int64", "sl_uint64"] as const;

/** Any of the three slot structs. */
export type RawSlot =
  & {
    sl_id?: number;
    sl_flags?: number;
    sl_reserved?: number;
    _sl_reserved?: number;
    slot?: number;
    value?: unknown;
    pfunc?: unknown;
  }
  & { [Member in typeof UNION[number]]?: unknown };

/** Stands for an address where a pointer is read as a number. */
const SOME_ADDRESS = 2 ** 46;
/** Takes the place of a wrong size under `check`, so that the faults after it are found too. */
const AMPLE_SIZE = 4096;

function mayBeIn(member: string, { slot, flags }: KnownEntry): boolean {
  if (flags & SlotFlag.INTPTR) return member === "sl_ptr";
  if (member === slot.member) return true;
  // Signedness makes no difference, and C's headers spell the constants of a choice as pointers.
  return slot.member === "sl_uint64" && member === "sl_int64" || slot.value === "choice" && member === "sl_ptr";
}

function unionValue(raw: RawSlot, entry: KnownEntry): unknown {
  const own = raw[entry.flags & SlotFlag.INTPTR ? "sl_ptr" : entry.slot.member];
  if (own) return own;
  const member = UNION.find((name) => raw[name]);
  if (!member) return raw.sl_ptr ?? null;
  if (mayBeIn(member, entry)) return raw[member];
  const expected = entry.flags & SlotFlag.INTPTR ? "sl_ptr, as it has PySlot_INTPTR" : entry.slot.member;
  const problem = `${entry.label} has its value in ${member}, but is read from ${expected}`;
  crashUnlessChecking("wrong-union-member", problem, entry);
  return raw[member];
}

export function slotValue(raw: RawSlot, entry: KnownEntry): unknown {
  const value = raw.sl_id === undefined ? raw.value ?? raw.pfunc ?? null : unionValue(raw, entry);
  const { member } = entry.slot;
  if (member === "sl_ptr" || member === "sl_func") {
    if (value === 0 || value === null) return null;
    if (member === "sl_func" && typeof value !== "function") adviseOnType(entry, value, "a function");
    return value;
  }
  if (typeof value === "number") return value;
  if (typeof value === "bigint" || value === null) return Number(value);
  adviseOnType(entry, value, "a number");
  return orWhenChecking(SOME_ADDRESS, member === "sl_size" ? AMPLE_SIZE : 0);
}

function adviseOnType(entry: KnownEntry, value: unknown, expected: string): void {
  advise("slot-value-type", `${entry.label} takes ${expected}, not ${describeValue(value)}`, entry);
}

export function useArray(value: unknown, what: string, place?: Place): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw crash("bad-argument", `expected an array of ${what}, got ${describeValue(value)}`, place);
}

/** Refuses what a C compiler would: something else in a struct's place, or a field that it does not have. */
export function checkStruct(value: unknown, struct: string, fields: readonly string[]): void {
  if (typeof value !== "object" || !value || Array.isArray(value) || value instanceof Obj) {
    throw crash("bad-argument", `expected a ${struct}, got ${describeValue(value)}`);
  }
  for (const key in value) {
    if (!fields.includes(key)) {
      throw crash("bad-argument", `${struct} has no field "${key}"${didYouMean(key, fields)}`, {
        origin: originOf(value),
      });
    }
  }
}

/** The rows of a method, member or getset array, up to C's empty sentinel row if it has one. */
export function rowsOf<Row>(table: unknown, struct: string, nameField: keyof Row, place?: Place): readonly Row[] {
  const rows = useArray(table, struct, place) as (Row | null)[];
  const end = rows.findIndex((row) => (row?.[nameField] ?? null) === null);
  return (end < 0 ? rows : rows.slice(0, end)) as Row[];
}

/** A row's own line, with the path of the slot that holds its array. */
export function placeOfRow(row: unknown, holder?: Place | null): Place {
  return { origin: originOf(row) ?? holder?.origin, path: holder?.path };
}

/** Freezes an array or a struct, so that a later write fails at the line that makes it. */
export function freezeStatic(data: unknown): void {
  if (typeof data !== "object" || Object.isFrozen(data)) return;
  if (Array.isArray(data)) data.forEach((row) => Object.freeze(row));
  Object.freeze(data);
}
