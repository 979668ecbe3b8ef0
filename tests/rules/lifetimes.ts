import { exec, method } from "./templates.ts";

const NODE = `const Node = struct({ ob_base: "PyObject", link: "PyObject*", weak: "PyObject*", block: "void*" });
  const members = [{ name: "link", type: Py_T_OBJECT_EX, offset: Node.offsetof("link") },
    { name: "__weaklistoffset__", type: Py_T_PYSSIZET, offset: Node.offsetof("weak"), flags: Py_READONLY }];`;
const CORRECT = {
  flags: "Py_TPFLAGS_HAVE_GC",
  visitType: "Py_VISIT(Py_TYPE(self), visit, arg);",
  visit: "Py_VISIT(Node.at(self).link, visit, arg);",
  clearSlot: "PySlot_FUNC(Py_tp_clear, clear),",
  untrack: "PyObject_GC_UnTrack(self);",
  weakRefs: "PyObject_ClearWeakRefs(self);",
  fields: "clear(self);",
  free: "type.tp_free(self);",
  releaseType: "Py_DECREF(type);",
  use: `const list = PyList_New(0); PyObject_SetAttrString(self, "link", list); Py_DECREF(list);`,
};

/** A correct type, with some of its lines replaced, and an exec slot that makes and drops an instance. */
function node(lines, blamed = "") {
  const line = { ...CORRECT, ...lines };
  const mark = (name) => name === blamed ? "// here" : "";
  return exec(
    `const T = PyType_FromSlots([ ${mark("type")}
      PySlot_DATA(Py_tp_name, "demo.T"), PySlot_SIZE(Py_tp_basicsize, Node.size), PySlot_DATA(Py_tp_module, module),
      PySlot_UINT64(Py_tp_flags, ${line.flags}), PySlot_STATIC_DATA(Py_tp_members, members), ${line.slots ?? ""}
      PySlot_FUNC(Py_tp_traverse, traverse), ${line.clearSlot} PySlot_FUNC(Py_tp_dealloc, dealloc), PySlot_END]);
    const self = PyObject_CallNoArgs(T);
    ${line.use}
    PyGC_Collect(); Py_DECREF(self); Py_DECREF(T);`,
    "",
    `${NODE} ${line.before ?? ""}
    function traverse(self, visit, arg) { ${mark("traverse")}
      ${line.visitType} ${line.visit} return 0;
    }
    function clear(self) { Py_CLEAR(Node.at(self), "link"); return 0; }
    function dealloc(self) { ${mark("dealloc")}
      const type = Py_TYPE(self);
      ${line.untrack}
      ${line.weakRefs}
      ${line.fields}
      ${line.free}
      ${line.releaseType}
    }`,
  );
}

const without = (name, blamed, more = {}) => node({ [name]: `«→ ${CORRECT[name]}»`, ...more }, blamed);
const CYCLE = { use: `PyObject_SetAttrString(self, "link", self);` };
const STATE = `const stateOf = (module) => struct({ list: "PyObject*" }).at(PyModule_GetState(module));`;
const STATE_SLOTS =
  `PySlot_FUNC(Py_mod_state_traverse, (module, visit, arg) => Py_VISIT(stateOf(module).list, visit, arg)),
  PySlot_SIZE(Py_mod_state_size, 8), // here`;

// deno-fmt-ignore
export default [
  ["dealloc-without-untrack", "a field is released first", without("untrack", "dealloc")],
  ["dealloc-keeps-type", "no release", without("releaseType", "dealloc")],
  ["dealloc-keeps-field", "a member", without("fields", "dealloc")],
  ["dealloc-keeps-field", "a managed dict", node({ flags: "Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_MANAGED_DICT",
    visit: "PyObject_VisitManagedDict(self, visit, arg);", fields: "«→ PyObject_ClearManagedDict(self);»",
    use: `PyObject_SetAttrString(self, "x", module);` }, "dealloc")],
  ["dealloc-keeps-weakrefs", "one is left", without("weakRefs", "dealloc", { use: `PyModule_Add(module, "ref", PyWeakref_NewRef(self, null));` })],
  ["dealloc-without-free", "no tp_free", without("free", "", { releaseType: "Py_DECREF(type); // here" })],
  ["dealloc-raises", "an unchecked call", node({ fields: `clear(self); «PyErr_SetString(PyExc_ValueError, "late"); →»` })],
  ["dealloc-raises", "it clears one", node({ fields: "clear(self); «PyErr_Clear(); →»",
    use: `const other = PyObject_CallNoArgs(T); PyErr_NoMemory(); Py_DECREF(other); PyErr_Clear();` }, "dealloc")],
  ["traverse-skips-field", "an array in a block", node({ visit: `«→ Py_VISIT(items(self)?.get(0), visit, arg);»`,
    before: `const items = (self) => Node.at(self).block && array("PyObject*").at(Node.at(self).block);`,
    use: `Node.at(self).block = PyMem_Calloc(1, 8); items(self).set(0, PyList_New(0));`,
    fields: "Py_DECREF(items(self).get(0)); PyMem_Free(Node.at(self).block);" }, "traverse")],
  ["dealloc-revives", "a call with self", node({ fields: "clear(self); «Py_DECREF(PyTuple_Pack(1, self)); →»" })],
  ["dealloc-calls-base-wrongly", "the type, twice", node({ releaseType: "Py_DECREF(type);\n«Py_DECREF(type); →»",
    use: `PyModule_AddObjectRef(module, "T", T); Py_DECREF(T); Py_DECREF(self); return 0;` })],
  ["wrong-free", "the plain one", node({ free: "«PyObject_Free → PyObject_GC_Del»(self);" })],
  ["clear-weakrefs-misused", "a living object", node({ use: "«PyObject_ClearWeakRefs(self); PyErr_Clear(); →»" })],
  ["tracks-freed-field", "released, not cleared", node({ fields: `«Py_XDECREF(Node.at(self).link) → clear(self)»;
    PyObject_GC_Track(self); PyObject_GC_UnTrack(self); // here` })],
  ["finalizes-untracked", "finalized late", node({ slots: `PySlot_FUNC(Py_tp_finalize, (self) => void PyModule_AddObjectRef(module, "x", self)),`,
    untrack: `«${CORRECT.untrack} →» if (PyObject_CallFinalizerFromDealloc(self) < 0) return; «→ ${CORRECT.untrack}»` })],
  ["traverse-skips-type", "no visit", without("visitType", "traverse")],
  ["traverse-skips-field", "a member", without("visit", "traverse")],
  ["traverse-visits-unowned", "twice", node({ visit: `${CORRECT.visit} «${CORRECT.visit} →»` }, "traverse")],
  ["uncollectable-cycle", "no tp_clear", without("clearSlot", "type", CYCLE)],
  ["uncollectable-cycle", "tp_del", node({ ...CYCLE, slots: "«PySlot_FUNC(Py_tp_del, () => {}), →»" }, "type")],
  ["stored-not-owned", "a borrowed object", node({ use: `const list = PyList_New(0); PyModule_Add(module, "list", list);
    Node.at(self).link = «list → Py_NewRef(list)»;
    PyGC_Collect(); «Py_INCREF(list); →»` })],
  ["module-cleared", "in a dealloc", node({ ...CYCLE, fields: "clear(self); «PyType_GetModule(type); PyErr_Clear(); →»" })],
  ["state-not-freed", "no free function", exec("stateOf(module).list = PyList_New(0);",
    `${STATE_SLOTS}\n«→ PySlot_FUNC(Py_mod_state_free, (module) => Py_CLEAR(stateOf(module), "list")),»`, STATE)],
  ["base-new-skipped", "a str", exec(`const T = PyTypeObject({ tp_name: "demo.T", tp_base: PyUnicode_Type, «tp_new: PyType_GenericNew →» });
    PyType_Ready(T); Py_DECREF(PyObject_CallNoArgs(T));`)],
  ["type-not-ready", "it is called", exec(`const T = PyTypeObject({ tp_name: "demo.T", tp_new: PyType_GenericNew }); «→ PyType_Ready(T);»
    Py_DECREF(PyObject_CallNoArgs(T)); // here`)],
  ["wrong-builtin-layout", "a shared table", exec(`const table = {};
    PyType_Ready(PyTypeObject({ tp_name: "demo.L", tp_base: PyList_Type, tp_as_mapping: table }));
    const T = PyTypeObject({ tp_name: "demo.T", tp_new: PyType_GenericNew, tp_as_mapping: «table → { mp_length: () => 0 }» });
    PyType_Ready(T);
    const object = PyObject_CallNoArgs(T);
    PyObject_Size(object); // here
    Py_DECREF(object);`)],
  ["managed-in-static-type", "a dict", exec(`PyType_Ready(PyTypeObject({ tp_name: "demo.T", tp_traverse: () => 0, tp_flags: Py_TPFLAGS_HAVE_GC «| Py_TPFLAGS_MANAGED_DICT →» }));`)],
  ["heap-base-of-static-type", "from slots", exec(`PyType_Ready(PyTypeObject({ tp_name: "demo.T", tp_base: «add("A") → PyList_Type» }));`)],
  ["python-ended", "a new object", exec(`Py_AtExit(() => { «PyList_New(0); →» });`), { restarts: true }],
  ["outlived-python", "a static", exec(`kept ??= PyList_New(0);
    PyModule_Add(module, "list", Py_NewRef(kept)); // here`, `«→ PySlot_FUNC(Py_mod_state_free, () => { Py_DECREF(kept); kept = null; }),»`, "let kept;"), { restarts: true }],
  ["gil-released", "a new object", exec(`Py_BEGIN_ALLOW_THREADS(); «→ Py_END_ALLOW_THREADS();»
    Py_DECREF(PyList_New(0)); // here
    «Py_END_ALLOW_THREADS(); →»`)],
  ["gil-released", "a release", exec(`const list = PyList_New(0), state = PyEval_SaveThread(); «→ PyEval_RestoreThread(state);»
    Py_DECREF(list); // here
    «PyEval_RestoreThread(state); →»`)],
  ["block-never-freed", "a local", exec("const block = PyMem_Malloc(8); // here\n«→ PyMem_Free(block);»")],
  ["use-after-free", "after the last release", method(`const list = PyList_New(0); «Py_DECREF(list); →»
    const text = PyObject_Repr(list); // here
    «→ Py_DECREF(list);» return text;`), { call: "f" }],
];
