// What a case can say. The emulator's runner, the C emitter and the validator all read these tables.

import { TYPE_FIELDS } from "../../runtime/behaviour/types/static_type.ts";
import { fieldsOf } from "../../runtime/behaviour/types/tables.ts";

/** How a C API function's result becomes a step's value. */
export type ResultKind =
  | "new"
  | "borrowed"
  | "optional"
  | "def"
  | "readied"
  | "status"
  | "size"
  | "pointer"
  | "offset"
  | "out pointer"
  | "out size"
  | "out type"
  | "out object";

/** Parameters are `o` an object, `t` a type, `p` a pointer to a static, `s` a C string and `i` an integer. */
export const API: Readonly<Record<string, readonly [parameters: string, result: ResultKind]>> = {
  PyModuleDef_Init: ["p", "def"],
  PyModule_Create: ["p", "new"],
  PyModule_New: ["s", "new"],
  PyModule_AddIntConstant: ["osi", "status"],
  PyModule_AddType: ["ot", "status"],
  PyModule_FromSlotsAndSpec: ["po", "new"],
  PyModule_FromDefAndSpec: ["po", "new"],
  PyModule_Exec: ["o", "status"],
  PyModule_ExecDef: ["op", "status"],
  PyModule_GetDef: ["o", "pointer"],
  PyModule_GetState: ["o", "pointer"],
  PyModule_GetToken: ["o", "out pointer"],
  PyModule_GetStateSize: ["o", "out size"],
  PyImport_ImportModule: ["s", "new"],
  PyState_FindModule: ["p", "optional"],
  PyABIInfo_Check: ["ps", "status"],
  PyType_FromSlots: ["p", "new"],
  PyType_FromSpec: ["p", "new"],
  PyType_FromSpecWithBases: ["po", "new"],
  PyType_FromModuleAndSpec: ["opo", "new"],
  PyType_FromMetaclass: ["topo", "new"],
  PyType_Ready: ["t", "readied"],
  PyType_Freeze: ["t", "status"],
  PyType_GenericAlloc: ["ti", "new"],
  PyType_GetSlot: ["ti", "pointer"],
  PyType_GetModule: ["t", "borrowed"],
  PyType_GetModuleState: ["t", "pointer"],
  PyType_GetModuleByDef: ["tp", "borrowed"],
  PyType_GetModuleByToken: ["tp", "new"],
  PyType_GetBaseByToken: ["tp", "out type"],
  PyType_GetTypeDataSize: ["t", "size"],
  PyObject_GetTypeData: ["ot", "offset"],
  PyObject_GetItemData: ["o", "offset"],
  PyIter_Send: ["oo", "out object"],
  Py_REFCNT: ["o", "size"],
  PyObject_GC_IsTracked: ["o", "size"],
  PyObject_GC_IsFinalized: ["o", "size"],
  PyWeakref_NewRef: ["oo", "new"],
  PyWeakref_NewProxy: ["oo", "new"],
};

const OBJECT = "PyObject *";

/** Each kind of function, as its C result and parameter types. */
export const SIGNATURES: Readonly<Record<string, readonly [result: string, ...parameters: string[]]>> = {
  export: ["PySlot *"],
  init: [OBJECT],
  create: [OBJECT, OBJECT, "PyModuleDef *"],
  exec: ["int", OBJECT],
  clear: ["int", OBJECT],
  traverse: ["int", OBJECT, "visitproc", "void *"],
  free: ["void", OBJECT],
  dealloc: ["void", OBJECT],
  unary: [OBJECT, OBJECT],
  binary: [OBJECT, OBJECT, OBJECT],
  ternary: [OBJECT, OBJECT, OBJECT, OBJECT],
  inquiry: ["int", OBJECT],
  size: ["Py_ssize_t", OBJECT],
  contains: ["int", OBJECT, OBJECT],
  store: ["int", OBJECT, OBJECT, OBJECT],
  item: [OBJECT, OBJECT, "Py_ssize_t"],
  compare: [OBJECT, OBJECT, OBJECT, "int"],
  fastcall: [OBJECT, OBJECT, "PyObject *const *", "Py_ssize_t"],
  getbuffer: ["int", OBJECT, "Py_buffer *", "int"],
  releasebuffer: ["void", OBJECT, "Py_buffer *"],
  send: ["int", OBJECT, OBJECT, "PyObject **"],
};

export function givesStatus({ call }: { readonly call: string }): boolean {
  return API[call][1] === "status" || API[call][1] === "readied";
}

export function returnsObject(signature: string): boolean {
  return SIGNATURES[signature][0] === OBJECT;
}

/** Unless they have actions, the first never show in `calls`, and the second show at the next `release` or `end`. */
export const UNLOGGED = ["traverse", "clear"];
export const LOGGED_LATE = ["free", "dealloc"];

/** What a `getbuffer` function offers. */
export const BUFFER_TEXT = "data";

/** The steps that are not C API calls, with the least and most arguments of each. */
export const VERBS: Readonly<Record<string, readonly [least: number, most: number]>> = {
  import: [1, 1],
  reload: [1, 1],
  imported: [1, 1],
  forget: [1, 1],
  interpreter: [1, 1],
  end: [1, 1],
  spec: [1, 1],
  tuple: [0, Infinity],
  class: [1, Infinity],
  get: [2, 3],
  set: [3, 3],
  del: [2, 2],
  is: [2, 2],
  call: [1, Infinity],
  method: [2, Infinity],
  operator: [1, Infinity],
  keys: [1, 1],
  layout: [1, 1],
  warnings: [1, 1],
  release: [0, Infinity],
  drop: [1, Infinity],
  collect: [0, 0],
};

/** Each struct's fields in a case, and their names in C. */
export const STRUCT_FIELDS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  PyModuleDef: {
    name: "m_name",
    doc: "m_doc",
    size: "m_size",
    methods: "m_methods",
    slots: "m_slots",
    traverse: "m_traverse",
    clear: "m_clear",
    free: "m_free",
  },
  PyType_Spec: { name: "name", basicsize: "basicsize", itemsize: "itemsize", flags: "flags", slots: "slots" },
  PyABIInfo: {
    major: "abiinfo_major_version",
    minor: "abiinfo_minor_version",
    flags: "flags",
    build_version: "build_version",
    abi_version: "abi_version",
  },
  token: {},
  PyTypeObject: {
    metaclass: "ob_type",
    ...Object.fromEntries(TYPE_FIELDS.map((field) => [field.slice(3), field])),
  },
  ...Object.fromEntries(
    Object.entries({
      PyAsyncMethods: "am",
      PyNumberMethods: "nb",
      PySequenceMethods: "sq",
      PyMappingMethods: "mp",
      PyBufferProcs: "bf",
    })
      .map(([struct, prefix]) => [struct, Object.fromEntries(fieldsOf(prefix).map(({ field }) => [field, field]))]),
  ),
};

/** The C fields that each array's rows give, in order. */
export const ROW_FIELDS: Readonly<Record<string, readonly string[]>> = {
  "PySlot[]": ["sl_id", "sl_ptr", "sl_flags", "sl_reserved"],
  "PyType_Slot[]": ["slot", "pfunc"],
  "PyModuleDef_Slot[]": ["slot", "value"],
  "PyMethodDef[]": ["ml_name", "ml_meth", "ml_flags", "ml_doc"],
  "PyMemberDef[]": ["name", "type", "offset", "flags"],
  "PyGetSetDef[]": ["name", "get", "set"],
};

/** The objects that a function can name without a step. */
export const SINGLETONS = ["None", "NotImplemented", "True", "False"];

/** The type flags that a `layout` step shows, in alphabetical order. */
export const LAYOUT_FLAGS = [
  "BASETYPE",
  "DISALLOW_INSTANTIATION",
  "HAVE_GC",
  "HEAPTYPE",
  "IMMUTABLETYPE",
  "ITEMS_AT_END",
  "MANAGED_DICT",
  "MANAGED_WEAKREF",
  "MAPPING",
  "SEQUENCE",
];
