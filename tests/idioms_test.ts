// Unusual but valid ways with references, which must get no finding, and what CPython 3.15 does on error paths.
import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import { inside, leakFreeTest } from "./capi_table.ts";
import { method, withImports } from "./rules/templates.ts";
import { assertRaises, folderWith, makeType } from "./support.ts";

function cleanTest(name, body, expected, before = "") {
  Deno.test(`no finding: ${name}`, () => {
    using folder = folderWith({ "demo.js": withImports(method(body, "", before)) });
    const runtime = new Runtime({ path: [folder.path] });
    assert.equal(runtime.main.import("demo").method("f").repr(), expected);
    runtime.close();
    assert.deepEqual([runtime.findings, runtime.leaks], [[], []]);
  });
}

cleanTest(
  "a reference that is taken just after it was stolen",
  `const list = Py_BuildValue("[[]]"), item = PyList_GET_ITEM(list, 0), tuple = PyTuple_New(1);
  PyTuple_SET_ITEM(tuple, 0, item); Py_INCREF(item); Py_DECREF(list); return tuple;`,
  "([],)",
);

cleanTest(
  "an item that is released just before it is overwritten",
  `const list = Py_BuildValue("[[]]");
  Py_DECREF(PyList_GET_ITEM(list, 0)); PyList_SET_ITEM(list, 0, PyDict_New()); return list;`,
  "[{}]",
);

for (const revive of ["PyObject_Init(object, T);", "Py_INCREF(T); Py_SET_REFCNT(object, 1);"]) {
  cleanTest(
    `a free list, with ${revive}`,
    `const T = PyType_FromSlots([PySlot_DATA(Py_tp_name, "demo.T"), PySlot_FUNC(Py_tp_dealloc, dealloc), PySlot_END]);
    const before = Py_REFCNT(T), object = PyObject_CallNoArgs(T);
    Py_DECREF(object); ${revive} Py_DECREF(object); PyObject_Free(spare); spare = null;
    const change = Py_REFCNT(T) - before;
    Py_DECREF(T); return PyLong_FromLong(change);`,
    "0",
    "let spare = null; function dealloc(self) { spare = self; Py_DECREF(Py_TYPE(self)); }",
  );
}

leakFreeTest("a dealloc that clears the exception of a failed tp_init loses it", (main, runtime) => {
  const type = makeType(
    main,
    py.PySlot_FUNC(py.Py_tp_init, () => (py.PyErr_SetString(py.PyExc_ValueError, "no"), -1)),
    py.PySlot_FUNC(py.Py_tp_dealloc, (self) => {
      const type = py.Py_TYPE(self);
      py.PyErr_Clear();
      type.tp_free(self);
      py.Py_DECREF(type);
    }),
  );
  assertRaises(() => type.call(), "SystemError: <class 'demo.T'> returned NULL without setting an exception");
  assert.deepEqual(runtime.findings.map(({ rule }) => rule), ["dealloc-raises"]);
});

leakFreeTest("an AttributeError holds the object that lacks the attribute", (main) => {
  const list = main.value([]);
  const error = main.run(() => (py.PyObject_GetAttrString(list.pointer, "absent"), py.PyErr_GetRaisedException()));
  inside(main, () => assert.equal(py.Py_REFCNT(list.pointer), 2));
  assert.deepEqual([error.get("obj").is(list), error.get("name").toJS()], [true, "absent"]);
});

leakFreeTest("a list keeps what an iterator gave before it failed", (main) => {
  let count = 0;
  const next = () => count < 2 ? py.PyLong_FromLong(count++) : py.PyErr_SetString(py.PyExc_ValueError, "late");
  const iterator = makeType(
    main,
    py.PySlot_FUNC(py.Py_tp_iter, py.PyObject_SelfIter),
    py.PySlot_FUNC(py.Py_tp_iternext, next),
  ).call();
  const list = main.value([]);
  assertRaises(() => list.method("extend", iterator), "ValueError: late");
  assert.equal(list.repr(), "[0, 1]");
});

Deno.test("a struct in a struct keeps its tail padding, and a field has an address", () => {
  const Base = py.struct({ ob_base: "PyObject", flag: "char" });
  const Child = py.struct({ base: Base, more: "char", limit: "Py_ssize_t" });
  assert.deepEqual([Base.size, Child.offsetof("more"), Child.size], [24, 24, 40]);
  new Runtime().main.run(() => {
    const [block, args] = [py.PyMem_Calloc(1, Child.size), py.Py_BuildValue("(i)", 7)];
    Child.at(block).base.flag = 1;
    py.PyArg_ParseTuple(args, "n", Child.addressOf(block, "limit"));
    assert.deepEqual([Base.at(block).flag, Child.at(block).limit], [1, 7]);
    return args;
  });
});

Deno.test("the repr of an ImportError shows its name from 3.15 on", () => {
  const reprOn = (profile) => {
    const { main } = new Runtime({ profile });
    const error = main.import("builtins").method("ImportError", "a");
    return error.set("name", "n"), error.repr();
  };
  assert.deepEqual(["cpython-3.14", "cpython-3.15"].map(reprOn), ["ImportError('a')", "ImportError('a', name='n')"]);
});
