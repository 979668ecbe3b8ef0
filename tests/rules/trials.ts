// The rules that only a trial of `check` shows.
import { exec, method, OWN_GIL } from "./templates.ts";

const NO_GIL = "PySlot_DATA(Py_mod_gil, Py_MOD_GIL_NOT_USED),";
const REFUSE = `PyErr_SetString(PyExc_ImportError, "once is enough");`;
const COUNT = `struct({ count: "int" }).at(PyModule_GetState(module)).count++;`;
const GC_TYPE = `const Holder = struct({ ob_base: "PyObject", item: "PyObject*" });
  const T = PyTypeObject({ tp_name: "demo.T", tp_basicsize: Holder.size, tp_flags: Py_TPFLAGS_HAVE_GC,
    tp_traverse: (self, visit, arg) => Py_VISIT(Holder.at(self).item, visit, arg),
    tp_dealloc(self) { PyObject_GC_UnTrack(self); Py_XDECREF(Holder.at(self).item); PyObject_GC_Del(self); } });`;

// deno-fmt-ignore
export default [
  ["fails-second-import", "a flag in a static", exec(`«if (runs++) ${REFUSE} →»`, "PySlot_DATA(Py_mod_multiple_interpreters, Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED),", "let runs = 0;"), { also: "fails-after-main" }],
  ["fails-after-main", "one interpreter is remembered", exec(`first ??= PyInterpreterState_Get();
    «if (first !== PyInterpreterState_Get()) ${REFUSE} →»`, OWN_GIL, "let first;")],
  ["module-state-in-dealloc", "a counter", exec(`add("T", PySlot_DATA(Py_tp_module, module), PySlot_FUNC(Py_tp_dealloc, (self) => {
    const type = Py_TYPE(self);
    «if (!PyType_GetModule(type)) PyErr_Clear(); →»
    type.tp_free(self); Py_DECREF(type); }));`), { also: "module-cleared" }],
  ["unlocked-write", "module state", method(`«${COUNT} → Py_BEGIN_CRITICAL_SECTION(module); ${COUNT} Py_END_CRITICAL_SECTION();» return Py_None;`,
    `${NO_GIL} PySlot_SIZE(Py_mod_state_size, 4),`), { profile: "cpython-3.15t" }],
  ["not-tried", "METH_O", method("return Py_None; // here").replace("METH_NOARGS", "«METH_O → METH_NOARGS»")],
  ["unset-field", "read by the dealloc", method(`PyType_Ready(T);
    const self = PyObject_GC_New(T); // here
    «→ Holder.at(self).item = null;» return self;`, "", GC_TYPE)],
  ["section-left-open", "an early return", method("Py_BEGIN_CRITICAL_SECTION(module); «→ Py_END_CRITICAL_SECTION();» return Py_None;", NO_GIL), { profile: "cpython-3.15t" }],
  ["never-tracked", "a new instance", method(`PyType_Ready(T);
    const self = PyObject_GC_New(T); // here
    Holder.at(self).item = PyList_New(0); «→ PyObject_GC_Track(self);» return self;`, "", GC_TYPE)],
];
