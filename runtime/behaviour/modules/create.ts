// Makes module objects: from slots (PEP 793), from a def and a spec (PEP 489), or from a def alone.
import type { Place } from "../../core/errors/hint.ts";
import { badArgument } from "../../core/errors/raise.ts";
import { refusal, refuse } from "../../core/errors/report.ts";
import { traced, tracer } from "../../core/errors/trace.ts";
import { enter, objectResult } from "../../core/gate.ts";
import { ModuleDefObj, ModuleObj } from "../../core/objects/module.ts";
import { immortal, type Obj } from "../../core/objects/object.ts";
import { str, StrObj } from "../../core/objects/values.ts";
import { currentProcess, currentProfile } from "../../core/state/thread.ts";
import { useString } from "../../core/use.ts";
import { MethodFlag } from "../../facts/flags.ts";
import { originOf } from "../../facts/location.ts";
import type { PyModuleDef } from "../../facts/structs.ts";
import { inspectModuleDefinition } from "../inspection.ts";
import { getAttribute, setAttribute } from "../protocols/attributes.ts";
import { runAddedSlots } from "../slots/added.ts";
import { checkStruct, placeOfRow } from "../slots/values.ts";
import { methodRows, newFunction } from "../types/methods.ts";
import { ModuleDefinition } from "./definition.ts";
import { allocateState } from "./execute.ts";
import { checkInterpreter, InterpreterSupport, needsGil, settleGil } from "./isolation.ts";

const DEF_FIELDS = ["m_base", "m_name", "m_doc", "m_size", "m_methods", "m_slots", "m_traverse", "m_clear", "m_free"];
const defObjects = new WeakMap<PyModuleDef, ModuleDefObj>();

/** `PyModuleDef_Init`. */
export function initializeDef(def: PyModuleDef): ModuleDefObj {
  if (!defObjects.has(def)) {
    checkStruct(def, "PyModuleDef", DEF_FIELDS);
    defObjects.set(def, immortal(() => new ModuleDefObj(def)));
  }
  return defObjects.get(def)!;
}

export function newModule(name: Obj): ModuleObj {
  return new ModuleObj().initialize(name);
}

export function addFunctions(target: Obj, moduleName: Obj, table: unknown, holder?: Place): void {
  for (const def of methodRows(table, holder)) {
    if (def.ml_flags! & (MethodFlag.CLASS | MethodFlag.STATIC)) {
      const fix = `Drop METH_CLASS and METH_STATIC from "${def.ml_name}": a module's function is given the module.`;
      refuse("bad-method-flags/module", { fix }, placeOfRow(def, holder));
    }
    setAttribute(target, def.ml_name!, newFunction(def, target, moduleName, null, holder));
  }
}

function adopt(module: ModuleObj, definition: ModuleDefinition): void {
  module.def = definition.def;
  module.token = definition.def ?? definition.valueOf("mod_token");
  module.state = null;
  module.stateSize = Number(definition.valueOf("mod_state_size"));
  module.stateFunctions = {
    traverse: definition.valueOf("mod_state_traverse"),
    clear: definition.valueOf("mod_state_clear"),
    free: definition.valueOf("mod_state_free"),
  };
  module.execs = definition.execs;
  module.definition = definition;
  if (module.token) {
    tracer()?.({ event: "token", source: definition.def ? "the PyModuleDef" : "the Py_mod_token slot" });
  }
}

function refuseModuleOnlySlots(definition: ModuleDefinition): void {
  const { name } = definition;
  const place = definition.at("mod_create");
  if (["size", "traverse", "clear", "free"].some((part) => definition.valueOf(`mod_state_${part}`))) {
    refuse("not-a-module/state", { name }, place);
  }
  if (definition.execs.length) refuse("not-a-module/exec", { name }, place);
  if (definition.valueOf("mod_token") && currentProfile().policies.tokenNeedsModule) {
    refuse("not-a-module/token", { name }, place);
  }
}

function addContents(module: Obj, name: Obj, definition: ModuleDefinition): void {
  const [methods, doc] = [definition.valueOf("mod_methods"), definition.valueOf("mod_doc")];
  if (methods) addFunctions(module, name, methods, definition.at("mod_methods"));
  if (doc !== null) setAttribute(module, "__doc__", str(useString(doc, definition.at("mod_doc"))));
}

function checkSize(definition: ModuleDefinition): void {
  if (Number(definition.valueOf("mod_state_size")) >= 0) return;
  refuse("negative-state-size", { name: definition.name }, definition.at("mod_state_size"));
}

function create(spec: Obj, slots: unknown, def: PyModuleDef | null, exported: boolean): Obj {
  const nameObject = getAttribute(spec, "name");
  if (!(nameObject instanceof StrObj)) throw badArgument();
  const name = nameObject.value;
  return traced("create", name, () => {
    const { defaults, policies } = currentProfile();
    const definition = new ModuleDefinition(name, slots, def);
    const sizeComesFirst = def !== null && !policies.fieldSlotsInDef;
    if (sizeComesFirst) checkSize(definition);
    definition.read(exported);
    if (!sizeComesFirst) checkSize(definition);
    inspectModuleDefinition(definition);

    const support = (definition.valueOf("mod_multiple_interpreters") ?? defaults.multipleInterpreters) as number;
    const requiresGil = needsGil(definition.valueOf("mod_gil") ?? defaults.gil);
    // For a def this is the importer's job, as it cannot tell beforehand that `PyInit_` will give one.
    if (!def) settleGil(name, requiresGil, definition.at("mod_gil"));
    checkInterpreter(name, support, definition.at("mod_multiple_interpreters"));

    const code = definition.valueOf("mod_create");
    const phase = { name: "create", place: definition.at("mod_create"), details: () => ({ name }) } as const;
    const module = code ? objectResult(code, enter(code, spec, def), phase) : newModule(nameObject);
    if (module instanceof ModuleObj) {
      adopt(module, definition);
      module.requiresGil = requiresGil;
      module.allowsOwnGil = support === InterpreterSupport.OWN_GIL;
    } else refuseModuleOnlySlots(definition);
    addContents(module, nameObject, definition);
    runAddedSlots(module, definition.entries.values());
    return module;
  });
}

/** `PyModule_FromSlotsAndSpec`. `exported` says that the slots came from an export hook. */
export function moduleFromSlots(slots: unknown, spec: Obj, exported = false): Obj {
  if (!slots) throw refusal("null-slots");
  return create(spec, slots, null, exported);
}

/** `PyModule_FromDefAndSpec`. */
export function moduleFromDef(def: PyModuleDef, spec: Obj): Obj {
  initializeDef(def);
  return create(spec, def.m_slots, def, false);
}

/** `PyModule_Create`, for single-phase initialisation. */
export function singlePhaseModule(def: PyModuleDef): ModuleObj {
  initializeDef(def);
  const process = currentProcess();
  let name = useString(def.m_name, { origin: originOf(def) });
  if (def.m_slots) refuse("single-phase-with-slots", { name }, { origin: originOf(def) });
  // The def only knows the last part of the name of a module in a package.
  if (process.packageContext?.includes(".") && process.packageContext.split(".").at(-1) === name) {
    name = process.packageContext;
    process.packageContext = null;
  }
  const definition = new ModuleDefinition(name, null, def);
  const nameObject = str(name);
  const module = newModule(nameObject);
  addContents(module, nameObject, definition);
  adopt(module, definition);
  if (module.stateSize > 0) allocateState(module, module.stateSize);
  module.requiresGil = !process.profile.defaults.gil;
  return module;
}
