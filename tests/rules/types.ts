import { BASETYPE, exec, member, typeSlots, withBases } from "./templates.ts";

const EXTRA = "PySlot_SIZE(Py_tp_extra_basicsize, 8),";
const TRAVERSE = "PySlot_FUNC(Py_tp_traverse, () => 0),";
const META = "PySlot_DATA(Py_tp_base, PyType_Type),";
const DICT_OFFSET = `name: "__dictoffset__", type: Py_T_PYSSIZET, flags: Py_READONLY`;
const flags = (value) => `PySlot_UINT64(Py_tp_flags, ${value}),`;
const size = (value) => `PySlot_SIZE(Py_tp_basicsize, ${value}),`;
const spec = (fields, call = "PyType_FromSpec(spec)", before = "") =>
  exec(`${before}\nconst spec = { ${fields} };\nPyModule_Add(module, "T", ${call});`);
const PLAIN = `name: "demo.T", slots: [{ slot: 0 }]`;

// deno-fmt-ignore
export default [
  ["slot-in-spec", "a name", spec(`name: "demo.T", slots: [
    { slot: «Py_tp_name → Py_tp_doc», pfunc: "demo.T" },
    { slot: 0 }]`)],
  ["type-without-name", "slots", exec(`const slots = [PySlot_DATA(«Py_tp_doc → Py_tp_name», "demo.T"), PySlot_END];
    PyModule_Add(module, "T", PyType_FromSlots(slots));`)],
  ["type-without-name", "a spec", spec(`«→ name: "demo.T",» slots: [{ slot: 0 }]`)],
  ["type-name-without-dot", "slots", exec(`PyModule_Add(module, "T", PyType_FromSlots([
    PySlot_DATA(Py_tp_name, "«T → demo.T»"),
    PySlot_END]));`)],
  ["size-not-positive", "negative", typeSlots(`PySlot_SIZE(Py_tp_extra_basicsize, «-8 → 8»),`)],
  ["both-sizes", "slots", typeSlots(`${size(32)}\n«${EXTRA} →»`)],
  ["relative-member-in-absolute-type", "a member", member(`name: "x", type: Py_T_INT, offset: 16, flags: «Py_RELATIVE_OFFSET → 0»`, size(24))],
  ["member-out-of-range", "too high", member(`name: "x", type: Py_T_INT, offset: «8 → 4», flags: Py_RELATIVE_OFFSET`, EXTRA)],
  ["member-out-of-range", "negative", member(`name: "x", type: Py_T_INT, offset: «-4 → 4», flags: Py_RELATIVE_OFFSET`, EXTRA)],
  ["special-member", "its type", member(`name: "__dictoffset__", type: «Py_T_INT → Py_T_PYSSIZET», offset: 16, flags: Py_READONLY`, size(24))],
  ["special-member", "its flags", member(`name: "__dictoffset__", type: Py_T_PYSSIZET, offset: 16, flags: «0 → Py_READONLY»`, size(24))],
  ["token-needs-spec", "slots", typeSlots(`PySlot_DATA(Py_tp_token, «Py_TP_USE_SPEC → exec»),`)],
  ["bad-bases", "a slot", withBases("1, «Py_None → PyBaseObject_Type»")],
  ["bad-bases", "an argument", spec(PLAIN, "PyType_FromSpecWithBases(spec, «Py_None → PyBaseObject_Type»)")],
  ["both-base-slots", "the draft", withBases("1, PyBaseObject_Type", "", "«PySlot_DATA(Py_tp_base, PyBaseObject_Type), →»"), { profile: "pep-820-draft" }],
  ["final-base", "a slot", typeSlots(`PySlot_DATA(Py_tp_base, «PyBool_Type → PyLong_Type»),`)],
  ["final-base", "an argument", spec(PLAIN, "PyType_FromSpecWithBases(spec, «PyBool_Type → PyLong_Type»)")],
  ["mutable-base", "slots", typeSlots(`PySlot_DATA(Py_tp_base, A),\n${flags("«Py_TPFLAGS_IMMUTABLETYPE → 0»")}`, `const A = add("A", ${BASETYPE});`)],
  ["mutable-base", "freezing", exec(`const A = add("A", ${BASETYPE}), B = add("B", PySlot_DATA(Py_tp_base, A));
    PyType_Freeze(«B → A»);`)],
  ["metaclass-conflict", "not a metaclass", typeSlots(`PySlot_DATA(Py_tp_metaclass, «PyLong_Type → PyType_Type»),`)],
  ["metaclass-conflict", "an argument", spec(PLAIN, "PyType_FromMetaclass(«PyLong_Type → PyType_Type», module, spec, null)")],
  ["metaclass-conflict", "between bases", withBases("2, A, B", `const M = add("M", ${META}), N = add("N", ${META});
    const A = add("A", ${BASETYPE} PySlot_DATA(Py_tp_metaclass, M));
    const B = add("B", ${BASETYPE} PySlot_DATA(Py_tp_metaclass, «N → M»));`)],
  ["metaclass-with-new", "slots", typeSlots(`PySlot_DATA(Py_tp_metaclass, M), // here`,
    `const M = add("M", ${META} «PySlot_FUNC(Py_tp_new, PyType_GenericNew) →»);`)],
  ["layout-conflict", "two bases with data", withBases("2, A, B", `const A = add("A", ${BASETYPE} ${EXTRA}), B = add("B", ${BASETYPE} «${EXTRA} →»);`)],
  ["inconsistent-mro", "the order", withBases("2, «PyBaseObject_Type, A → A, PyBaseObject_Type»", `const A = add("A", ${BASETYPE});`)],
  ["inconsistent-mro", "a duplicate", withBases("«2, A, A → 1, A»", `const A = add("A", ${BASETYPE});`)],
  ["variable-size-base", "tuple", typeSlots(`PySlot_DATA(Py_tp_base, «PyTuple_Type → PyList_Type»),\n${EXTRA} // here`)],
  ["inherit-itemsize", "with a value", `function exec(module) {
      const T = PyType_FromSpecWithBases({ name: "demo.T", basicsize: -8, slots: [
        { slot: Py_tp_inherit_itemsize, pfunc: «exec → null» },
        { slot: 0 }] }, PyType_Type);
      return Py_XDECREF(T), T ? 0 : -1;
    }
    const def = { m_name: "demo", m_slots: [{ slot: Py_mod_exec, value: exec }, { slot: 0 }] };
    export const PyInit_demo = () => PyModuleDef_Init(def);`, { profile: "pep-697-draft" }],
  ["basicsize-too-small", "no header", typeSlots(size("«8 → 24»"))],
  ["offset-out-of-bounds", "the dict", member(`${DICT_OFFSET}, offset: «24 → 16»`, size(24))],
  ["gc-without-traverse", "flags", typeSlots(`${flags("Py_TPFLAGS_HAVE_GC")} «→ ${TRAVERSE}»`)],
  ["gc-with-plain-free", "PyObject_Free", typeSlots(`${flags("Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_BASETYPE")} ${TRAVERSE}
    PySlot_FUNC(Py_tp_free, «PyObject_Free → PyObject_GC_Del»),`)],
  ["managed-without-gc", "a dict", typeSlots(`${TRAVERSE}\n${flags("Py_TPFLAGS_MANAGED_DICT «→ | Py_TPFLAGS_HAVE_GC»")}`)],
  ["managed-with-offset", "a dict", member(`${DICT_OFFSET}, offset: 16`, `${size(24)} ${TRAVERSE}
    ${flags("Py_TPFLAGS_HAVE_GC «| Py_TPFLAGS_MANAGED_DICT →»")}`)],
  ["bad-method-flags", "two conventions", typeSlots(`PySlot_STATIC_DATA(Py_tp_methods, methods),`, `const methods = [
    { ml_name: "f", ml_meth: () => Py_None, ml_flags: METH_O «| METH_NOARGS →» }];`)],
  ["bad-method-flags", "class and static", typeSlots(`PySlot_STATIC_DATA(Py_tp_methods, methods),`, `const methods = [
    { ml_name: "f", ml_meth: () => Py_None, ml_flags: METH_O | METH_CLASS «| METH_STATIC →» }];`)],
  ["module-not-in-mro", "no Py_tp_module", exec(`const T = add("T", «→ PySlot_DATA(Py_tp_module, module)»);
    Py_XDECREF(PyType_GetModuleByToken(T, slots)); // here`)],
  ["items-not-at-end", "a tuple", exec(`const empty = PyTuple_New(0);
    PyObject_GetItemData(«empty → add("T")»);
    Py_DECREF(empty);`)],
  ["unreadable-slot", "the name", exec(`PyType_GetSlot(PyLong_Type, «Py_tp_name → Py_tp_repr»);`)],
  ["null-token", "NULL", exec(`PyType_GetBaseByToken(PyLong_Type, «null → slots», null);`)],
];
