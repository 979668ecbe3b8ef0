// The second phase: allocating a module's state and running its exec slots.
import type { PyModuleDef } from "../../facts/structs.ts";
import { crash } from "../../core/errors/crash.ts";
import { error } from "../../core/errors/raise.ts";
import { refusal } from "../../core/errors/report.ts";
import { traced, tracer } from "../../core/errors/trace.ts";
import { enter, failure, integerResult } from "../../core/gate.ts";
import { LIMITS } from "../../facts/limits.ts";
import { Address, Memory } from "../../core/memory/memory.ts";
import { ModuleObj } from "../../core/objects/module.ts";
import type { Obj } from "../../core/objects/object.ts";
import { repr } from "../protocols/text.ts";
import type { KnownEntry } from "../../core/objects/slot_entry.ts";
import { SlotReader } from "../slots/read.ts";
import { currentProfile, thread } from "../../core/state/thread.ts";
import { qualifiedIfShown } from "../types/names.ts";
import { countingRuns } from "./reruns.ts";

export function asModule(object: Obj, variant: "argument" | "exec-def" | "legacy"): ModuleObj {
  if (object instanceof ModuleObj) return object;
  throw refusal(`not-a-module/${variant}`, { qualified: qualifiedIfShown(object.type) });
}

export function moduleName(module: ModuleObj): string {
  if (module.name === null) throw error("SystemError", "nameless module");
  return module.name;
}

/** State of size 0 is allocated too: having state is what marks a module as executed. */
export function allocateState(module: ModuleObj, size: number): void {
  if (module.state || size < 0) return;
  if (size > LIMITS.allocation) throw refusal("too-large", {}, module.definition?.at("mod_state_size"));
  module.state = new Address(new Memory(size, module), `the state of module ${module.name ?? "?"}`);
  if (size) tracer()?.({ event: "state", size });
}

function runExec(module: ModuleObj, entry: KnownEntry): void {
  const code = entry.value;
  if (!code) {
    const fix = "Give Py_mod_exec a function, or leave the slot out.";
    throw crash("bad-argument", "the exec slot is NULL, and was called", entry, { fix });
  }
  const name = module.name ?? "?";
  const run = (): void => {
    const failed = integerResult(code, enter(code, module)) !== 0;
    if (!failed && !thread.error) return;
    throw failure(code, failed, { name: "exec", place: entry, details: () => ({ name, module: repr(module) }) });
  };
  traced("exec", name, () => countingRuns("exec function", code, name, run));
}

/** `PyModule_Exec`. */
export function executeModule(module: ModuleObj): void {
  allocateState(module, module.stateSize);
  for (const entry of module.execs) runExec(module, entry);
}

/** `PyModule_ExecDef`, whose def need not be the module's own. */
export function executeDef(module: ModuleObj, def: PyModuleDef): void {
  // Once a module knows its own state size, that is the one that counts.
  const knowsItsSize = "Py_mod_state_size" in currentProfile().slots;
  const reader = new SlotReader("module", true, (entry) => entry.slot.field === "mod_exec" && runExec(module, entry));
  if (!knowsItsSize) reader.name = moduleName(module);
  allocateState(module, knowsItsSize ? module.stateSize : def.m_size ?? 0);
  if (def.m_slots) reader.read(def.m_slots);
}
