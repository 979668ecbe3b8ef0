// What a `tp_traverse` may ask. None of these sets an exception or changes a count, and a cleared type is no fault.
import { itemData, typeData } from "../behaviour/instances/layout.ts";
import { asModuleOfType } from "../behaviour/types/lookup.ts";
import { ModuleObj } from "../core/objects/module.ts";
import { use, useType } from "../core/use.ts";
import { TypeFlag } from "../facts/flags.ts";
import type { Box, Pointer, PyObject, PyTypeObject } from "../facts/structs.ts";
import { store } from "./out.ts";

/** `PyObject_GetTypeData` for a `tp_traverse`. */
export function PyObject_GetTypeData_DuringGC(object: PyObject, type: PyObject): Pointer {
  return typeData(use(object), useType(type));
}

/** `PyObject_GetItemData` for a `tp_traverse`: null, with no exception, if the items are not at the end. */
export function PyObject_GetItemData_DuringGC(object: PyObject): Pointer | null {
  const used = use(object);
  return used.type.has(TypeFlag.ITEMS_AT_END) ? itemData(used) : null;
}

/** A module's state, or null with no exception. */
export function PyModule_GetState_DuringGC(module: PyObject): Pointer | null {
  const used = use(module);
  return used instanceof ModuleObj ? used.state : null;
}

/** Stores a module's token. For any other object it stores null, and gives -1 with no exception. */
export function PyModule_GetToken_DuringGC(module: PyObject, token: Box<unknown>): number {
  const used = use(module);
  store(token, used instanceof ModuleObj ? used.token : null);
  return used instanceof ModuleObj ? 0 : -1;
}

/** The module that a type was made with, or null with no exception. Borrowed reference. */
export function PyType_GetModule_DuringGC(type: PyObject): PyObject | null {
  return useType(type).module ?? null;
}

/** The state of the module that a type was made with, or null with no exception. */
export function PyType_GetModuleState_DuringGC(type: PyObject): Pointer | null {
  const owner = useType(type);
  return owner.module ? asModuleOfType(use(owner.module), owner).state : null;
}

/** The module with this token, of the type or one of its bases, or null with no exception. Borrowed reference. */
export function PyType_GetModuleByToken_DuringGC(type: PyObject, token: unknown): PyObject | null {
  const { mro, wasGarbage } = useType(type);
  if (wasGarbage) return null;
  return mro.find((base) => base.module && asModuleOfType(base.module, base).token === token)?.module ?? null;
}

/** 1 if the type or a base has this token, which is then stored unless `result` is null. Borrowed reference. */
export function PyType_GetBaseByToken_DuringGC(
  type: PyObject,
  token: unknown,
  result: Box<PyTypeObject | null> | null,
): number {
  if (result) store(result, null);
  if (token === null || token === undefined) return -1;
  const base = useType(type).mro.find((each) => each.token === token) ?? null;
  if (result) store(result, base);
  return Number(base !== null);
}
