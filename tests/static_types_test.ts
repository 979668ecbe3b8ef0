// What the recorded cases cannot say of static types: use before they are ready, sharing, and their fields.
import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import { inside, leakFreeTest, subclassOf } from "./capi_table.ts";
import { extensionFile } from "./profile_support.ts";
import { assertRaises, exporting, makeType, ROOT, runtimeWith, thrownBy } from "./support.ts";

const plain = (more = {}) =>
  py.PyTypeObject({ tp_name: "demo.T", tp_flags: py.Py_TPFLAGS_BASETYPE, tp_new: py.PyType_GenericNew, ...more });
const ready = (main, type) => main.run(() => py.PyType_Ready(type) < 0 ? null : type);
const adding = (type, ...slots) =>
  exporting(py.PySlot_FUNC(py.Py_mod_exec, (module) => py.PyModule_AddType(module, type)), ...slots);

Deno.test("a type that is not ready crashes wherever CPython would read a NULL", () => {
  const uses = [
    (main, type) => main.run(() => py.PyObject_CallNoArgs(type)),
    (main, type) => main.run(() => py.PyObject_New(type)),
    (main, type) => main.run(() => py.PyObject_Repr(type)),
    (main, type) => makeType(main, py.PySlot_DATA(py.Py_tp_base, type)),
    (main, type) => (main.run(() => py.Py_BuildValue("[O]", type)), main.collect()),
  ];
  for (const use of uses) {
    const { hint, reason } = thrownBy(() => use(new Runtime().main, plain()));
    assert.equal(hint.rule, "type-not-ready");
    assert.match(reason, /the static type 'demo.T' was .* before PyType_Ready/);
  }
});

leakFreeTest("with its metaclass set, asking for an attribute makes it ready", (main) => {
  const type = plain({ ob_base: py.PyVarObject_HEAD_INIT(py.PyType_Type, 0) });
  assert.equal(main.run(() => type).get("__name__").toJS(), "T");
  assert.ok(type.tp_flags & py.Py_TPFLAGS_READY);
});

leakFreeTest("fields are as written until it is ready, and as inherited afterwards", (main) => {
  const numbers = { nb_negative: () => py.Py_None };
  const type = plain({ tp_as_number: numbers, tp_new: null });
  type.tp_base = py.PyLong_Type;
  assert.deepEqual([type.tp_basicsize, type.tp_alloc, type.tp_dict, type.tp_base], [0, null, null, py.PyLong_Type]);
  const handle = ready(main, type);
  inside(main, () => {
    assert.deepEqual([type.tp_basicsize, type.tp_alloc], [24, py.PyType_GenericAlloc]);
    assert.equal(numbers.nb_add, py.PyLong_Type.tp_as_number.nb_add);
    py.PyDict_SetItemString(type.tp_dict, "extra", py.Py_True);
    type.tp_new = null;
  });
  assert.equal(handle.get("extra").toJS(), true);
  assertRaises(() => handle.call(), "TypeError: cannot create 'demo.T' instances");
  assert.equal(thrownBy(() => inside(main, () => type.tp_basicsize = 64)).hint.rule, "static-data-changed");
});

Deno.test("a mistyped field is refused, with the nearest name", () => {
  assert.match(thrownBy(() => plain({ tp_deallocate: () => {} })).message, /no field "tp_deallocate"/);
});

Deno.test("interpreters share it, with its dict and its subclasses; two GILs are a finding", () => {
  const ownGil = py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED);
  using runtime = runtimeWith(adding(plain(), ownGil));
  const inMain = runtime.main.import("demo").get("T");
  subclassOf(runtime.main, inMain);
  const inShared = runtime.newInterpreter("shared-gil").import("demo").get("T");
  assert.ok(inShared.is(inMain));
  assert.equal(inShared.method("__subclasses__").repr(), "[<class '__main__.Sub'>]");
  assert.deepEqual(runtime.findings, []);
  assert.equal(runtime.newInterpreter("isolated").import("demo").method("T").typeName, "T");
  assert.deepEqual(runtime.findings.map(({ rule }) => rule), ["static-types-with-own-gil"]);
});

leakFreeTest("its dealloc leaves the type of a heap subclass alone", (main, runtime) => {
  const freeing = (releasesType) =>
    ready(
      main,
      plain({
        tp_dealloc(self) {
          const type = py.Py_TYPE(self);
          type.tp_free(self);
          if (releasesType) py.Py_DECREF(type);
        },
      }),
    );
  for (const type of [freeing(false), subclassOf(main, freeing(false)), freeing(true)]) type.call().release();
  assert.deepEqual(runtime.findings, []);
  assert.equal(
    thrownBy(() => subclassOf(main, freeing(true)).call().release()).hint.rule,
    "dealloc-calls-base-wrongly",
  );
});

// boostorg/boost#702
Deno.test("the GC flag without a traverse function is refused", () => {
  assertRaises(
    () => new Runtime({ path: [`${ROOT}/tests/extensions`] }).main.import("staticgc"),
    "SystemError: type staticgc.Flag has the Py_TPFLAGS_HAVE_GC flag but has no traverse function",
  );
});

Deno.test("a Stable ABI has no static types", () => {
  using file = extensionFile(
    `import * as py from "slotlab/capi"; export const T = py.PyTypeObject({ tp_name: "demo.T" });`,
  );
  assert.match(thrownBy(() => file.load("cpython-3.15", "abi3-3.12")).message, /PyTypeObject/);
});

Deno.test("PyObject_GC_Del as the tp_free of a type without the GC flag crashes", () => {
  const { main } = new Runtime();
  const type = ready(main, plain({ tp_free: py.PyObject_GC_Del }));
  assert.equal(thrownBy(() => type.call().release()).hint.rule, "wrong-free");
});

Deno.test("a base in tp_bases must be ready, but a metaclass is made so", () => {
  const { main } = new Runtime();
  const [type, Meta] = [plain(), py.PyTypeObject({ tp_name: "demo.Meta", tp_base: py.PyType_Type })];
  inside(main, () => py.Py_SET_TYPE(type, Meta));
  assert.equal(ready(main, type).get("__mro__").repr(), "(<class 'demo.T'>, <class 'object'>)");
  const derived = plain();
  inside(main, () => derived.tp_bases = py.PyTuple_Pack(1, plain()));
  assert.equal(thrownBy(() => ready(main, derived)).hint.rule, "type-not-ready");
});

leakFreeTest("a dict and bases that it is given are its own, and its names follow tp_name", (main) => {
  const [base, type] = [plain(), plain()];
  ready(main, base);
  inside(main, () => Object.assign(type, { tp_dict: py.PyDict_New(), tp_bases: py.PyTuple_Pack(1, base) }));
  const made = ready(main, type);
  type.tp_name = "other.Renamed";
  assert.deepEqual([made.repr(), made.get("__name__").toJS()], ["<class 'other.Renamed'>", "Renamed"]);
});

Deno.test("after a restart it is shared with no other interpreter", () => {
  using runtime = runtimeWith(adding(plain()));
  runtime.main.import("demo");
  runtime.restart();
  runtime.main.import("demo");
  assert.deepEqual(runtime.findings, []);
});
