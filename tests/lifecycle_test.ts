// Ending Python and starting it again, and what the importer says while and after it loads a module.
import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import { inside, leakFreeTest } from "./capi_table.ts";
import { assertRaises, exporting, makeType, ROOT, runtimeWith, slotlab, thrownBy } from "./support.ts";

const path = [`${ROOT}/tests/extensions`];
const executing = (exec) => exporting(py.PySlot_FUNC(py.Py_mod_exec, exec));

// pybind/pybind11#4949
Deno.test("after a restart a library's statics are as they were", () => {
  using runtime = new Runtime({ path });
  const before = runtime.main;
  before.import("registry");
  runtime.restart();
  assertRaises(() => before.import("sys"), /has ended/);
  assertRaises(() => runtime.main.import("registry"), "ImportError: T was made before");
});

Deno.test("a restart frees modules, runs Py_AtExit newest first, and forgets single-phase modules", () => {
  const log = [];
  const def = { m_name: "demo", m_size: -1, m_free: () => void log.push("free") };
  const type = py.PyTypeObject({ tp_name: "demo.T", tp_new: py.PyType_GenericNew });
  const PyInit_demo = () => {
    for (const name of ["first", "second"]) py.Py_AtExit(() => void log.push(name));
    const module = py.PyModule_Create(def);
    return py.PyModule_AddType(module, type), log.push("init"), module;
  };
  using runtime = runtimeWith({ PyInit_demo });
  runtime.main.import("demo");
  runtime.restart();
  assert.equal(runtime.main.import("demo").method("T").typeName, "T");
  assert.deepEqual([log, runtime.findings], [["init", "free", "second", "first", "init"], []]);
});

// python/cpython#126508
Deno.test("the C API cannot be used once Python has ended", () => {
  const runtime = new Runtime({ path });
  runtime.main.import("atexitdrop");
  const { hint } = thrownBy(() => runtime.close());
  assert.deepEqual([hint.rule, hint.location.line], ["python-ended", 7]);
});

leakFreeTest("Py_AtExit takes 32 functions", (main) => {
  inside(main, () => assert.deepEqual(Array.from({ length: 33 }, () => py.Py_AtExit(() => {})).slice(-2), [0, -1]));
});

Deno.test("a module that is still being executed says so", () => {
  using runtime = runtimeWith(executing((module) => py.PyObject_GetAttrString(module, "later") ? 0 : -1));
  assertRaises(
    () => runtime.main.import("demo"),
    "AttributeError: partially initialized module 'demo' from '<library demo>' has no attribute 'later' (most likely due to a circular import)",
  );
});

Deno.test("an ImportError has the module's name, and the library's path", () => {
  const { main } = runtimeWith({});
  const fields = (name) => {
    const error = main.run(() => (py.PyImport_ImportModule(name), py.PyErr_GetRaisedException()));
    return ["name", "path"].map((field) => error.get(field).toJS());
  };
  assert.deepEqual([fields("demo"), fields("absent")], [["demo", "<library demo>"], ["absent", null]]);
});

Deno.test("a loader makes and executes another module of the same library", () => {
  const { PyModExport_demo: hook } = executing((module) => py.PyModule_AddIntConstant(module, "ran", 1));
  const { main } = runtimeWith({ PyModExport_demo: hook, PyModExport_other: hook });
  const [module, spec] = [main.import("demo"), main.spec("other")];
  spec.set("origin", module.get("__file__"));
  const other = module.get("__loader__").method("create_module", spec);
  assert.deepEqual([other.get("__name__").toJS(), other.has("ran")], ["other", false]);
  module.get("__loader__").method("exec_module", other);
  assert.equal(other.get("ran").toJS(), 1);
});

Deno.test("--warnings error turns a warning into the import's failure", async () => {
  for (const command of ["import", "matrix"]) {
    const args = [command, "extensions/oldstyle.ts", "--profile", "cpython-3.15t", "--warnings", "error", "--json"];
    const result = JSON.parse((await slotlab(args)).stdout);
    assert.equal((result[0] ?? result).error.type, "RuntimeWarning");
  }
});

leakFreeTest("a memoryview writes through to its exporter", (main) => {
  const data = new Uint8Array(4);
  const type = makeType(
    main,
    py.PySlot_FUNC(py.Py_bf_getbuffer, (self, view, flags) => py.PyBuffer_FillInfo(view, self, data, 4, 0, flags)),
  );
  const [builtins, operator] = [main.import("builtins"), main.import("operator")];
  const view = builtins.method("memoryview", type.call());
  operator.method("setitem", view, -1, 7);
  operator.method("setitem", view, builtins.method("slice", 0, 2), new Uint8Array([1, 2]));
  assert.deepEqual([...data], [1, 2, 0, 7]);
  const bytes = view.method("tobytes");
  assert.equal(operator.method("eq", view, bytes).toJS(), true);
  assert.equal(
    builtins.method("hash", builtins.method("memoryview", bytes)).repr(),
    builtins.method("hash", bytes).repr(),
  );
  assertRaises(() => builtins.method("hash", view), "ValueError: cannot hash writable memoryview object");
  assertRaises(() => operator.method("setitem", view, 0, 300), "ValueError: memoryview: invalid value for format 'B'");
  assertRaises(
    () => operator.method("setitem", builtins.method("memoryview", data), 0, 1),
    "TypeError: cannot modify read-only memory",
  );
});
