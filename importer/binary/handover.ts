// What a hook hands over, and what its slots come to.
import type { PyABIInfo, PyMethodDef, PyModuleDef, PySlot } from "../../runtime/facts/structs.ts";
import { type SlotDefinition, SLOTS } from "../../runtime/facts/slots/table.ts";
import { moduleSlotWithId } from "./structs.ts";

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

function* entriesOf(table: unknown): Generator<readonly [SlotDefinition | undefined, unknown]> {
  for (const row of (table ?? []) as Record<string, number>[]) {
    const slot = moduleSlotWithId((row.sl_id ?? row.slot) & 0xffff);
    const value = row.value ?? row.sl_ptr ?? row.sl_size ?? row.sl_uint64 ?? row.sl_func ?? null;
    if (slot?.value === "slots" || slot?.value === "moduleSlots") yield* entriesOf(value);
    else yield [slot, value];
  }
}

/** A slot's value as it is written, in whichever nested table; undefined without the slot. */
export function declared<T>({ def, slots }: Handover, name: keyof typeof SLOTS): T | undefined {
  return [...entriesOf(slots ?? def?.m_slots)].findLast(([slot]) => slot === SLOTS[name])?.[1] as T | undefined;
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
