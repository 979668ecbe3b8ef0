import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import { inside, leakFreeTest, testOutcomes } from "./capi_table.ts";
import { assertRaises, exporting, makeType, runtimeWith } from "./support.ts";

const Point = py.struct({ ob_base: "PyObject", x: "int", lock: "PyMutex", held: "PyObject*" });
const X = { name: "x", type: py.T_INT, offset: Point.offsetof("x") };
const HELD = { name: "held", type: py.T_OBJECT, offset: Point.offsetof("held") };
const pointType = (itemsize = 0) =>
  py.PyType_FromSpec({ name: "demo.Point", basicsize: Point.size, itemsize, slots: [{ slot: 0 }] });
const newPoint = (keep) => keep(py.PyType_GenericAlloc(keep(pointType()), 0));
const failWith = (code, raise) => (py.errno.value = code, raise());
const contiguity = (fields) =>
  ["C", "F", "A"].map((order) =>
    py.PyBuffer_IsContiguous({ ...py.bufferView(), len: 6, itemsize: 1, ndim: 2, shape: [2, 3], ...fields }, order)
  );

// deno-fmt-ignore
testOutcomes([
  [({ keep, value }) => { const point = newPoint(keep); py.PyMember_SetOne(point, X, value("i", 7)); return py.PyMember_GetOne(point, X); }, "7"],
  [({ keep, value }) => { const point = newPoint(keep); py.PyMember_SetOne(point, HELD, value("[]")); const held = py.PyMember_GetOne(point, HELD); py.PyMember_SetOne(point, HELD, null); return held; }, "[]"],
  [({ keep }) => py.PyMember_SetOne(newPoint(keep), { ...X, flags: py.READONLY }, py.Py_True), "AttributeError: readonly attribute"],
  [({ keep }) => py.PyMember_GetOne(newPoint(keep), { ...X, flags: py.Py_RELATIVE_OFFSET }), "SystemError: PyMember_GetOne used with Py_RELATIVE_OFFSET"],
  [({ keep }) => [py.PyMutex(), Point.at(newPoint(keep)).lock].map((mutex) => [py.PyMutex_Lock, py.PyMutex_Unlock].map((step) => (step(mutex), py.PyMutex_IsLocked(mutex)))), [[1, 0], [1, 0]]],
  [({ keep }) => { const point = newPoint(keep); py.PyMutex_Lock(Point.at(point).lock); py.PyMutex_Lock(Point.at(point).lock); }, /^ExtensionCrash: PyMutex_Lock: deadlock/],
  [() => py.PyMutex_Unlock(py.PyMutex()), /^ExtensionCrash: PyMutex_Unlock: unlocking mutex that is not locked/],
  [({ keep }) => { const block = py.PyObject_MALLOC(Point.size), point = keep(py.PyObject_INIT(block, keep(pointType()))); Point.at(block).x = 5; return [Point.at(point).x, py.Py_REFCNT(point)]; }, [5, 1]],
  [({ keep }) => py.Py_SIZE(keep(py.PyObject_InitVar(py.PyObject_Malloc(Point.size + 16), keep(pointType(8)), 2))), 2],
  [({ keep }) => py.PyObject_Init(null, keep(pointType())), /^MemoryError/],
  [() => py.PyObject_Init(py.PyObject_Malloc(8), pointType()), /^ExtensionCrash: .*too small/],
  [() => py.PyObject_Init(py.PyMem_Malloc(64), pointType()), /^ExtensionCrash: .*not a block from PyObject_Malloc/],
  [() => { const block = py.PyMem_Resize(py.PyMem_New("double", 2), Point, 3), { length } = block.bytes(3 * Point.size); py.PyMem_Del(block); return [length, py.PyMem_NEW("int", -1)]; }, [96, null]],
  [() => [py.PyObject_Del, py.PyObject_DEL, py.PyObject_FREE].every((each) => each === py.PyObject_Free), true],
  [() => failWith(2, () => py.PyErr_SetFromErrno(py.PyExc_IOError)), "FileNotFoundError: [Errno 2] No such file or directory"],
  [() => failWith(0, () => py.PyErr_SetFromErrno(py.PyExc_OSError)), "OSError: [Errno 0] Error"],
  [() => failWith(22, () => py.PyErr_SetFromErrno(py.PyExc_ValueError)), "ValueError: (22, 'Invalid argument')"],
  [() => failWith(17, () => py.PyErr_SetFromErrnoWithFilename(py.PyExc_OSError, "a")), "FileExistsError: [Errno 17] File exists: 'a'"],
  [() => failWith(999, () => py.PyErr_SetFromErrnoWithFilenameObject(py.PyExc_OSError, py.Py_True)), "OSError: [Errno 999] Unknown error 999: True"],
  [({ keep }) => py.PyException_SetTraceback(keep(py.PyObject_CallNoArgs(py.PyExc_ValueError)), py.Py_None), 0],
  [({ keep }) => py.PyException_SetTraceback(keep(py.PyObject_CallNoArgs(py.PyExc_ValueError)), py.Py_True), "TypeError: __traceback__ must be a traceback or None"],
  [() => (py.PyErr_SetString(py.PyExc_ValueError, "a"), py.PyErr_Print(), py.Py_NewRef(py.PySys_GetObject("last_exc"))), "ValueError('a')"],
  [({ runtime }) => (py.PyErr_SetString(py.PyExc_ValueError, "a"), py.PyErr_PrintEx(0), [py.PySys_GetObject("last_exc"), runtime.unraisable.length]), [null, 1]],
  [() => (py.PyErr_SetNone(py.PyExc_SystemExit), py.PyErr_Print()), /^ExtensionCrash: .*ends the process/],
  [() => (py.PySys_SetObject("a", py.Py_True), py.PySys_SetObject("a", null), py.PySys_GetObject("a")), null],
  [() => { const list = py.PyList_New(0); py.PyList_Append(list, list); py.Py_DECREF(list); return [py.PyGC_Disable(), py.PyGC_IsEnabled(), py.PyGC_Collect(), py.PyGC_Enable(), py.PyGC_Collect()]; }, [1, 0, 0, 0, 1]],
  [({ keep }) => { const block = py.PyMem_Malloc(200), pointers = [block, block.plus(64), {}, 16], same = pointers.map((each) => keep(py.PyLong_FromVoidPtr(each))).map((number, index) => py.PyLong_AsVoidPtr(number) === pointers[index]); py.PyMem_Free(block); return same; }, [true, true, true, true]],
  [() => [null, [3, 1], [1, 2], [6, 2]].map((strides) => contiguity({ strides })), [[1, 0, 1], [1, 0, 1], [0, 1, 1], [0, 0, 0]]],
  [() => [py.PyThreadState_Get() === py.PyThreadState_GetUnchecked(), py.PyThreadState_GET().interp === py.PyInterpreterState_Get()], [true, true]],
  [() => { const state = py.PyEval_SaveThread(), seen = [py.PyThreadState_GetUnchecked()], gil = py.PyGILState_Ensure(); seen.push(gil, py.PyThreadState_Get() === state); py.PyGILState_Release(gil); py.PyEval_RestoreThread(state); return seen; }, [null, py.PyGILState_UNLOCKED, true]],
  [() => (py.Py_BEGIN_ALLOW_THREADS(), py.PyThreadState_Get()), /^ExtensionCrash: .*the GIL is released/],
  [() => py.PyModule_Create2({ m_name: "demo", m_size: -1 }, py.PYTHON_API_VERSION), "<module 'demo'>"],
  [({ keep, runtime }) => (keep(py.PyModule_Create2({ m_name: "demo", m_size: -1 }, 7)), runtime.main.warnings[0].message), "Python C API version mismatch for module demo: This Python has API version 1013, module demo has version 7."],
]);

leakFreeTest("__import__ gives the top package unless names are asked for", (main) => {
  const load = (name, globals, names, level) =>
    main.run(() =>
      py.PyImport_ImportModuleLevel(name, main.value(globals).pointer, null, main.value(names).pointer, level)
    );
  inside(main, () => py.PyModule_Add(py.PyImport_AddModule("pack"), "__path__", py.PyList_New(0)));
  assert.ok(load("pack", {}, ["demo", "absent"], 0).has("demo"));
  const names = [
    load("pack.demo", {}, null, 0),
    load("pack.demo", {}, ["x"], 0),
    load("demo", { __name__: "pack.other" }, [], 1),
    load("", { __package__: "pack.inner" }, [], 2),
  ];
  assert.deepEqual(names.map((each) => each.get("__name__").repr()), [
    "'pack'",
    "'pack.demo'",
    "'pack.demo'",
    "'pack'",
  ]);
}, { libraries: { "pack.demo": exporting() } });

Deno.test("each interpreter has a dict, which is released once Python counts as finalizing", () => {
  const seen = [];
  using runtime = new Runtime();
  const own = () => py.PyInterpreterState_GetDict(py.PyInterpreterState_Get());
  const note = () => void seen.push([py.Py_IsInitialized(), py.Py_IsFinalizing()]);
  inside(runtime.main, () => {
    const capsule = py.PyCapsule_New({}, null, note);
    py.PyDict_SetItemString(own(), "demo", capsule);
    py.Py_DECREF(capsule);
    note();
  });
  assert.equal(runtime.newInterpreter("isolated").run(() => py.Py_NewRef(own())).repr(), "{}");
  runtime.close();
  assert.deepEqual([seen, runtime.leaks], [[[1, 0], [0, 1]], []]);
});

Deno.test("a Stable ABI build can use the states that it cannot look into", () => {
  const importWith = (run) => {
    const library = (api) => exporting(py.PySlot_FUNC(py.Py_mod_exec, () => Number(!run(api))));
    using runtime = runtimeWith(library, { abi: "abi3-3.15" });
    runtime.main.import("demo");
  };
  importWith((api) => api.PyThreadState_Get() && api.PyInterpreterState_GetDict(api.PyInterpreterState_Get()));
  assertRaises(() => importWith((api) => api.PyThreadState_Get().interp), /PyThreadState is opaque/);
});

leakFreeTest("the DuringGC functions answer as the others do, with no exception and no new reference", (main) => {
  const [module, token] = [main.import("demo").pointer, {}];
  const type = makeType(
    main,
    py.PySlot_DATA(py.Py_tp_module, module),
    py.PySlot_DATA(py.Py_tp_token, token),
    py.PySlot_SIZE(py.Py_tp_extra_basicsize, 8),
  );
  const [object, kind, out] = [type.call().pointer, type.pointer, py.box()];
  inside(main, () => {
    const counts = [module, kind].map(py.Py_REFCNT);
    assert.equal(py.PyObject_GetTypeData_DuringGC(object, kind).offset, 16);
    assert.equal(py.PyObject_GetItemData_DuringGC(kind).offset, 944);
    assert.ok(py.PyModule_GetState_DuringGC(module) === py.PyModule_GetState(module));
    assert.ok(py.PyType_GetModuleState_DuringGC(kind) === py.PyModule_GetState(module));
    assert.ok(py.PyType_GetModule_DuringGC(kind) === module);
    assert.equal(py.PyModule_GetToken_DuringGC(module, out), 0);
    assert.ok(py.PyType_GetModuleByToken_DuringGC(kind, out.value) === module);
    assert.ok(py.PyType_GetBaseByToken_DuringGC(kind, token, out) === 1 && out.value === kind);
    assert.deepEqual([module, kind].map(py.Py_REFCNT), counts);
    const failures = [
      py.PyObject_GetItemData_DuringGC(object),
      py.PyModule_GetState_DuringGC(object),
      py.PyType_GetModule_DuringGC(py.PyLong_Type),
      py.PyType_GetModuleState_DuringGC(py.PyLong_Type),
      py.PyType_GetModuleByToken_DuringGC(kind, {}),
      py.PyModule_GetToken_DuringGC(object, out),
      py.PyType_GetBaseByToken_DuringGC(kind, null, null),
      py.PyType_GetBaseByToken_DuringGC(kind, {}, out),
    ];
    assert.deepEqual([...failures, py.PyErr_Occurred()], [null, null, null, null, null, -1, -1, 0, null]);
  });
}, { libraries: { demo: exporting(py.PySlot_SIZE(py.Py_mod_state_size, 8)) } });

leakFreeTest("a type written for 3.12 frees a long cycle through its managed dict", (main, runtime) => {
  let freed = 0;
  function dealloc(self) {
    const type = py.Py_TYPE(self);
    py.PyObject_GC_UnTrack(self);
    py.Py_TRASHCAN_BEGIN(self, dealloc);
    py._PyObject_ClearManagedDict(self);
    type.tp_free(self);
    py.Py_DECREF(type);
    freed++;
    py.Py_TRASHCAN_END();
  }
  const slots = [
    { slot: py.Py_tp_dealloc, pfunc: dealloc },
    {
      slot: py.Py_tp_traverse,
      pfunc: (self, visit, arg) => visit(py.Py_TYPE(self), arg) || py._PyObject_VisitManagedDict(self, visit, arg),
    },
    { slot: py.Py_tp_clear, pfunc: (self) => (py._PyObject_ClearManagedDict(self), 0) },
    { slot: 0 },
  ];
  const type = main.run(() =>
    py.PyType_FromSpec({ name: "demo.Node", flags: py.Py_TPFLAGS_HAVE_GC | py.Py_TPFLAGS_MANAGED_DICT, slots })
  );
  const nodes = Array.from({ length: 1000 }, () => type.call());
  nodes.forEach((node, index) => node.set("next", nodes.at(index - 1)));
  for (const node of nodes) node.release();
  inside(main, py.PyGC_Collect);
  assert.deepEqual([freed, runtime.findings], [1000, []]);
}, { profile: "cpython-3.12" });
