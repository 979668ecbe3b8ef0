// What is known of CPython's macros, which its own lists of symbols leave out.

type Patterns = readonly (readonly [names: RegExp, value: string])[];

/** Macros that only call a function, and so come and go with it. */
export const FUNCTION_OF_MACRO: ReadonlyMap<string, string> = new Map([
  ["PyModule_Create", "PyModule_Create2"],
  ["PyModule_FromDefAndSpec", "PyModule_FromDefAndSpec2"],
  ["PyMapping_DelItem", "PyObject_DelItem"],
  ["PyMapping_DelItemString", "PyObject_DelItemString"],
  ["PyType_HasFeature", "PyType_GetFlags"],
]);

/** Macros that come and go with a slot. */
export const SLOT_OF_MACRO: Patterns = [
  [/^PySlot|^Py_slot_(end|invalid)$/, "Py_slot_subslots"],
  [/^PyABIInfo/, "Py_mod_abi"],
  [/^Py_MOD_GIL_/, "Py_mod_gil"],
  [/^Py_MOD_/, "Py_mod_multiple_interpreters"],
  [/^Py_TP_USE_SPEC$/, "Py_tp_token"],
  [/^PyMODEXPORT_FUNC$/, "Py_mod_token"],
];

/** Other macros that are newer than 3.12, and the first version whose headers have them. */
export const MACROS_IN_HEADERS: Patterns = [[/^Py_(BEGIN|END)_CRITICAL_SECTION|^Py_TPFLAGS_INLINE_VALUES$/, "3.13"]];

/** The first version whose limited API has a macro, where that is not the oldest. */
export const MACROS_IN_LIMITED_API: Patterns = [
  [/^Py(Tuple|List|Bytes|Float|Unicode|Dict|Sequence_Fast)_(GET|SET|AS)_|^PySequence_Fast_ITEMS$/, "none"],
  [/^Py_X?SETREF$|^PyObject_CallMethod(NoArgs|OneArg)$|^PyUnstable_|^PyABIInfo_INTERNAL$/, "none"],
  [/^Py_TPFLAGS_(MANAGED_|PREHEADER|SEQUENCE|MAPPING|INLINE_VALUES)/, "none"],
  [/^PySlot_|^PyABIInfo_|^PyMODEXPORT_FUNC$|^Py_(BEGIN|END)_CRITICAL_SECTION/, "3.15"],
  [/^Py_MOD_GIL_/, "3.13"],
  [/^Py_MOD_/, "3.12"],
];

function each(names: string, advice: string): [string, string][] {
  return names.split(" ").map((name) => [name, advice]);
}

/** Macros that are C syntax rather than values, and what to write in their place. */
export const MACRO_ADVICE: ReadonlyMap<string, string> = new Map([
  ...each("Py_RETURN_NONE", "write `return Py_NewRef(Py_None)`"),
  ...each("Py_RETURN_TRUE", "write `return Py_NewRef(Py_True)`"),
  ...each("Py_RETURN_FALSE", "write `return Py_NewRef(Py_False)`"),
  ...each("Py_RETURN_NOTIMPLEMENTED", "write `return Py_NewRef(Py_NotImplemented)`"),
  ...each("Py_RETURN_RICHCOMPARE", "compare the values, and write `return PyBool_FromLong(Number(result))`"),
  ...each("PyObject_HEAD", 'write `struct({ ob_base: "PyObject", … })`'),
  ...each("PyObject_VAR_HEAD", 'write `struct({ ob_base: "PyVarObject", … })`'),
  ...each("PyObject_HEAD_INIT PyVarObject_HEAD_INIT", "make a heap type, with PyType_FromSlots or PyType_FromSpec"),
  ...each("PyDoc_STR PyDoc_STRVAR PyDoc_VAR", "write a plain string"),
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
