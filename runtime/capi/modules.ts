// Module objects, and importing.
import { checkAbi } from "../behaviour/modules/abi.ts";
import {
  addFunctions,
  initializeDef,
  moduleFromDef,
  moduleFromSlots,
  newModule,
  singlePhaseModule,
} from "../behaviour/modules/create.ts";
import { asModule, executeDef, executeModule, moduleName } from "../behaviour/modules/execute.ts";
import { needsGil } from "../behaviour/modules/isolation.ts";
import { setAttribute } from "../behaviour/protocols/attributes.ts";
import { strObject } from "../behaviour/protocols/text.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { advise } from "../core/errors/report.ts";
import { guarded, newReference, status } from "../core/gate.ts";
import { scoped } from "../core/lifetime/counts.ts";
import { takeOver } from "../core/lifetime/ownership.ts";
import { ModuleObj } from "../core/objects/module.ts";
import type { Obj } from "../core/objects/object.ts";
import { int, str, StrObj } from "../core/objects/values.ts";
import { currentInterpreter, currentProcess, thread } from "../core/state/thread.ts";
import { use, useAnyType, useInteger, useOptional, useOptionalString, useString } from "../core/use.ts";
import type {
  Box,
  Pointer,
  PyABIInfo,
  PyMethodDef,
  PyModuleDef,
  PyModuleDef_Slot,
  PyObject,
  PySlot,
} from "../facts/structs.ts";
import { checked, stolen } from "./containers.ts";
import { store } from "./out.ts";

/** The first field of a `PyModuleDef`, which may also be left out. */
export const PyModuleDef_HEAD_INIT: unknown = null;

/** Turns a def into the object that a multi-phase `PyInit_` returns. Borrowed reference. */
export function PyModuleDef_Init(def: PyModuleDef): PyObject {
  return initializeDef(def);
}

/** Makes a single-phase module. New reference. */
export function PyModule_Create(def: PyModuleDef): PyObject | null {
  return newReference(() => singlePhaseModule(def));
}

/** Makes an empty module. New reference. */
export function PyModule_New(name: string): PyObject | null {
  return newReference(() => newModule(str(useString(name))));
}

/** Makes an empty module, named by an object. New reference. */
export function PyModule_NewObject(name: PyObject): PyObject | null {
  return newReference(() => newModule(use(name)));
}

/** Makes a module from slots, without running its exec slot. New reference. */
export function PyModule_FromSlotsAndSpec(
  slots: readonly PySlot[] | readonly PyModuleDef_Slot[] | null,
  spec: PyObject,
): PyObject | null {
  return newReference(() => moduleFromSlots(slots, use(spec)));
}

/** Makes a module from a def, without running its exec slots. New reference. */
export function PyModule_FromDefAndSpec(def: PyModuleDef, spec: PyObject): PyObject | null {
  advise("soft-deprecated", "PyModule_FromDefAndSpec is soft-deprecated");
  return newReference(() => moduleFromDef(def, use(spec)));
}

/** Allocates a module's state and runs its exec slots. */
export function PyModule_Exec(module: PyObject): number {
  return status(() => executeModule(asModule(use(module), "argument")));
}

/** Runs a def's exec slots on a module. */
export function PyModule_ExecDef(module: PyObject, def: PyModuleDef): number {
  advise("soft-deprecated", "PyModule_ExecDef is soft-deprecated");
  return status(() => executeDef(asModule(use(module), "exec-def"), initializeDef(def).struct));
}

/** 1 for a module object. */
export function PyModule_Check(object: PyObject): number {
  return Number(use(object) instanceof ModuleObj);
}

/** A module's state, or null if it has none. */
export function PyModule_GetState(module: PyObject): Pointer | null {
  const object = use(module);
  return object instanceof ModuleObj ? object.state : guarded(null, () => asModule(object, "legacy").state);
}

/** The def that a module was made from, or null. */
export function PyModule_GetDef(module: PyObject): PyModuleDef | null {
  return guarded(null, () => asModule(use(module), "legacy").def);
}

/** Stores a module's token, or null. */
export function PyModule_GetToken(module: PyObject, token: Box<unknown>): number {
  store(token, null);
  return status(() => store(token, asModule(use(module), "argument").token));
}

/** Stores the size of a module's state. */
export function PyModule_GetStateSize(module: PyObject, size: Box<number>): number {
  store(size, -1);
  return status(() => store(size, asModule(use(module), "argument").stateSize));
}

/** A module's `__dict__`. Borrowed reference. */
export function PyModule_GetDict(module: PyObject): PyObject | null {
  return guarded(null, () => asModule(use(module), "legacy").dict);
}

/** A module's `__name__`. */
export function PyModule_GetName(module: PyObject): string | null {
  return guarded(null, () => moduleName(asModule(use(module), "legacy")));
}

/** A module's `__name__`. New reference. */
export function PyModule_GetNameObject(module: PyObject): PyObject | null {
  return newReference(() => str(moduleName(asModule(use(module), "legacy"))));
}

/** A module's `__file__`. New reference. */
export function PyModule_GetFilenameObject(module: PyObject): PyObject | null {
  return newReference(() => {
    const file = asModule(use(module), "legacy").dict.entries.get("__file__");
    if (!(file instanceof StrObj)) throw error("SystemError", "module filename missing");
    return file;
  });
}

function add(module: PyObject, name: string, value: Obj | null): number {
  if (!value && thread.error && use(module) instanceof ModuleObj) return -1;
  return status(() => {
    const target = use(module);
    if (!(target instanceof ModuleObj)) throw typeError("PyModule_AddObjectRef() first argument must be a module");
    if (!value) {
      throw error("SystemError", "PyModule_AddObjectRef() must be called with an exception raised if value is NULL");
    }
    target.dict.entries.set(useString(name), value);
  });
}

/** Adds an object to a module. The caller keeps its reference. A null value passes its failure on. */
export function PyModule_AddObjectRef(module: PyObject, name: string, value: PyObject | null): number {
  return add(module, name, useOptional(value));
}

/** Adds an object to a module, and steals the reference. A null value passes its failure on. */
export function PyModule_Add(module: PyObject, name: string, value: PyObject | null): number {
  return scoped(() => add(module, name, stolen(value)));
}

/** Adds an object to a module, and steals the reference only if it succeeds. */
export function PyModule_AddObject(module: PyObject, name: string, value: PyObject | null): number {
  advise("soft-deprecated", "PyModule_AddObject is soft-deprecated, in favour of PyModule_Add", null, {
    fix:
      "It steals its argument only if it succeeds. Use PyModule_Add (3.13), which always does, or PyModule_AddObjectRef, which never does.",
  });
  const result = add(module, name, useOptional(value));
  if (result === 0) scoped(() => takeOver(use(value)));
  return result;
}

/** Adds an `int` to a module. */
export function PyModule_AddIntConstant(module: PyObject, name: string, value: number | bigint): number {
  return scoped(() => add(module, name, int(useInteger(value))));
}

/** Adds a `str` to a module. */
export function PyModule_AddStringConstant(module: PyObject, name: string, value: string): number {
  return scoped(() => add(module, name, str(useString(value))));
}

/** Adds a type to a module, under the last part of its name. */
export function PyModule_AddType(module: PyObject, type: PyObject): number {
  const added = useAnyType(type);
  if (status(() => added.makeReady()) < 0) return -1;
  return add(module, added.tp_name.slice(added.tp_name.lastIndexOf(".") + 1), added);
}

/** Adds functions to a module. */
export function PyModule_AddFunctions(module: PyObject, functions: readonly PyMethodDef[]): number {
  return status(() => addFunctions(use(module), str(moduleName(asModule(use(module), "legacy"))), functions));
}

/** Sets a module's docstring. */
export function PyModule_SetDocString(module: PyObject, doc: string): number {
  return status(() => setAttribute(use(module), "__doc__", str(useString(doc))));
}

/** Says whether a single-phase module needs the GIL. Only free-threaded builds have it. */
export function PyUnstable_Module_SetGIL(module: PyObject, gil: number): number {
  return status(() => checked(module, ModuleObj).requiresGil = needsGil(gil));
}

/** Checks that a library was built for this interpreter. */
export function PyABIInfo_Check(info: PyABIInfo | null, moduleName: string | null): number {
  return status(() => checkAbi(info, useOptionalString(moduleName)));
}

/** This interpreter's single-phase module for a def, or null. Borrowed reference. */
export function PyState_FindModule(def: PyModuleDef): PyObject | null {
  return currentInterpreter().modulesByDef.get(def) ?? null;
}

/** Lets `PyState_FindModule` find a module before its `PyInit_` has returned. */
export function PyState_AddModule(module: PyObject, def: PyModuleDef): number {
  return status(() => {
    if (def.m_slots) throw error("SystemError", "PyState_AddModule called on module with slots");
    currentInterpreter().modulesByDef.set(def, asModule(use(module), "legacy"));
  });
}

/** Undoes `PyState_AddModule`. */
export function PyState_RemoveModule(def: PyModuleDef): number {
  return status(() => {
    if (def.m_slots) throw error("SystemError", "PyState_RemoveModule called on module with slots");
    currentInterpreter().modulesByDef.delete(def);
  });
}

/** Imports a module by its full name. New reference. */
export function PyImport_ImportModule(name: string): PyObject | null {
  return newReference(() => currentProcess().services.importModule(useString(name)));
}

/** Imports a module named by an object. New reference. */
export function PyImport_Import(name: PyObject): PyObject | null {
  return newReference(() => currentProcess().services.importModule(strObject(use(name)).value));
}

/** `importlib.reload`. New reference. */
export function PyImport_ReloadModule(module: PyObject): PyObject | null {
  return newReference(() => currentProcess().services.reloadModule(use(module)));
}

/** `sys.modules`. Borrowed reference. */
export function PyImport_GetModuleDict(): PyObject {
  return currentInterpreter().modules;
}
