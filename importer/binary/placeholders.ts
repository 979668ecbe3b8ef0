// What stands for a real library's function: one that does nothing and succeeds, and knows where the real one is.
import * as capi from "../../runtime/capi/mod.ts";
import type { SlotDefinition } from "../../runtime/facts/slots/table.ts";
import type { PyObject } from "../../runtime/facts/structs.ts";

export type FunctionKind = SlotDefinition["value"] | "method";

export interface Placeholder {
  (first: PyObject): unknown;
  /** Null where only running the code would tell. */
  readonly address: number | null;
  /** For an exec function, the part of its work that is known. */
  body?: () => number;
}

function createModule(spec: PyObject): PyObject | null {
  const name = capi.PyObject_GetAttrString(spec, "name")!;
  const module = capi.PyModule_NewObject(name);
  capi.Py_DECREF(name);
  return module;
}

export function placeholder(kind: FunctionKind, address: number | null): Placeholder {
  const code: Placeholder = Object.assign((first: PyObject): unknown => {
    if (kind === "method") return capi.Py_NewRef(capi.Py_None);
    return kind === "createfunc" ? createModule(first) : code.body?.() ?? 0;
  }, { address });
  return code;
}
