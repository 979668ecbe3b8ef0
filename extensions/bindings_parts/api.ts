// The header of `bindings`: all that another extension needs to use its capsule.
import type * as py from "slotlab/capi";

export const BINDINGS_CAPSULE = "bindings._C_API";
export const BINDINGS_VERSION = 1;

/** A native class whose fields are all `double`s. It must be static. */
export interface ClassInfo {
  /** `module.Name`. */
  readonly name: string;
  readonly fields: readonly string[];
  readonly methods: py.PyMethodDef[];
}

/** What the capsule points to. It holds no objects, so all interpreters can share it. */
export interface BindingsApi {
  readonly version: number;
  /** Makes a class, and adds it to a module. Returns 0 or -1. */
  addClass(module: py.PyObject, info: ClassInfo): number;
  /** The fields of an instance, or null with an exception set. */
  fieldsOf(self: py.PyObject): py.ArrayView<number> | null;
}
