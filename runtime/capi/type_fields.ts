// The fields of `PyTypeObject`, as properties of every type. It is no part of the C API's names.

import { getSlot } from "../behaviour/types/lookup.ts";
import { StaticTypeObj } from "../behaviour/types/static_type.ts";
import { fieldsOf, PREFIXES, readSlot, tableOf, writeSlot } from "../behaviour/types/tables.ts";
import { crash } from "../core/errors/crash.ts";
import { immortal } from "../core/objects/object.ts";
import { TABLE_FIELDS, TypeObj } from "../core/objects/type.ts";
import { tuple } from "../core/objects/values.ts";
import { useNumber, useOptionalString } from "../core/use.ts";
import { SLOTS } from "../facts/slots/table.ts";

type Access = readonly [get: (type: TypeObj) => unknown, set?: (type: TypeObj, value: never) => void];

const slotReader = (name: "Py_tp_methods" | "Py_tp_members" | "Py_tp_getset" | "Py_tp_bases"): Access => [
  (type) => getSlot(type, SLOTS[name].id),
];

/** Once a type is ready, C can still write its functions and flags. Its special methods do not follow. */
const FIELDS: Readonly<Record<string, Access>> = {
  tp_basicsize: [({ layout }) => layout.basicsize],
  tp_itemsize: [({ layout }) => layout.itemsize],
  tp_flags: [(type) => type.shownFlags, (type, flags: number) => type.flags = useNumber(flags) & ~type.privateFlags],
  tp_base: [({ base }) => base],
  tp_doc: [({ doc }) => doc, (type, doc) => type.doc = useOptionalString(doc)],
  tp_dict: [({ dict }) => dict],
  tp_mro: [(type) => type.isBuiltin ? immortal(() => tuple(type.mro)) : type.mroTuple],
  tp_bases: slotReader("Py_tp_bases"),
  tp_methods: slotReader("Py_tp_methods"),
  tp_members: slotReader("Py_tp_members"),
  tp_getset: slotReader("Py_tp_getset"),
  tp_dictoffset: [({ layout }) => layout.dictoffset],
  tp_weaklistoffset: [({ layout }) => layout.weakrefoffset],
  tp_vectorcall_offset: [(type) => type.vectorcallOffset, (type, offset) => type.vectorcallOffset = useNumber(offset)],
  ...Object.fromEntries(
    PREFIXES.map((prefix): [string, Access] => [TABLE_FIELDS[prefix], [(type) => tableOf(type, prefix)]]),
  ),
  ...Object.fromEntries(
    fieldsOf("tp").map((slot): [string, Access] => [
      slot.field,
      [(type) => readSlot(type, slot), (type, code) => writeSlot(type, slot, code)],
    ]),
  ),
};

for (const [field, [get, set]] of Object.entries(FIELDS)) {
  const zero = /size$|offset$|flags$/.test(field) ? 0 : null;
  Object.defineProperty(TypeObj.prototype, field, {
    get(this: TypeObj) {
      return this instanceof StaticTypeObj && this.isBlank ? this.given[field] || zero : get(this);
    },
    set(this: TypeObj, value: never) {
      if (this instanceof StaticTypeObj && this.isBlank) return void (this.given[field] = value);
      if (set && !this.isBuiltin) return void set(this, value);
      // A library's second run assigns again what its first did.
      if (value === get(this)) return;
      const fix = "Assign it before PyType_Ready, or give it in the type's definition.";
      throw crash(
        "static-data-changed",
        `${field} of '${this.tp_name}' was assigned after the type was made ready`,
        null,
        { fix },
      );
    },
  });
}
