// The fields of `PyTypeObject`, and the tables of slots that it points to.
import type * as C from "./structs.ts";
import type * as ids from "./slots/ids.ts";

/** The ID of each slot, by its name. */
export type SlotIds = typeof ids;

/** The function slots whose names start with a prefix, such as `nb`. */
export type SlotFields<Prefix extends string> = {
  -readonly [
    Name in keyof SlotIds as Name extends `Py_${Prefix}_${infer Rest}`
      ? C.SlotValue<SlotIds[Name]> extends CallableFunction ? `${Prefix}_${Rest}` : never
      : never
  ]: C.SlotValue<SlotIds[Name]> | null;
};

/** What `tp_as_async` points to. */
export type PyAsyncMethods = Partial<SlotFields<"am">>;
/** What `tp_as_number` points to. */
export type PyNumberMethods = Partial<SlotFields<"nb">>;
/** What `tp_as_sequence` points to. */
export type PySequenceMethods = Partial<SlotFields<"sq">>;
/** What `tp_as_mapping` points to. */
export type PyMappingMethods = Partial<SlotFields<"mp">>;
/** What `tp_as_buffer` points to. */
export type PyBufferProcs = Partial<SlotFields<"bf">>;

/** The fields of a type that is ready. */
export interface TypeFields extends SlotFields<"tp"> {
  /** The name that it was made with. */
  tp_name: string;
  /** The size of an instance, without its items. */
  tp_basicsize: number;
  /** The size of one item. */
  tp_itemsize: number;
  /** The `Py_TPFLAGS_*` flags. */
  tp_flags: number;
  /** The docstring. */
  tp_doc: string | null;
  /** The base whose layout it extends. */
  tp_base: C.PyTypeObject | null;
  /** The tuple of bases. */
  tp_bases: C.PyObject | null;
  /** The tuple of the method resolution order. */
  tp_mro: C.PyObject | null;
  /** Its attributes; null for a built-in type. */
  tp_dict: C.PyObject | null;
  /** Where an instance's dict pointer is. */
  tp_dictoffset: number;
  /** Where an instance's list of weak references is. */
  tp_weaklistoffset: number;
  /** Where an instance's vectorcall function is. */
  tp_vectorcall_offset: number;
  /** Its methods. */
  tp_methods: readonly C.PyMethodDef[] | null;
  /** Its members. */
  tp_members: readonly C.PyMemberDef[] | null;
  /** Its computed attributes. */
  tp_getset: readonly C.PyGetSetDef[] | null;
  /** The `am_*` slots. */
  tp_as_async: PyAsyncMethods | null;
  /** The `nb_*` slots. */
  tp_as_number: PyNumberMethods | null;
  /** The `sq_*` slots. */
  tp_as_sequence: PySequenceMethods | null;
  /** The `mp_*` slots. */
  tp_as_mapping: PyMappingMethods | null;
  /** The `bf_*` slots. */
  tp_as_buffer: PyBufferProcs | null;
  /** Allocates an instance. */
  tp_alloc: C.allocfunc;
  /** Frees an instance's memory. */
  tp_free: C.freefunc;
  /** Initialises an instance. */
  tp_init: C.initproc;
  /** Destroys an instance. */
  tp_dealloc: C.destructor;
}

/** A static type, whose fields can be assigned. */
export interface StaticTypeObject extends C.PyObject, TypeFields {}

/** A static type as it is written. A field that is left out, null or 0 is C's zero. */
export type TypeInitializer =
  & { [Field in keyof TypeFields]?: TypeFields[Field] | null | 0 }
  & { ob_base?: { readonly ob_type: C.PyObject | null }; ob_type?: C.PyObject | null };
