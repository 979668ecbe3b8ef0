// C's structs and function types, under C's names. A field that is left out is zero.
import type { TypeFields } from "./type_struct.ts";
import type { SlotValues } from "./slots/ids.ts";

/** A Python object. As in the limited API, it is opaque. */
export interface PyObject {
  /** The object's type, as `Py_TYPE` gives it. */
  readonly ob_type: PyTypeObject;
}

/** A type, with C's fields. In the Limited API it is opaque, and `PyType_GetSlot` reads its slots. */
export interface PyTypeObject extends PyObject, Readonly<TypeFields> {}

/** A pointer into a block of bytes. It knows its bounds; read through it with `struct` or `array`. */
export interface Pointer {
  /** How far it points from the start of its block, which for an instance is the start of the object. */
  readonly offset: number;
  /** C's `(char *)pointer + bytes`. */
  plus(bytes: number): Pointer;
  /** The `size` bytes that it points to, as a live view. */
  bytes(size: number): Uint8Array;
}

/** An out-parameter: what C writes as `&variable`. Make one with `box()`. */
export interface Box<T> {
  /** The variable. */
  value: T;
}

/** Marks the ID of one of CPython's slots, so that the compiler can tell it from a number. */
export interface KnownSlot {
  /** Exists only in types. */
  readonly knownSlot: true;
}

/** The ID of one of CPython's slots. */
export type SlotId<Id extends keyof SlotValues> = Id & KnownSlot;

/** The type of the value that goes with an ID. An ID that slotlab does not know takes anything. */
export type SlotValue<Id> = Id extends KnownSlot
  ? { [Each in keyof SlotValues]: Id extends Each ? SlotValues[Each] : never }[keyof SlotValues]
  : unknown;

/** A slot ID that is a plain number. */
export type OtherSlotId = number & { readonly knownSlot?: undefined };

/** The fields of a `PySlot` with a given ID and type of value. */
export interface SlotStruct<Id, Value> {
  /** Which slot this is. */
  sl_id: Id;
  /** `PySlot_OPTIONAL`, `PySlot_STATIC` and `PySlot_INTPTR`. */
  sl_flags?: number;
  /** Must be 0. */
  sl_reserved?: number;
  /** How the draft of PEP 820 spells `sl_reserved`. */
  _sl_reserved?: number;
  /** The value of a data slot, or of any slot with `PySlot_INTPTR`. */
  sl_ptr?: Value | null;
  /** The value of a function slot. */
  sl_func?: unknown extends Value ? unknown : Extract<Value, (...args: never[]) => unknown> | null;
  /** The value of a size slot. */
  sl_size?: unknown extends Value ? number : Extract<Value, number>;
  /** The value of a signed integer slot. */
  sl_int64?: unknown extends Value ? number | bigint : Extract<Value, number | bigint>;
  /** The value of an unsigned integer slot. */
  sl_uint64?: unknown extends Value ? number | bigint : Extract<Value, number | bigint>;
}

/** One entry of a slot array (PEP 820). Its ID fixes the type of its value. */
export type PySlot =
  | { [Id in keyof SlotValues]: SlotStruct<SlotId<Id>, SlotValues[Id]> }[keyof SlotValues]
  | SlotStruct<OtherSlotId, unknown>;

/** One entry of a `PyType_Spec`'s slots. */
export type PyType_Slot =
  | { [Id in keyof SlotValues]: { slot: SlotId<Id>; pfunc?: SlotValues[Id] | null } }[keyof SlotValues]
  | { slot: OtherSlotId; pfunc?: unknown };

/** One entry of a `PyModuleDef`'s slots. */
export type PyModuleDef_Slot =
  | { [Id in keyof SlotValues]: { slot: SlotId<Id>; value?: SlotValues[Id] | null } }[keyof SlotValues]
  | { slot: OtherSlotId; value?: unknown };

/** The value of `Py_slot_subslots`. It is an interface so that `PySlot` can refer to itself. */
export interface NestedSlots extends ReadonlyArray<PySlot> {}
/** The value of `Py_tp_slots`. */
export interface NestedTypeSlots extends ReadonlyArray<PyType_Slot> {}
/** The value of `Py_mod_slots`. */
export interface NestedModuleSlots extends ReadonlyArray<PyModuleDef_Slot> {}

/** A module's definition, for `PyInit_` hooks. */
export interface PyModuleDef {
  /** `PyModuleDef_HEAD_INIT`, which may be left out. */
  m_base?: unknown;
  /** The name. Only single-phase modules use it. */
  m_name?: string | null;
  /** The docstring. */
  m_doc?: string | null;
  /** The size of the state; -1 for a single-phase module with global state. */
  m_size?: number;
  /** The functions. */
  m_methods?: readonly PyMethodDef[] | null;
  /** The slots, for multi-phase initialisation. */
  m_slots?: readonly PyModuleDef_Slot[] | null;
  /** Visits the objects in the state. */
  m_traverse?: traverseproc | null;
  /** Releases the objects in the state. */
  m_clear?: inquiry | null;
  /** Runs when the module is freed. */
  m_free?: freefunc | null;
}

/** A type's definition, for the `PyType_From*` functions that take a spec. */
export interface PyType_Spec {
  /** `module.Name`. */
  name: string | null;
  /** The instance size; 0 inherits it, and a negative one extends the base's (PEP 697). */
  basicsize?: number;
  /** The size of one item. */
  itemsize?: number;
  /** The `Py_TPFLAGS_*` flags. */
  flags?: number;
  /** The slots. */
  slots: readonly PyType_Slot[];
}

/** A function or method. An array of them may end with an empty row, but need not. */
export interface PyMethodDef {
  /** The name. */
  ml_name?: string | null;
  /** The code, with the parameters that `ml_flags` calls for. */
  ml_meth?: ((self: PyObject, ...rest: never[]) => PyObject | null) | null;
  /** The `METH_*` flags. */
  ml_flags?: number;
  /** The docstring. */
  ml_doc?: string | null;
}

/** An attribute that is a field of the instance. */
export interface PyMemberDef {
  /** The name. */
  name?: string | null;
  /** A `Py_T_*` code. */
  type?: number;
  /** Where the field is: from the object's start, or from the type's data with `Py_RELATIVE_OFFSET`. */
  offset?: number;
  /** `Py_READONLY` and `Py_RELATIVE_OFFSET`. */
  flags?: number;
  /** The docstring. */
  doc?: string | null;
}

/** An attribute that is computed. */
export interface PyGetSetDef {
  /** The name. */
  name?: string | null;
  /** Reads it. */
  get?: ((self: PyObject, closure: never) => PyObject | null) | null;
  /** Writes it, or deletes it when `value` is null. */
  set?: ((self: PyObject, value: PyObject | null, closure: never) => number) | null;
  /** The docstring. */
  doc?: string | null;
  /** Passed to `get` and `set`. */
  closure?: unknown;
}

/** What a library was built for. `PyABIInfo_VAR()` fills one in. */
export interface PyABIInfo {
  /** 1; or 0 to skip all checks. */
  abiinfo_major_version: number;
  /** 0. */
  abiinfo_minor_version?: number;
  /** The `PyABIInfo_*` flags. */
  flags?: number;
  /** The version of the headers. */
  build_version?: number;
  /** The version of the ABI; 0 skips that check. */
  abi_version?: number;
}

/** A view of an object's bytes. */
export interface Py_buffer {
  /** The first byte. */
  buf: Pointer | Uint8Array | null;
  /** The exporter, as an owned reference. */
  obj: PyObject | null;
  /** The size in bytes. */
  len: number;
  /** The size of one item. */
  itemsize: number;
  /** 1 if it may not be written. */
  readonly: number;
  /** The number of dimensions. */
  ndim: number;
  /** The items' `struct` format; null means bytes. */
  format: string | null;
  /** The number of items in each dimension. */
  shape: number[] | null;
  /** The step in each dimension. */
  strides: number[] | null;
  /** For indirect arrays. */
  suboffsets: number[] | null;
  /** The exporter's own data. */
  internal: unknown;
}

/** Takes an object and returns a new reference. */
export type unaryfunc = (self: PyObject) => PyObject | null;
/** An operator, or a subscript. */
export type binaryfunc = (left: PyObject, right: PyObject) => PyObject | null;
/** `pow`; the modulus is `Py_None` when there is none. */
export type ternaryfunc = (left: PyObject, right: PyObject, modulus: PyObject) => PyObject | null;
/** `tp_call`, which C declares as a `ternaryfunc`. */
export type callfunc = (self: PyObject, args: PyObject, kwargs: PyObject | null) => PyObject | null;
/** Returns 0, 1 or -1. Exec and clear functions have this type too. */
export type inquiry = (self: PyObject) => number;
/** Returns a length, or -1. */
export type lenfunc = (self: PyObject) => number;
/** Returns a hash, or -1. */
export type hashfunc = (self: PyObject) => number | bigint;
/** Returns the next item, or null at the end. */
export type iternextfunc = (self: PyObject) => PyObject | null;
/** Returns the item at an index. */
export type ssizeargfunc = (self: PyObject, index: number) => PyObject | null;
/** `sq_repeat`, which C declares as a `ssizeargfunc`. */
export type repeatfunc = ssizeargfunc;
/** Sets the item at an index, or deletes it. */
export type ssizeobjargproc = (self: PyObject, index: number, value: PyObject | null) => number;
/** `in`. */
export type objobjproc = (self: PyObject, item: PyObject) => number;
/** Sets the item for a key, or deletes it. */
export type objobjargproc = (self: PyObject, key: PyObject, value: PyObject | null) => number;
/** Compares by `Py_LT` to `Py_GE`. */
export type richcmpfunc = (self: PyObject, other: PyObject, op: number) => PyObject | null;
/** Gets an attribute. */
export type getattrofunc = binaryfunc;
/** Sets an attribute, or deletes it. */
export type setattrofunc = objobjargproc;
/** Gets an attribute named by a C string. */
export type getattrfunc = (self: PyObject, name: string) => PyObject | null;
/** Sets an attribute named by a C string, or deletes it. */
export type setattrfunc = (self: PyObject, name: string, value: PyObject | null) => number;
/** `__get__`. */
export type descrgetfunc = (self: PyObject, instance: PyObject | null, owner: PyObject | null) => PyObject | null;
/** `__set__` and `__delete__`. */
export type descrsetfunc = objobjargproc;
/** `__init__`. */
export type initproc = (self: PyObject, args: PyObject, kwargs: PyObject | null) => number;
/** `__new__`. */
export type newfunc = (type: PyTypeObject, args: PyObject, kwargs: PyObject | null) => PyObject | null;
/** Allocates an instance. */
export type allocfunc = (type: PyTypeObject, items: number) => PyObject | null;
/** Deallocates or finalizes. */
export type destructor = (self: PyObject) => void;
/** Frees an instance, or what a module's state holds. */
export type freefunc = (self: PyObject) => void;
/** What a traverse function calls for each object that it owns. */
export type visitproc = (object: PyObject, arg: unknown) => number;
/** Visits every object that `self` owns a reference to. */
export type traverseproc = (self: PyObject, visit: visitproc, arg: unknown) => number;
/** `am_send`: returns `PYGEN_NEXT`, `PYGEN_RETURN` or `PYGEN_ERROR`. */
export type sendfunc = (self: PyObject, value: PyObject, result: Box<PyObject | null>) => number;
/** A call with its arguments in an array; the keyword values follow the positional ones. */
export type vectorcallfunc = (
  callable: PyObject,
  args: readonly PyObject[],
  nargsf: number,
  kwnames: PyObject | null,
) => PyObject | null;
/** Fills in a buffer. */
export type getbufferproc = (self: PyObject, view: Py_buffer, flags: number) => number;
/** Is told that a buffer is released. */
export type releasebufferproc = (self: PyObject, view: Py_buffer) => void;
/** `Py_mod_create`; `def` is null for a module made from slots. */
export type createfunc = (spec: PyObject, def: PyModuleDef | null) => PyObject | null;
