// What the headers cannot say of their macros.

/** Macros that come and go with a slot, in a profile that adds or drops it. */
export const SLOT_OF_MACRO: readonly (readonly [names: RegExp, slot: string])[] = [
  [/^PySlot|^Py_slot_(end|invalid)$/, "Py_slot_subslots"],
  [/^PyABIInfo/, "Py_mod_abi"],
  [/^Py_MOD_GIL_/, "Py_mod_gil"],
  [/^Py_MOD_/, "Py_mod_multiple_interpreters"],
  [/^Py_TP_USE_SPEC$/, "Py_tp_token"],
  [/^PyMODEXPORT_FUNC$/, "Py_mod_token"],
];

function each(names: string, value: string): [string, string][] {
  return names.split(" ").map((name) => [name, value]);
}

/** Names that may be declared where a struct is opaque, but are of no use to a library that cannot fill one in. */
export const STRUCT_NEEDED_BY: ReadonlyMap<string, string> = new Map([
  ...each("PyModuleDef_HEAD_INIT PyModuleDef_Init PyModule_ExecDef", "PyModuleDef"),
  ...each("PyModule_Create PyModule_Create2 PyModule_FromDefAndSpec PyModule_FromDefAndSpec2", "PyModuleDef"),
  ...each("PyTypeObject PyVarObject_HEAD_INIT", "PyTypeObject"),
  ...each("Py_bf_getbuffer Py_bf_releasebuffer bufferView", "Py_buffer"),
]);

/** Macros that are C syntax rather than values, and what to write in their place. */
export const MACRO_ADVICE: ReadonlyMap<string, string> = new Map([
  ...each("Py_RETURN_NONE", "write `return Py_NewRef(Py_None)`"),
  ...each("Py_RETURN_TRUE", "write `return Py_NewRef(Py_True)`"),
  ...each("Py_RETURN_FALSE", "write `return Py_NewRef(Py_False)`"),
  ...each("Py_RETURN_NOTIMPLEMENTED", "write `return Py_NewRef(Py_NotImplemented)`"),
  ...each("Py_RETURN_RICHCOMPARE", "compare the values, and write `return PyBool_FromLong(Number(result))`"),
  ...each("PyObject_HEAD", 'write `struct({ ob_base: "PyObject", … })`'),
  ...each("PyObject_VAR_HEAD", 'write `struct({ ob_base: "PyVarObject", … })`'),
  ...each("PyObject_HEAD_INIT", "make the object with PyObject_New; a static type is `PyTypeObject({ tp_name: … })`"),
  ...each("PyDoc_STR PyDoc_STRVAR PyDoc_VAR", "write a plain string"),
  ...each("PyModule_AddIntMacro", 'write `PyModule_AddIntConstant(module, "NAME", NAME)`'),
  ...each("PyModule_AddStringMacro", 'write `PyModule_AddStringConstant(module, "NAME", NAME)`'),
  ...each("PyMODINIT_FUNC", "write `export function PyInit_NAME()`"),
  ...each("PyMODEXPORT_FUNC", "write `export function PyModExport_NAME()`"),
  ...each("Py_BLOCK_THREADS", "write `Py_END_ALLOW_THREADS()`"),
  ...each("Py_UNBLOCK_THREADS", "write `Py_BEGIN_ALLOW_THREADS()`"),
  ...each("Py_UNUSED", "leave the parameter out, or start its name with `_`"),
  ...each("Py_ARRAY_LENGTH", "write `array.length`"),
  ...each("Py_MIN Py_MAX Py_ABS", "use JavaScript's `Math`"),
  ...each("Py_UNREACHABLE", "throw an `Error`"),
  ...each("PY_SSIZE_T_CLEAN", "leave it out"),
]);
