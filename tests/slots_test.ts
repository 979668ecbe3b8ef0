// The slots that the recorded cases cannot reach.
import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { inside, leakFreeTest, subclassOf } from "./capi_table.ts";
import { assertRaises, makeType } from "./support.ts";

const func = py.PySlot_FUNC;
const flags = (more = 0) => py.PySlot_UINT64(py.Py_tp_flags, py.Py_TPFLAGS_BASETYPE | more);
const extend = (main, base, ...slots) => makeType(main, py.PySlot_DATA(py.Py_tp_bases, base.pointer), ...slots);

/** A type, a subclass made in C, and one made by a class statement. */
const family = (main, type) => [type, extend(main, type), subclassOf(main, type)];

function exporterType(main, log) {
  return makeType(
    main,
    flags(),
    func(
      py.Py_bf_getbuffer,
      (self, view, request) => (log.push("get"), py.PyBuffer_FillInfo(view, self, Uint8Array.of(1, 2), 2, 1, request)),
    ),
    func(py.Py_bf_releasebuffer, () => void log.push("release")),
  );
}

function readBuffer(main, exporter, request = py.PyBUF_SIMPLE) {
  let bytes;
  main.run(() => {
    const view = py.bufferView();
    if (py.PyObject_GetBuffer(exporter.pointer, view, request) < 0) return null;
    bytes = [...py.memcpy(new Uint8Array(view.len), view.buf, view.len).bytes(view.len)];
    py.PyBuffer_Release(view);
    assert.equal(view.obj, null);
    return py.Py_None;
  });
  return bytes;
}

/** A class whose methods are these functions, which are not passed `self`. */
function classWith(main, base, methods) {
  const wrap = (
    [name, code],
  ) => [
    name,
    main.run(() => py.PyCFunction_New({ ml_name: name, ml_meth: (_, arg) => code(arg), ml_flags: py.METH_O }, null)),
  ];
  return subclassOf(main, base, Object.fromEntries(Object.entries(methods).map(wrap)));
}

leakFreeTest("the buffer slots are dispatched and inherited", (main) => {
  const log = [];
  for (const type of family(main, exporterType(main, log))) {
    assert.deepEqual(readBuffer(main, type.call()), [1, 2]);
    assert.deepEqual(log.splice(0), ["get", "release"]);
    assertRaises(() => readBuffer(main, type.call(), py.PyBUF_WRITABLE), "BufferError: Object is not writable.");
    assert.deepEqual(log.splice(0), ["get"]);
  }
});

leakFreeTest("the buffer slots appear as __buffer__ and __release_buffer__", (main, runtime) => {
  const log = [];
  const type = exporterType(main, log);
  const exporter = type.call();
  const view = exporter.method("__buffer__", py.PyBUF_FULL_RO);
  assert.equal(view.method("tolist").repr(), "[1, 2]");
  assertRaises(
    () => type.call().method("__release_buffer__", view),
    "ValueError: memoryview's buffer does not point to this object",
  );
  exporter.method("__release_buffer__", view);
  assert.deepEqual(log.splice(0), ["get", "release"]);
  exporter.method("__buffer__", 0).release();
  runtime.collect();
  assert.deepEqual(log, ["get", "release"]);
});

leakFreeTest("a class's __release_buffer__ gets the view that its __buffer__ returned", (main) => {
  const view = main.import("builtins").method("memoryview", Uint8Array.of(7));
  const released = [];
  const type = classWith(main, main.import("builtins").get("object"), {
    __buffer__: () => py.Py_NewRef(view.pointer),
    __release_buffer__: (given) => (released.push(given === view.pointer), py.Py_None),
  });
  assert.deepEqual([readBuffer(main, type.call()), released], [[7], [true]]);
});

leakFreeTest("a C base releases the buffers that it filled, and no others", (main) => {
  const log = [];
  const base = exporterType(main, log);
  readBuffer(main, classWith(main, base, { __release_buffer__: () => (log.push("method"), py.Py_None) }).call());
  assert.deepEqual(log.splice(0), ["get", "method", "release"]);
  const __buffer__ = () => py.PyMemoryView_FromObject(main.value(Uint8Array.of(7)).pointer);
  assert.deepEqual([readBuffer(main, classWith(main, base, { __buffer__ }).call()), log], [[7], []]);
});

leakFreeTest("a __buffer__ that passes on its base's view is released once", (main, runtime) => {
  const log = [];
  const base = exporterType(main, log);
  const exporter = classWith(main, base, {
    __buffer__() {
      using view = base.method("__buffer__", exporter, 0);
      return py.Py_NewRef(view.pointer);
    },
    __release_buffer__: () => (log.push("method"), py.Py_None),
  }).call();
  readBuffer(main, exporter);
  runtime.collect();
  assert.deepEqual(log, ["get", "method", "release"]);
});

leakFreeTest("a cycle through a memoryview is collected", (main, runtime) => {
  const log = [];
  {
    using exporter = subclassOf(main, exporterType(main, log)).call();
    using view = exporter.method("__buffer__", 0);
    exporter.set("view", view);
  }
  runtime.collect();
  assert.deepEqual(log, ["get", "release"]);
});

leakFreeTest("am_send is dispatched, and as in CPython never inherited", (main) => {
  const send = (_, value, result) => {
    if (value === py.Py_False) return py.PyErr_SetString(py.PyExc_ValueError, "refused"), py.PYGEN_ERROR;
    result.value = py.PyTuple_Pack(1, value);
    return value === py.Py_None ? py.PYGEN_NEXT : py.PYGEN_RETURN;
  };
  const [type, ...subclasses] = family(main, makeType(main, flags(), func(py.Py_am_send, send)));
  const sendTo = (value, of = type) => {
    const result = py.box();
    let status;
    const item = main.run(() => (status = py.PyIter_Send(of.call().pointer, value, result), result.value));
    return [status, item.repr()];
  };
  assert.deepEqual([sendTo(py.Py_None), sendTo(py.Py_True)], [[py.PYGEN_NEXT, "(None,)"], [
    py.PYGEN_RETURN,
    "(True,)",
  ]]);
  assertRaises(() => sendTo(py.Py_False), "ValueError: refused");
  for (const subclass of subclasses) assertRaises(() => sendTo(py.Py_True, subclass), /has no attribute 'send'$/);
});

function describeCall(_, args, nargsf, kwnames) {
  return py.PyTuple_Pack(
    args.length + 2,
    py.PyLong_FromLong(py.PyVectorcall_NARGS(nargsf)),
    kwnames ?? py.Py_None,
    ...args,
  );
}

leakFreeTest("tp_vectorcall replaces the call of its type, and is never inherited", (main) => {
  const [type, ...subclasses] = family(main, makeType(main, flags(), func(py.Py_tp_vectorcall, describeCall)));
  assert.equal(type.callWith(["a"], { k: "b" }).repr(), "(1, ('k',), 'a', 'b')");
  for (const subclass of subclasses) assert.match(subclass.call().repr(), / object at /);
});

leakFreeTest("__vectorcalloffset__ makes instances callable, until a subclass has its own tp_call", (main) => {
  const Callable = py.struct({ ob_base: "PyObject", vectorcall: "void*" });
  const offset = Callable.offsetof("vectorcall");
  const type = makeType(
    main,
    flags(py.Py_TPFLAGS_HAVE_VECTORCALL),
    py.PySlot_SIZE(py.Py_tp_basicsize, Callable.size),
    py.PySlot_STATIC_DATA(py.Py_tp_members, [{
      name: "__vectorcalloffset__",
      type: py.Py_T_PYSSIZET,
      offset,
      flags: py.Py_READONLY,
    }]),
    func(py.Py_tp_init, (self) => (Callable.at(self).vectorcall = describeCall, 0)),
    func(py.Py_tp_call, py.PyVectorcall_Call),
  );
  for (const each of family(main, type)) {
    assert.equal(each.call().callWith([], { k: "b" }).repr(), "(0, ('k',), 'b')");
    assert.equal(each.call().method("__call__", "a").repr(), "(1, None, 'a')");
  }
  assert.equal(extend(main, type, func(py.Py_tp_call, () => py.Py_True)).call().call().repr(), "True");
  assert.equal(classWith(main, type, { __call__: () => py.Py_True }).call().call(1).repr(), "True");
  assertRaises(() => type.method("__new__", type).call(), "TypeError: 'demo.T' object does not support vectorcall");
});

leakFreeTest("tp_is_gc is dispatched and inherited, and hides references to an instance from the collector", (main) => {
  let answer = 1;
  const type = makeType(
    main,
    flags(py.Py_TPFLAGS_HAVE_GC),
    func(py.Py_tp_traverse, (self, visit) => py.Py_VISIT(py.Py_TYPE(self), visit)),
    func(py.Py_tp_is_gc, () => answer),
  );
  const instances = family(main, type).map((each) => each.call().pointer);
  const inCycle = subclassOf(main, type).call();
  const reference = main.import("weakref").method("ref", inCycle);
  inCycle.set("itself", inCycle);
  inCycle.release();
  for (answer of [0, 1]) {
    inside(main, () => assert.deepEqual(instances.map(py.PyObject_IS_GC), [answer, answer, answer]));
    main.collect();
    using referent = reference.call();
    assert.equal(referent.typeName, answer ? "NoneType" : "Sub");
  }
});

leakFreeTest("METH_METHOD passes the class that defined the method", (main) => {
  const def = {
    ml_name: "origin",
    ml_meth: (_self, definingClass, args, count, kwnames) => py.PyTuple_Pack(3, definingClass, args[count], kwnames),
    ml_flags: py.METH_METHOD | py.METH_FASTCALL | py.METH_KEYWORDS,
  };
  const type = makeType(main, flags(), py.PySlot_STATIC_DATA(py.Py_tp_methods, [def]));
  const made = main.run(() => py.PyCMethod_New(def, null, null, type.pointer));
  for (const method of [made, ...family(main, type).map((each) => each.call().get("origin"))]) {
    const [definingClass, ...rest] = method.callWith([1], { k: 2 }).items();
    assert.deepEqual([definingClass.is(type), ...rest.map(String)], [true, "2", "('k',)"]);
  }
  assertRaises(
    () => main.run(() => py.PyCFunction_New(def, null)),
    "SystemError: attempting to create PyCMethod with a METH_METHOD flag but no class",
  );
});
