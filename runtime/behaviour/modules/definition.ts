// Reads a module's slots, or its def, into one description.
import type { Place } from "../../core/errors/hint.ts";
import { refuse } from "../../core/errors/report.ts";
import type { KnownEntry } from "../../core/objects/slot_entry.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { originOf } from "../../facts/location.ts";
import type { PyABIInfo, PyModuleDef } from "../../facts/structs.ts";
import { fixForRepeat } from "../slots/advice.ts";
import { SlotReader } from "../slots/read.ts";
import { checkAbi } from "./abi.ts";

/** The field of `PyModuleDef` that each slot stands for. */
const DEF_FIELDS: Readonly<Record<string, keyof PyModuleDef | undefined>> = {
  mod_name: "m_name",
  mod_doc: "m_doc",
  mod_state_size: "m_size",
  mod_methods: "m_methods",
  mod_state_traverse: "m_traverse",
  mod_state_clear: "m_clear",
  mod_state_free: "m_free",
};

export class ModuleDefinition {
  /** The last entry of each slot, by its name without `Py_`. */
  readonly entries = new Map<string, KnownEntry>();
  readonly execs: KnownEntry[] = [];
  readonly place: Place;

  /** From a def and its `m_slots`, or from slots alone. */
  constructor(readonly name: string, readonly slots: unknown, readonly def: PyModuleDef | null) {
    this.place = { origin: originOf(def ?? slots) };
  }

  read(exported = false): this {
    const { policies } = currentProfile();
    const reader = new SlotReader(
      "module",
      this.def !== null || policies.legacyModuleSlots,
      (entry) => this.#apply(entry),
    );
    reader.name = this.name;
    reader.exported = exported;
    if (this.slots) reader.read(this.slots, this.place);
    if (!this.def && policies.abiSlotRequired && !this.entries.has("mod_abi")) {
      refuse("missing-abi", { name: this.name }, this.place);
    }
    return this;
  }

  /** A slot's value, or the def's field that it stands for. */
  valueOf(field: string): unknown {
    const defField = DEF_FIELDS[field];
    return (this.def && defField ? this.def[defField] : this.entries.get(field)?.value) ?? null;
  }

  /** Where a slot is given, or else the whole definition. */
  at(field: string): Place {
    return this.entries.get(field) ?? this.place;
  }

  #apply(entry: KnownEntry): void {
    const { slot: { field, name: slot }, value } = entry;
    const { def, name } = this;
    const defField = DEF_FIELDS[field];
    const mayRepeatDef = currentProfile().policies.fieldSlotsInDef;
    if (def && defField && !(mayRepeatDef && (def[defField] ?? 0) === value)) {
      return refuse("slot-conflicts-with-def", { name, slot, field: defField }, entry);
    }
    if (def && field === "mod_token" && !(mayRepeatDef && value === def)) {
      return refuse("slot-conflicts-with-def/token", { name, slot }, entry);
    }
    if (field === "mod_abi") checkAbi(value as PyABIInfo, name, entry);
    if (field === "mod_exec") {
      if (value === null && entry.slot.nulls === "deprecate") return;
      if (!def && this.execs.length) {
        return refuse("repeated-slot/exec", { name, fix: fixForRepeat(this.execs[0]) }, entry);
      }
      this.execs.push(entry);
    }
    this.entries.set(field, entry);
  }
}
