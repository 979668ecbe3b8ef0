// The `tp_as_*` tables. A static type's are the extension's own structs, which readying writes into.

import { byField, type Signature } from "../../core/objects/natives.ts";
import { TABLE_FIELDS, type TypeObj } from "../../core/objects/type.ts";
import { indexSlots, type Slot } from "../../facts/slots/known.ts";
import { SLOTS } from "../../facts/slots/table.ts";
import { adapt, expose, isSignature } from "../slots/adapters.ts";

type Prefix = keyof typeof TABLE_FIELDS;
type Table = Record<string, unknown>;

export const PREFIXES = Object.keys(TABLE_FIELDS) as Prefix[];

/** Every version has these fields, even one that has no slot ID for some. */
export const FUNCTION_FIELDS: readonly Slot[] = indexSlots(SLOTS)
  .filter(({ owner, value }) => owner === "type" && isSignature(value));

export function fieldsOf(prefix: string): Slot[] {
  return FUNCTION_FIELDS.filter(({ field }) => field.startsWith(`${prefix}_`));
}

export function readSlot(type: TypeObj, { field, value }: Slot): unknown {
  const native = byField(type)[field];
  return native ? expose(value as Signature, native) : null;
}

export function writeSlot(type: TypeObj, { field, value }: Slot, code: unknown): void {
  byField(type)[field] = code ? adapt(value as Signature, code) : undefined;
  type.ownSlots = null;
}

/** A table as C sees it. Any but a static type's own is a view of the type's slots. */
export function tableOf(type: TypeObj, prefix: Prefix): Table | null {
  if (!type.hasTable(prefix)) return null;
  const own = type.tables?.[TABLE_FIELDS[prefix]] as Table | undefined;
  if (own) return own;
  const view = {};
  for (const slot of fieldsOf(prefix)) {
    Object.defineProperty(view, slot.field, {
      enumerable: true,
      get: () => readSlot(type, slot),
      set: type.isBuiltin ? undefined : (code) => writeSlot(type, slot, code),
    });
  }
  return view;
}

/** Takes a static type's slots from its tables. */
export function readTables(type: TypeObj): void {
  for (const prefix of PREFIXES) {
    const table = type.tables?.[TABLE_FIELDS[prefix]] as Table | undefined;
    for (const slot of table ? fieldsOf(prefix) : []) writeSlot(type, slot, table![slot.field]);
  }
}

/** Writes what a static type has inherited into its tables, and gives it its base's where it has none. */
export function settleTables(type: TypeObj, others: Iterable<TypeObj>): void {
  let hasWritten = false;
  for (const prefix of PREFIXES) {
    const table = (type.tables![TABLE_FIELDS[prefix]] ??= tableOf(type.base!, prefix)) as Table | null;
    for (const slot of fieldsOf(prefix)) {
      const code = table && !table[slot.field] && readSlot(type, slot);
      if (code) [table[slot.field], hasWritten] = [code, true];
    }
  }
  // Whichever other types point to those tables change with them.
  for (const each of [type, ...hasWritten ? others : []]) readTables(each);
}
