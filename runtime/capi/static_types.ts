// Static types.
import { checkStruct } from "../behaviour/slots/values.ts";
import { StaticTypeObj, TYPE_FIELDS } from "../behaviour/types/static_type.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { status } from "../core/gate.ts";
import { keep, scoped } from "../core/lifetime/counts.ts";
import { takeOver, transfer } from "../core/lifetime/ownership.ts";
import { immortal } from "../core/objects/object.ts";
import { use, useAnyType, useType } from "../core/use.ts";
import type { PyObject, PyTypeObject as TypeStruct } from "../facts/structs.ts";
import type { StaticTypeObject, TypeInitializer } from "../facts/type_struct.ts";
import "./type_fields.ts";

/** A type, with C's fields. In the Limited API it is opaque, and `PyType_GetSlot` reads its slots. */
export type PyTypeObject = TypeStruct;

/** Makes a static type, anywhere in a library. Its fields can be assigned until `PyType_Ready`. It never dies. */
export function PyTypeObject(fields: TypeInitializer): StaticTypeObject {
  checkStruct(fields, "PyTypeObject", ["ob_base", "ob_type", ...TYPE_FIELDS]);
  const metaclass = fields.ob_type ?? fields.ob_base?.ob_type;
  return immortal(() => new StaticTypeObj({ ...fields }, metaclass ? keep(useAnyType(metaclass)) : null));
}

/** The value of a static type's `ob_base`, which can be left out where the metaclass is NULL. */
export function PyVarObject_HEAD_INIT(type: PyObject | null, _size?: number): { readonly ob_type: PyObject | null } {
  return { ob_type: type };
}

/** Finishes a static type, and its base: makes its dict and lets it inherit. It does nothing the second time. */
export function PyType_Ready(type: PyObject): number {
  return status(() => useAnyType(type).makeReady());
}

/** Sets an object's type. As in C, no reference is taken or released. */
export function Py_SET_TYPE(object: PyObject, type: PyObject): void {
  const [used, wanted] = [use(object), useAnyType(type)];
  if (used instanceof StaticTypeObj) return void (used.type = keep(wanted));
  if (!used.home || useType(wanted).builtin !== used.type.builtin) {
    throw crash(
      "bad-argument",
      `${describeValue(used)} was given the type '${wanted.tp_name}', which has another layout`,
    );
  }
  // The instance counts as holding its type, so the extension now has the old type's reference, and owes the new one's.
  transfer(used.type);
  scoped(() => used.type = keep(takeOver(wanted)));
}
