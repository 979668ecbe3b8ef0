// The names that older C uses. structmember.h's constants are among the generated ones.
import { crash, describeValue } from "../core/errors/crash.ts";
import { warn } from "../core/errors/raise.ts";
import { status } from "../core/gate.ts";
import { exceptionTypes } from "../core/objects/exception.ts";
import { currentInterpreter } from "../core/state/thread.ts";
import { use, useNumber, useString } from "../core/use.ts";
import type { PyModuleDef, PyObject, PyTypeObject, visitproc } from "../facts/structs.ts";
import { PyObject_Free, PyObject_New, PyObject_NewVar } from "./allocation.ts";
import { PyObject_ClearManagedDict, PyObject_VisitManagedDict } from "./collector.ts";
import { PYTHON_ABI_VERSION, PYTHON_API_VERSION } from "./constants.ts";
import { PyMem_Free, PyMem_Malloc, PyMem_Realloc, PyObject_Malloc, PyObject_Realloc } from "./memory.ts";
import { PyModule_Create } from "./modules.ts";
import { PyThreadState_Get } from "./threads.ts";
import { PyMem_New, PyMem_Resize, PyObject_Init, PyObject_InitVar } from "./typed_memory.ts";

/** `PyModule_Create`, which warns if the C API's version is not this one. New reference. */
export function PyModule_Create2(def: PyModuleDef, version: number): PyObject | null {
  const failed = ![PYTHON_API_VERSION, PYTHON_ABI_VERSION].includes(useNumber(version)) && status(() => {
    const name = useString(def?.m_name);
    const versions = `This Python has API version ${PYTHON_API_VERSION}, module ${name} has version ${version}.`;
    warn(exceptionTypes.RuntimeWarning, `Python C API version mismatch for module ${name}: ${versions}`);
  });
  return failed ? null : PyModule_Create(def);
}

/** 3.12's name for `PyObject_VisitManagedDict`, which later versions lack. */
export function _PyObject_VisitManagedDict(object: PyObject, visit: visitproc, arg?: unknown): number {
  return PyObject_VisitManagedDict(object, visit, arg);
}

/** 3.12's name for `PyObject_ClearManagedDict`, which later versions lack. */
export function _PyObject_ClearManagedDict(object: PyObject): void {
  PyObject_ClearManagedDict(object);
}

/** Opens the body of a `tp_dealloc`. The runtime itself postpones deaths that nest deeply, as CPython does since 3.14. */
export function Py_TRASHCAN_BEGIN(object: PyObject, dealloc: (self: PyObject) => unknown): void {
  use(object);
  if (typeof dealloc !== "function") {
    throw crash("bad-argument", `expected a tp_dealloc, got ${describeValue(dealloc)}`);
  }
}

/** Closes what `Py_TRASHCAN_BEGIN` opened. */
export function Py_TRASHCAN_END(): void {
  currentInterpreter();
}

/** `OSError`. Immortal. */
export const PyExc_IOError: PyTypeObject = exceptionTypes.OSError;
/** `OSError`. Immortal. */
export const PyExc_EnvironmentError: PyTypeObject = exceptionTypes.OSError;
/** `PyObject_Free`. */
export const PyObject_Del: typeof PyObject_Free = PyObject_Free;
/** `PyObject_Free`. */
export const PyObject_DEL: typeof PyObject_Free = PyObject_Free;
/** `PyObject_Free`. */
export const PyObject_FREE: typeof PyObject_Free = PyObject_Free;
/** `PyObject_Malloc`. */
export const PyObject_MALLOC: typeof PyObject_Malloc = PyObject_Malloc;
/** `PyObject_Realloc`. */
export const PyObject_REALLOC: typeof PyObject_Realloc = PyObject_Realloc;
/** `PyObject_New`. */
export const PyObject_NEW: typeof PyObject_New = PyObject_New;
/** `PyObject_NewVar`. */
export const PyObject_NEW_VAR: typeof PyObject_NewVar = PyObject_NewVar;
/** `PyObject_Init`. */
export const PyObject_INIT: typeof PyObject_Init = PyObject_Init;
/** `PyObject_InitVar`. */
export const PyObject_INIT_VAR: typeof PyObject_InitVar = PyObject_InitVar;
/** `PyMem_Malloc`. */
export const PyMem_MALLOC: typeof PyMem_Malloc = PyMem_Malloc;
/** `PyMem_Realloc`. */
export const PyMem_REALLOC: typeof PyMem_Realloc = PyMem_Realloc;
/** `PyMem_Free`. */
export const PyMem_FREE: typeof PyMem_Free = PyMem_Free;
/** `PyMem_Free`. */
export const PyMem_Del: typeof PyMem_Free = PyMem_Free;
/** `PyMem_Free`. */
export const PyMem_DEL: typeof PyMem_Free = PyMem_Free;
/** `PyMem_New`. */
export const PyMem_NEW: typeof PyMem_New = PyMem_New;
/** `PyMem_Resize`. */
export const PyMem_RESIZE: typeof PyMem_Resize = PyMem_Resize;
/** `PyThreadState_Get`. */
export const PyThreadState_GET: typeof PyThreadState_Get = PyThreadState_Get;
