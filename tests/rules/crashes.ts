import { ABI, BASETYPE, exec, HOOK, init, method, moduleSlots, NAME, OWN_GIL, typeSlots } from "./templates.ts";

const PAIR = `const Pair = struct({ a: "long", b: "long" }), Triple = struct({ a: "long", b: "long", c: "long" });`;
const INSTANCE = `const A = add("A", ${BASETYPE} PySlot_SIZE(Py_tp_extra_basicsize, Pair.size));
  const B = add("B", PySlot_DATA(Py_tp_base, A)), self = PyObject_CallNoArgs(B);
  PyModule_Add(module, "self", self);`;
const METHODS = `const methods = [{ ml_name: "f", ml_meth: () => Py_None, ml_flags: METH_NOARGS }];`;
const CALL = { call: "f" };

// deno-fmt-ignore
export default [
  ["out-of-bounds", "module state", exec(`const state = Pair.at(PyModule_GetState(module));
    state.«b → a» = 1;`, "PySlot_SIZE(Py_mod_state_size, 8),", PAIR)],
  ["out-of-bounds", "type data", exec(`${INSTANCE}\nconst data = Triple.at(PyObject_GetTypeData(self, A));
    data.«c → b» = 1;`, "", PAIR)],
  ["out-of-bounds", "an allocation", exec(`const block = PyMem_Malloc(8);
    array("int").at(block).get(«2 → 1»);
    PyMem_Free(block);`)],
  ["use-after-free", "a block", exec(`const block = PyMem_Malloc(16); «PyMem_Free(block); →»
    Pair.at(block).a = 1; // here
    «→ PyMem_Free(block);»`, "", PAIR)],
  ["use-after-free", "a borrowed object", method(`
    return PyObject_Repr(kept); // here`, `PySlot_FUNC(Py_mod_exec, (module) => {
      kept = PyList_New(0);
      return «Py_DECREF(kept), 0 → PyModule_Add(module, "kept", kept)»;
    }),`, "let kept;"), { ...CALL, collect: true }],
  ["extra-decref", "twice", exec(`const list = PyList_New(0);\nPy_DECREF(list);\n«Py_DECREF(list); →»`)],
  ["extra-decref", "stolen", exec(`const list = PyList_New(0);
    «PyModule_Add → PyModule_AddObjectRef»(module, "list", list);
    Py_DECREF(list); // here`)],
  ["missing-terminator", "PySlot", `\nconst slots = [${ABI} «→ PySlot_END»];\n${HOOK}`],
  ["missing-terminator", "nested", moduleSlots("PySlot_DATA(Py_slot_subslots, inner),", `\nconst inner = [«→ PySlot_END»];`)],
  ["missing-terminator", "legacy", init(`\nm_slots: [{ slot: Py_mod_exec, value: () => 0 }, «→ { slot: 0 }»]`)],
  ["wrong-union-member", "a struct", moduleSlots(`{ sl_id: Py_mod_exec, «sl_size → sl_func»: () => 0 },`)],
  ["wrong-union-member", "a macro", typeSlots(`«PySlot_SIZE → PySlot_UINT64»(Py_tp_flags, Py_TPFLAGS_BASETYPE),`)],
  ["static-data-changed", "PySlot_STATIC", exec(`«→ methods[0].ml_name = "g";» add("T", PySlot_STATIC_DATA(Py_tp_methods, methods));
    «methods[0].ml_name = "g"; →» // here`, "", METHODS)],
  ["static-data-changed", "an exported array", exec(`«slots.pop(); →»`)],
  ["static-data-changed", "an exported slot", exec(`«slots[1].sl_func = null; →»`)],
  ["static-data-changed", "a static nested table", exec(`const inner = [${NAME} PySlot_END];
    PyModule_Add(module, "T", PyType_FromSlots([«PySlot_STATIC_DATA → PySlot_DATA»(Py_slot_subslots, inner), PySlot_END]));
    inner[0].sl_ptr = "demo.U"; // here`)],
  ["wrong-type-data", "not an instance", exec(`${INSTANCE}\nPyObject_GetTypeData(«module → self», A);`, "", PAIR)],
  ["wrong-type-data", "Py_TYPE(self)", exec(`${INSTANCE}\nPair.at(PyObject_GetTypeData(self, «Py_TYPE(self) → A»)).a = 1;`, "", PAIR)],
  ["foreign-object", "a static", exec(`«→ const» cached «??= → =» PyList_New(0);
    PyModule_AddObjectRef(module, "list", cached); // here
    «→ Py_DECREF(cached);»`, OWN_GIL, "let cached;"), { interpreter: "isolated", mainFirst: true }],
  ["bad-argument", "NULL", exec(`«Py_INCREF → Py_XINCREF»(null);`)],
  ["bad-argument", "a slot that is none", `\nconst slots = [${ABI} «null, →» PySlot_END];\n${HOOK}`],
  ["bad-return", "exec", moduleSlots(`PySlot_FUNC(Py_mod_exec, () => { «→ return 0;» }),`)],
  ["bad-return", "a function", method("return «1 → PyLong_FromLong(1)»;"), CALL],
  ["object-layout", "abi3 without the GIL", `// here\n${init("m_slots: [{ slot: Py_mod_gil, value: Py_MOD_GIL_NOT_USED }, { slot: 0 }]")}`,
    { profile: "cpython-3.14t", abi: "abi3-3.13", mended: { abi: undefined } }],
  ["javascript-error", "exec", exec(`PyErr_Clear();\n«module.absent.field; →»`)],
  ["javascript-error", "the top level", moduleSlots("", `\n«JSON.parse("{"); →»`)],
  ["javascript-error", "a value that is no Error", method(`«throw "text"; →» return Py_None;`), CALL],
  ["stack-overflow", "recursion", exec("down(9);", "", `\nfunction down(n) { return «→ n &&» down(n - 1) + 1; }`)],
  ["timeout", "a loop", exec(`«for (;;) →» PyErr_Clear();`), { timeout: true }],
];
