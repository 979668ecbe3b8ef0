// What belongs to the running interpreter: `sys`, the built-ins, its own dict, and how far its life has got.
import { suppressing } from "../core/errors/raise.ts";
import { guarded, status } from "../core/gate.ts";
import { scoped } from "../core/lifetime/counts.ts";
import { ModuleObj } from "../core/objects/module.ts";
import { DictObj } from "../core/objects/values.ts";
import { InterpreterState } from "../core/state/interpreter.ts";
import { currentProcess, thread, within } from "../core/state/thread.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { useOptional, useString } from "../core/use.ts";
import type { PyModuleDef, PyObject } from "../facts/structs.ts";
import { standardModule } from "../behaviour/builtins/standard_modules.ts";
import type { PyInterpreterState } from "./threads.ts";

/** What an interpreter owns here is kept among its single-phase modules, which it releases last, as CPython does these. */
const KEYS: Readonly<Record<"builtins" | "sys" | "dict", PyModuleDef>> = {
  builtins: { m_name: "builtins" },
  sys: { m_name: "sys" },
  dict: { m_name: "the interpreter's dict" },
};

/** It stays the same whatever becomes of `sys.modules`. */
function namespaceOf(name: "builtins" | "sys"): DictObj {
  const { modulesByDef } = thread.home!.interpreter;
  if (!modulesByDef.has(KEYS[name])) {
    const imported = suppressing("ImportError", () => currentProcess().services.importModule(name));
    modulesByDef.set(KEYS[name], imported instanceof ModuleObj ? imported : standardModule(name)!);
  }
  return (modulesByDef.get(KEYS[name]) as ModuleObj).dict;
}

/** The dict of the `builtins` module. Borrowed reference. */
export function PyEval_GetBuiltins(): PyObject {
  return guarded(null, () => namespaceOf("builtins"))!;
}

/** An attribute of `sys`, or null with no exception. Borrowed reference. */
export function PySys_GetObject(name: string): PyObject | null {
  return guarded(null, () => namespaceOf("sys").entries.get(useString(name)) ?? null);
}

/** Sets an attribute of `sys`, or deletes it for null. The caller keeps its reference. */
export function PySys_SetObject(name: string, value: PyObject | null): number {
  const [key, given] = [useString(name), useOptional(value)];
  return status(() => given ? namespaceOf("sys").entries.set(key, given) : namespaceOf("sys").entries.delete(key));
}

/** A dict in which extensions can keep what belongs to one interpreter. Borrowed reference. */
export function PyInterpreterState_GetDict(interpreter: PyInterpreterState): PyObject | null {
  if (!(interpreter instanceof InterpreterState) || interpreter.ended) {
    throw crash("bad-argument", `expected an interpreter that is running, got ${describeValue(interpreter)}`);
  }
  const { modulesByDef } = interpreter;
  if (!modulesByDef.has(KEYS.dict)) within(interpreter, () => scoped(() => modulesByDef.set(KEYS.dict, new DictObj())));
  return modulesByDef.get(KEYS.dict)!;
}

/** 1 once the main interpreter has begun to end. */
export function Py_IsFinalizing(): number {
  const { interpreters, main } = currentProcess();
  return Number(!interpreters.has(main));
}

/** 1 until the main interpreter begins to end. */
export function Py_IsInitialized(): number {
  return Number(thread.home !== null && !Py_IsFinalizing());
}
