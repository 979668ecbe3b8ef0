// The two lists of undefined behaviour in docs/fidelity.md, where no rule's own test has them.
import assert from "node:assert/strict";
import { Runtime } from "slotlab";
import * as py from "slotlab/capi";
import { assertRaises } from "./support.ts";

const Pair = py.struct({ xs: ["int", 2], n: "int", spare: "int" });
const Real = py.struct({ value: "double" });

/** Gives the findings of some C that has a block of 16 bytes. */
function run(code) {
  const runtime = new Runtime();
  runtime.main.run(() => {
    const block = py.PyMem_Malloc(Pair.size);
    code(block);
    py.PyMem_Free(block);
    return py.Py_None;
  });
  runtime.close();
  return runtime.findings;
}

Deno.test("raising or returning with the GIL released is found, and reading is let pass", () => {
  const released = (code) => () => run(() => (py.Py_BEGIN_ALLOW_THREADS(), code()));
  assertRaises(
    released(() => py.PyErr_SetString(py.PyExc_ValueError, "no")),
    /an exception was set, but the GIL is released/,
  );
  const returning = () => new Runtime().main.run(() => (py.Py_BEGIN_ALLOW_THREADS(), py.Py_None));
  assertRaises(returning, /the function has returned, but the GIL is released/);
  assertRaises(released(py.PyEval_SaveThread), /a second time, but the GIL is released/);
  assertRaises(released(() => py.PyMem_Malloc(1)), /allocator of PyMem_Malloc was used, but the GIL is released/);
  const reading = () => {
    const bytes = py.PyBytes_FromString("data");
    py.Py_BEGIN_ALLOW_THREADS();
    assert.equal(py.PyBytes_GET_SIZE(bytes), 4);
    py.PyMem_RawFree(py.PyMem_RawMalloc(1));
    const state = py.PyGILState_Ensure();
    py.Py_DECREF(py.PyList_New(0));
    py.PyGILState_Release(state);
    py.Py_END_ALLOW_THREADS();
    py.Py_DECREF(bytes);
  };
  assert.deepEqual(run(reading), []);
});

Deno.test("an index past an array field is found, and one through a plain pointer only past its block", () => {
  assertRaises(() => run((block) => Pair.at(block).xs.set(2, 1)), /outside field 'xs'/);
  assertRaises(() => run((block) => Pair.at(block).xs[0] = 7), /a C array has no property "0"/);
  assertRaises(() => run((block) => py.array("int").at(block)[1]), /a C array has no property "1"/);
  assertRaises(() => run((block) => py.array("int").at(block).set(4, 1)), /^ExtensionCrash/);
  assert.deepEqual(run((block) => py.array("int").at(block).set(2, 1)), []);
});

Deno.test("what the manual says is not found is not", () => {
  const unnoticed = (block) => {
    assert.equal(Pair.at(block).n, 0);
    Real.at(block.plus(1)).value = 1.5;
    Pair.at(block).n = 2 ** 31;
    assert.equal(Pair.at(block).n, -(2 ** 31));
    const text = py.PyUnicode_FromString("gone soon");
    const dangling = py.PyUnicode_AsUTF8(text);
    py.Py_DECREF(text);
    py.Py_DECREF(py.PyUnicode_FromString(dangling));
  };
  assert.deepEqual(run(unnoticed), []);
});

const callStatic = (type) => (py.PyType_Ready(type), py.PyObject_CallNoArgs(type));
const plain = { tp_name: "demo.Plain", tp_basicsize: 128, tp_new: py.PyType_GenericNew };

Deno.test("a built-in's slot that reaches another type through a shared table is found", () => {
  for (const base of [py.PyTuple_Type, py.PyList_Type, py.PyDict_Type, py.PyUnicode_Type, py.PyBytes_Type]) {
    const measure = (isShared) => () => {
      const tp_as_mapping = {};
      py.PyType_Ready(py.PyTypeObject({ tp_name: "demo.Sub", tp_base: base, tp_as_mapping }));
      const object = callStatic(py.PyTypeObject({ ...plain, tp_as_mapping: isShared ? tp_as_mapping : {} }));
      assert.equal(py.PyObject_Size(object), -1);
      py.PyErr_Clear();
      py.Py_DECREF(object);
    };
    assertRaises(() => run(measure(true)), /was given an instance of 'demo.Plain', which has the layout of 'object'/);
    assert.throws(
      () => run(measure(true)),
      ({ hint }) => /a tp_as_mapping of its own.* with 'demo.Sub'/.test(hint.fix),
    );
    assert.deepEqual(run(measure(false)), []);
  }
});

Deno.test("a built-in base that is in tp_bases but is not tp_base is found once its code runs", () => {
  const make = (tp_base) => () =>
    py.Py_DECREF(callStatic(py.PyTypeObject({ ...plain, tp_base, tp_bases: py.PyTuple_Pack(1, py.PyList_Type) })));
  assert.throws(() => run(make(null)), ({ hint }) => /set tp_base to the base that extends 'list'/.test(hint.fix));
  assert.deepEqual(run(make(py.PyList_Type)), []);
});

Deno.test("a call of str with an encoding says that it is not emulated", () => {
  const decode = () => py.PyObject_CallFunction(py.PyUnicode_Type, "ys", "a", "ascii");
  assertRaises(() => new Runtime().main.run(decode), /NotImplementedError: slotlab does not emulate str\(\)/);
});
