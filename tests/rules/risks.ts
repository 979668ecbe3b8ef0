import { ABI, exec, HOOK, member, moduleSlots, OWN_GIL, typeSlots, withBases } from "./templates.ts";

const EXTRA = "PySlot_SIZE(Py_tp_extra_basicsize, 8),";
const SIZE = "PySlot_SIZE(Py_tp_basicsize, 24),";
const STATE = `const State = struct({ list: "PyObject*" });
  const stateOf = (module) => State.at(PyModule_GetState(module));`;
const KEEP = "stateOf(module).list = PyList_New(0);";
const STATE_SLOTS = `PySlot_FUNC(Py_mod_state_free, (module) => Py_XDECREF(stateOf(module).list)),
  PySlot_SIZE(Py_mod_state_size, State.size),`;
const traverse = (body) => `PySlot_FUNC(Py_mod_state_traverse, (module, visit, arg) => ${body}),`;
const VISIT = "Py_VISIT(stateOf(module).list, visit, arg)";
const COMPILED = { compiled: true };

// deno-fmt-ignore
export default [
  ["slot-value-type", "a wrong function", typeSlots(`PySlot_FUNC(Py_tp_repr, () => «1 → Py_None»),`), COMPILED],
  ["slot-value-type", "a struct", moduleSlots(`{ sl_id: Py_mod_doc, sl_ptr: «1 → "text"» },`), COMPILED],
  ["slot-value-type", "hidden from the compiler", moduleSlots(`PySlot_SIZE(Py_mod_state_size, JSON.parse(«'"8"' → "8"»)),`)],
  ["member-not-relative", "no flag", member(`name: "x", type: Py_T_INT, offset: 0, flags: «0 → Py_RELATIVE_OFFSET»`, EXTRA)],
  ["member-past-end", "absolute", member(`name: "x", type: Py_T_INT, offset: «24 → 20»`, SIZE)],
  ["member-past-end", "relative", member(`name: "x", type: «Py_T_DOUBLE → Py_T_INT», offset: 0, flags: Py_RELATIVE_OFFSET`, "PySlot_SIZE(Py_tp_extra_basicsize, 4),")],
  ["member-past-end", "in the header", member(`name: "x", type: Py_T_INT, offset: «0 → 16»`, SIZE)],
  ["member-misaligned", "an int", member(`name: "x", type: Py_T_INT, offset: «17 → 16»`, SIZE)],
  ["unaligned-basicsize", "20 bytes", typeSlots(`PySlot_SIZE(Py_tp_basicsize, «20 → 24»),`)],
  ["hash-lost", "only a comparison", exec(`const hash = PySlot_FUNC(Py_tp_hash, () => 1);
    add("T", PySlot_DATA(Py_tp_base, add("Base", hash, PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_BASETYPE))),
      PySlot_FUNC(Py_tp_richcompare, () => Py_NotImplemented), «→ hash»);`)],
  ["field-over-ob-size", "type data", typeSlots(`«${EXTRA} → ${SIZE}»\nPySlot_SIZE(Py_tp_itemsize, 8), // here`)],
  ["empty-bases", "a slot", withBases("«0 → 1, PyBaseObject_Type»")],
  ["token-differs", "two hooks", `const def = { m_name: "demo" };
    export const PyInit_demo = () => PyModuleDef_Init(def);
    const slots = [${ABI} «→ PySlot_STATIC_DATA(Py_mod_token, def),» PySlot_END];\n${HOOK}`],
  ["state-not-traversed", "no traverse", exec(KEEP, `${STATE_SLOTS} «→ ${traverse(VISIT)}»`, STATE)],
  ["state-not-traversed", "a field left out", exec(KEEP, `${STATE_SLOTS}\n${traverse(`«0 → ${VISIT}»`)}`, STATE)],
  ["objects-in-statics", "a variable", exec(`PyModule_Add(module, "list", cached = PyList_New(0));`, `«${OWN_GIL} →»`, "\nlet cached; // here")],
  ["objects-in-statics", "a map", exec(`cache.set(1, add("T"));`, `«${OWN_GIL} →»`, "\nconst cache = new Map(); // here")],
  ["borrowed-result", "given to a function that steals", exec(`PyModule_Add(module, "dict", «PyModule_GetDict(module) → Py_NewRef(PyModule_GetDict(module))»);`)],
  ["leak", "a new reference", exec(`const list = PyList_New(0); // here
    «PyModule_AddObjectRef → PyModule_Add»(module, "list", list);`)],
  ["leak", "one Py_INCREF too many", exec(`const T = add("T");\n«Py_INCREF(T); →»`)],
  ["no-gil-slot", "slots", `\nconst slots = [${ABI} «→ PySlot_DATA(Py_mod_gil, Py_MOD_GIL_USED),» PySlot_END];\n${HOOK}`],
  ["no-module-name", "slots", `\nconst slots = [${ABI} «→ PySlot_DATA(Py_mod_name, "demo"),» PySlot_END];\n${HOOK}`],
  ["soft-deprecated", "PyInit_", `const def = { m_name: "demo" }, slots = [${ABI} PySlot_END];
    «export const PyInit_demo = () => PyModuleDef_Init(def); → ${HOOK}»`],
  ["soft-deprecated", "a spec", exec(`«PyModule_Add(module, "T", PyType_FromSpec({ name: "demo.T", slots: [{ slot: 0 }] })) → add("T")»;`)],
];
