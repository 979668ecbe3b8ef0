import { ABI, exec, HOOK, init, method, moduleSlots, OWN_GIL } from "./templates.ts";

const RAISE = `PyErr_SetString(PyExc_ValueError, "no");`;
const CALL = { call: "f" };

// deno-fmt-ignore
export default [
  ["missing-abi", "exported slots", `\nconst slots = [«→ ${ABI}» PySlot_END];\n${HOOK}`],
  ["abi-mismatch", "another version", `const slots = [
    PySlot_STATIC_DATA(Py_mod_abi, { ...PyABIInfo_VAR(), «abi_version: 0x030e0000 →» }),
    PySlot_END];\n${HOOK}`],
  ["negative-state-size", "a slot", moduleSlots(`PySlot_SIZE(Py_mod_state_size, «-1 → 8»),`)],
  ["negative-state-size", "a def", "\n" + init("m_size: «-1 → 0»")],
  ["slot-conflicts-with-def", "the name", init(`m_slots: [
    { slot: Py_mod_name, value: "«other → demo»" },
    { slot: 0 }]`)],
  ["slot-conflicts-with-def", "a token", init(`m_slots: [
    «{ slot: Py_mod_token, value: {} }, →»
    { slot: 0 }]`)],
  ["not-a-module", "with state", moduleSlots(`PySlot_SIZE(Py_mod_state_size, 8),
    PySlot_FUNC(Py_mod_create, () => «PyDict_New() → PyModule_New("demo")»),`)],
  ["not-a-module", "an argument", exec(`PyModule_GetToken(«Py_None → module», box());`)],
  ["single-phase-with-slots", "a def", "\n" + init("«m_slots: [{ slot: 0 }] →»", "return PyModule_Create(def);")],
  ["null-slots", "NULL", exec(`const spec = PyObject_GetAttrString(module, "__spec__");
    Py_XDECREF(PyModule_FromSlotsAndSpec(«null → slots», spec));
    Py_DECREF(spec);`)],
  ["bad-method-flags", "a module's class method", moduleSlots(`PySlot_STATIC_DATA(Py_mod_methods, methods),`, `const methods = [
    { ml_name: "f", ml_meth: () => Py_None, ml_flags: METH_O «| METH_CLASS →» }];`)],
  ["silent-failure", "the export hook", `const slots = [${ABI} PySlot_END];
    export function PyModExport_demo() { return «null → slots»; }`],
  ["silent-failure", "the init hook", init("", "return «null → PyModuleDef_Init(def)»;")],
  ["silent-failure", "create", moduleSlots(`PySlot_FUNC(Py_mod_create, () => «null → PyModule_New("demo")»),`)],
  ["silent-failure", "exec", moduleSlots(`PySlot_FUNC(Py_mod_exec, () => «-1 → 0»),`)],
  ["silent-failure", "a function", method("return «null → Py_None»;"), CALL],
  ["silent-failure", "a function written in its table", moduleSlots(`PySlot_STATIC_DATA(Py_mod_methods, methods),`, `const methods = [
    { ml_name: "f", ml_meth: () => «null → Py_None», ml_flags: METH_NOARGS }];`), CALL],
  ["silent-failure", "a type's slot written in its array", exec(`const T = add("T",
    PySlot_FUNC(Py_tp_init, () => «-1 → 0»));
    Py_XDECREF(PyObject_CallNoArgs(T));`)],
  ["silent-failure", "a function written as a method", moduleSlots(`PySlot_STATIC_DATA(Py_mod_methods, methods),`, `const methods = [
    { ml_name: "f", ml_meth() { return «null → Py_None»; }, ml_flags: METH_NOARGS }];`), CALL],
  ["silent-failure", "a function from a factory", moduleSlots(`PySlot_FUNC(Py_mod_exec, returning(«-1 → 0»)),`, `const returning = (status) =>
    () => status; // here`)],
  ["silent-failure", "a local function", exec(`const init = () => «-1 → 0»;
    Py_XDECREF(PyObject_CallNoArgs(add("T", PySlot_FUNC(Py_tp_init, init))));`)],
  ["unreported-exception", "exec", exec(`${RAISE} «→ PyErr_Clear();»\nreturn 0;`)],
  ["unreported-exception", "a function", method(`\n${RAISE} «→ PyErr_Clear();»\nreturn Py_None;`), CALL],
  ["extension-raised", "exec", exec(`«${RAISE} →»`)],
  ["extension-raised", "a failed call", exec(`Py_XDECREF(PyObject_GetAttrString(module, "«absent → __name__»"));`)],
  ["subinterpreter-unsupported", "declared", moduleSlots(
    `«PySlot_DATA(Py_mod_multiple_interpreters, Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED), → ${OWN_GIL}»`), { interpreter: "shared-gil" }],
  ["subinterpreter-unsupported", "by default", `\nconst slots = [${ABI} «→ ${OWN_GIL}» PySlot_END];\n${HOOK}`, { interpreter: "isolated" }],
  ["gil-enabled", "declared", moduleSlots(`PySlot_DATA(Py_mod_gil, «Py_MOD_GIL_USED → Py_MOD_GIL_NOT_USED»),`), { profile: "cpython-3.15t" }],
  ["too-large", "state", moduleSlots(`PySlot_SIZE(Py_mod_state_size, «2 ** 40 → 8»),\nPySlot_DATA(Py_mod_doc, "text"),`)],
];
