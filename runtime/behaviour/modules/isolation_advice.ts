// What to tell the author of a module that a subinterpreter refuses, or that turns the GIL on.
import type { Place } from "../../core/errors/hint.ts";
import { SlotEntry } from "../../core/objects/slot_entry.ts";
import type { InterpreterKind } from "../../core/state/interpreter.ts";

/** The values of `Py_mod_multiple_interpreters`, by number. */
const SUPPORT_NAMES = [
  "Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED",
  "Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED",
  "Py_MOD_PER_INTERPRETER_GIL_SUPPORTED",
];

/** `place` is the slot, if the module has one. */
export function fixForInterpreter(
  kind: InterpreterKind,
  support: number,
  place: Place | undefined,
  isSinglePhase: boolean,
): string {
  const [, sharedGil, ownGil] = SUPPORT_NAMES;
  const needs = kind === "isolated"
    ? `an isolated interpreter needs ${ownGil}`
    : `a ${kind} interpreter needs ${sharedGil}`;
  if (isSinglePhase) {
    return `A single-phase module can declare no support for subinterpreters, and ${needs}. ` +
      "Return PyModuleDef_Init(def) from the hook, keep all state in the module, and add Py_mod_multiple_interpreters.";
  }
  const value = SUPPORT_NAMES[support] ?? `the unknown value ${support}`;
  const [declares, step] = place instanceof SlotEntry
    ? [`declares ${value}`, "change"]
    : [`has no Py_mod_multiple_interpreters slot, which means ${value}`, "add"];
  return `The module ${declares}; ${needs}. ` +
    `Keep all state in the module, then ${step} the slot.`;
}

/** What an import gave: only a module object can say that it runs without the GIL. */
export type Imported = "multi-phase" | "single-phase" | "no module";

export function fixForGil(place: Place | undefined, imported: Imported): string {
  if (imported === "no module") return "Py_mod_create returned no module object, so Py_mod_gil is ignored. Return one.";
  if (imported === "single-phase") {
    return "A single-phase module has no Py_mod_gil slot. Once it is thread-safe, call " +
      "PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED) under `if (Py_GIL_DISABLED)`.";
  }
  if (!(place instanceof SlotEntry)) {
    return "The module has no Py_mod_gil slot. Once it is thread-safe, add one with Py_MOD_GIL_NOT_USED.";
  }
  const value = place.value ? `the unknown value ${place.value}` : "Py_MOD_GIL_USED";
  return `The module asks for the GIL: its Py_mod_gil slot is ${value}. Once it is thread-safe, change that to ` +
    "Py_MOD_GIL_NOT_USED.";
}
