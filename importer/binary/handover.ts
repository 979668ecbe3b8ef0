// What a hook hands over, and what its slots come to.
import { DEFAULT_PROFILE } from "../../runtime/facts/profiles/registry.ts";
import { knownSlots, type Slot } from "../../runtime/facts/slots/known.ts";
import type { PyABIInfo, PyMethodDef, PyModuleDef, PySlot } from "../../runtime/facts/structs.ts";
import { SLOTS } from "../../runtime/facts/slots/table.ts";

/** The three ways in which a module can initialise. */
export type InitKind = "export-hook" | "multi-phase" | "single-phase";

export interface Handover {
  readonly init: InitKind;
  /** Where the def or the slots are. */
  readonly address: number;
  /** The def that `PyInit_` gives, or makes its module from. */
  readonly def?: PyModuleDef;
  /** What the export hook returns. */
  readonly slots?: readonly PySlot[];
  /** The size of the def's object header. */
  readonly headerSize?: number;
  /** What `PyUnstable_Module_SetGIL` was last given. */
  readonly gil?: number;
  /** What the hook gave to `PyABIInfo_Check`. */
  readonly abiChecks: readonly (PyABIInfo | null)[];
  /** What could not be read. */
  readonly gaps: readonly ("stateSize" | "functions")[];
  /** The addresses of the exec functions. */
  readonly execs: readonly number[];
}

/** The slot that an ID stands for on 3.15, in an array of a module's or a type's. */
export function slotWithId(owner: "module" | "type", id: number): Slot | undefined {
  return knownSlots(DEFAULT_PROFILE)[owner].get(id & 0xffff);
}

/** The value in a row of any of the three kinds of slot array. */
export function valueIn(row: object): unknown {
  const { value, pfunc, sl_ptr, sl_size, sl_uint64, sl_int64, sl_func } = row as Record<string, unknown>;
  return value ?? pfunc ?? sl_ptr ?? sl_size ?? sl_uint64 ?? sl_int64 ?? sl_func ?? null;
}

/** The slots of an array and of those that it nests, each with its value. */
export function* entriesOf(owner: "module" | "type", table: unknown): Generator<readonly [Slot | undefined, unknown]> {
  for (const row of (table ?? []) as Record<string, number>[]) {
    const id = row.sl_id ?? row.slot;
    if (!id) return;
    const slot = slotWithId(owner, id);
    if (slot && /slots$/i.test(slot.value)) yield* entriesOf(owner, valueIn(row));
    else yield [slot, valueIn(row)];
  }
}

/** A slot's value as it is written, in whichever nested table; undefined without the slot. */
export function declared<T>({ def, slots }: Handover, name: keyof typeof SLOTS): T | undefined {
  return [...entriesOf("module", slots ?? def?.m_slots)].findLast(([slot]) => slot?.name === name)?.[1] as
    | T
    | undefined;
}

export function stateSizeOf(handover: Handover): number | null {
  if (handover.gaps.includes("stateSize")) return null;
  return handover.def?.m_size ?? declared<number>(handover, "Py_mod_state_size") ?? 0;
}

export function functionsOf(handover: Handover): string[] | null {
  if (handover.gaps.includes("functions")) return null;
  const methods = handover.def?.m_methods ?? declared<PyMethodDef[]>(handover, "Py_mod_methods") ?? [];
  return methods.map(({ ml_name }) => ml_name!);
}
