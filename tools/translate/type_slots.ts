// A type's definition of any style, as one list of slots.
import { entriesOf } from "../../importer/binary/handover.ts";
import { isOwn, type TypeOutline } from "../../importer/outline/outline.ts";
import type { PyMemberDef, PyType_Spec } from "../../runtime/facts/structs.ts";

function* fieldsOf({ style, struct }: TypeOutline): Generator<readonly [string, unknown]> {
  if (style === "static") {
    for (const [field, value] of Object.entries(struct)) {
      yield* field.startsWith("tp_as_") ? Object.entries(value || {}) : [[field, value] as const];
    }
    return;
  }
  if (style === "spec") {
    const { name, basicsize = 0, itemsize, flags } = struct as PyType_Spec;
    const size = basicsize < 0 ? { tp_extra_basicsize: -basicsize } : { tp_basicsize: basicsize };
    yield* Object.entries({ tp_name: name, ...size, tp_itemsize: itemsize, tp_flags: flags });
  }
  for (const [slot, value] of entriesOf("type", style === "spec" ? (struct as PyType_Spec).slots : struct)) {
    // `Py_TP_USE_SPEC` is NULL.
    if (slot) yield [slot.field, slot.field === "tp_token" ? value ?? struct : value];
  }
}

/** By the slot's name without `Py_`, with a static type's offsets too. Objects and zeros are left out. */
export function slotsOf(type: TypeOutline): Map<string, unknown> {
  const isObject = (field: string): boolean => /^(tp_(base|bases|dict|metaclass|module)|ob_\w+)$/.test(field);
  return new Map([...new Map(fieldsOf(type))].filter(([field, value]) => value && !isObject(field)));
}

/** The type, and then the extension's own types whose layout it extends. */
export function lineageOf(type: TypeOutline): TypeOutline[] {
  const lineage = new Set([type]);
  for (const { bases } of lineage) if (bases?.[0] && isOwn(bases[0])) lineage.add(bases[0]);
  return [...lineage];
}

/** The C name of the built-in type that it comes from; null where that is not known. */
export function rootOf(type: TypeOutline): string | null {
  const { bases } = lineageOf(type).at(-1)!;
  return bases?.length === 0 ? "PyBaseObject_Type" : bases && !isOwn(bases[0]) ? bases[0].symbol : null;
}

/** The member of a heap type that stands for each of a static type's offsets. */
export const OFFSET_MEMBERS = {
  tp_dictoffset: "__dictoffset__",
  tp_weaklistoffset: "__weaklistoffset__",
  tp_vectorcall_offset: "__vectorcalloffset__",
};

/** The rows of a table, up to its terminator. */
export function rowsIn<Row extends { name?: unknown } | { ml_name?: unknown }>(table: unknown): Row[] {
  const rows = (table ?? []) as (Row & { name?: unknown; ml_name?: unknown })[];
  const end = rows.findIndex((row) => (row?.name ?? row?.ml_name ?? null) === null);
  return end < 0 ? rows : rows.slice(0, end);
}

/** Its members, with those for its offsets. */
export function membersOf(slots: ReadonlyMap<string, unknown>): PyMemberDef[] {
  const [Py_T_PYSSIZET, Py_READONLY] = [19, 1];
  const offsets = Object.entries(OFFSET_MEMBERS).filter(([field]) => slots.has(field))
    .map(([field, name]) => ({ name, type: Py_T_PYSSIZET, offset: slots.get(field) as number, flags: Py_READONLY }));
  return [...rowsIn<PyMemberDef>(slots.get("tp_members")), ...offsets];
}
