import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { inside, leakFreeTest } from "./capi_table.ts";
import { assertRaises, makeType } from "./support.ts";

const echo = {
  ml_name: "echo",
  ml_meth: (self, args, kwargs) => py.PyTuple_Pack(3, self, args, kwargs ?? py.Py_None),
  ml_flags: py.METH_VARARGS | py.METH_KEYWORDS,
};

leakFreeTest("every way to call passes the same arguments", (main) => {
  const [a, name, kwargs] = ["a", "echo", { k: 1 }].map((value) => main.value(value).pointer);
  const callable = main.run(() => py.PyCFunction_New(echo, py.Py_True));
  const holder = main.import("types").get("SimpleNamespace").callWith([], { echo: callable }).pointer;
  const [f, args] = [callable.pointer, main.run(() => py.PyTuple_Pack(1, a)).pointer];
  const [none, one] = ["(True, (), None)", "(True, ('a',), None)"];
  for (
    const [call, expected] of [
      [() => py.PyObject_Call(f, args, kwargs), "(True, ('a',), {'k': 1})"],
      [() => py.PyVectorcall_Call(f, args, null), one],
      [() => py.PyObject_CallObject(f, null), none],
      [() => py.PyObject_CallNoArgs(f), none],
      [() => py.PyObject_CallOneArg(f, a), one],
      [() => py.PyObject_CallFunctionObjArgs(f, a, null, a), one],
      [() => py.PyObject_CallMethodNoArgs(holder, name), none],
      [() => py.PyObject_CallMethodOneArg(holder, name, a), one],
      [() => py.PyObject_Vectorcall(f, null, 0, null), none],
      [
        () => py.PyObject_Vectorcall(f, [a, name], 1 | py.PY_VECTORCALL_ARGUMENTS_OFFSET, args),
        "(True, ('a',), {'a': 'echo'})",
      ],
      [() => py.PyObject_VectorcallDict(f, [], 0, kwargs), "(True, (), {'k': 1})"],
      [() => py.PyObject_VectorcallMethod(name, [holder, a], 2, null), one],
      [() => py.Py_NewRef(py.PyCFunction_GetSelf(f)), "True"],
    ]
  ) assert.equal(main.run(call).repr(), expected);
  assertRaises(() => main.run(() => py.PyObject_Call(f, a, null)), /expected a tuple, got a 'str' object/);
  assertRaises(() => main.run(() => py.PyObject_Vectorcall(f, [a], 2, null)), /2 objects were read from an array of 1/);
});

leakFreeTest("the generic functions in a slot are the runtime's own", (main) => {
  const slots = [[py.Py_tp_getattro, py.PyObject_GenericGetAttr], [py.Py_tp_setattro, py.PyObject_GenericSetAttr]];
  inside(main, () => slots.forEach(([id, code]) => assert.equal(py.PyType_GetSlot(py.PyBaseObject_Type, id), code)));
  assert.equal(
    makeType(main, py.PySlot_FUNC(py.Py_tp_hash, py.PyObject_HashNotImplemented)).get("__hash__").repr(),
    "None",
  );
});

leakFreeTest("an iterator gives new references, and no exception at its end", (main) => {
  inside(main, () => {
    const iterator = py.PySeqIter_New(main.value(["a", "b"]).pointer);
    const item = py.box();
    py.Py_DECREF(py.PyIter_Next(iterator));
    assert.equal(py.PyIter_NextItem(iterator, item), 1);
    assert.equal(main.run(() => item.value).repr(), "'b'");
    assert.deepEqual([py.PyIter_NextItem(iterator, item), item.value, py.PyIter_Next(iterator)], [0, null, null]);
    assert.deepEqual([py.PyIter_Send(iterator, py.Py_None, item), item.value], [py.PYGEN_RETURN, py.Py_None]);
    py.Py_DECREF(iterator);
  });
});

leakFreeTest("recursion that is counted ends in a RecursionError", (main) => {
  const descend = () => py.Py_EnterRecursiveCall(" in a walk") ? null : (descend(), py.Py_LeaveRecursiveCall(), null);
  assertRaises(() => main.run(descend), "RecursionError: maximum recursion depth exceeded in a walk");
});

leakFreeTest("a capsule checks its name, and runs its destructor when it is collected", (main, runtime) => {
  const [pointer, freed] = [{}, []];
  const capsule = main.run(() =>
    py.PyCapsule_New(pointer, "sys.api", (self) => freed.push(py.PyCapsule_GetPointer(self, "sys.api")))
  );
  assert.match(capsule.repr(), /^<capsule object "sys.api" at 0x[0-9a-f]+>$/);
  assertRaises(
    () => main.run(() => py.PyCapsule_GetPointer(capsule.pointer, null)),
    "ValueError: PyCapsule_GetPointer called with incorrect name",
  );
  main.import("sys").set("api", capsule);
  capsule.release();
  runtime.collect();
  inside(main, () => assert.equal(py.PyCapsule_Import("sys.api", 0), pointer));
  assert.deepEqual(freed, []);
  main.import("sys").delete("api");
  runtime.collect();
  assert.deepEqual(freed, [pointer]);
});

leakFreeTest("blocks keep their bytes and pointers when they move", (main) => {
  inside(main, () => {
    const [Pointers, token] = [py.array("void*"), {}];
    const small = py.PyMem_Calloc(2, 8);
    Pointers.at(small).set(0, token);
    py.memset(small.plus(8), 7, 2);
    assert.equal(py.PyMem_Realloc(small, 2 ** 40), null);
    const large = py.PyMem_Realloc(small, 32);
    py.memmove(large.plus(8), large, 16);
    py.memset(large, 0, 8);
    assert.deepEqual([Pointers.at(large).get(0), ...large.plus(16).bytes(3)], [null, 7, 7, 0]);
    assert.equal(Pointers.at(large).get(1), token);
    py.PyMem_Free(large);
    py.PyMem_Free(null);
    assert.deepEqual([py.PyMem_Malloc(-1), py.PyMem_RawCalloc(2 ** 20, 2 ** 20)], [null, null]);
  });
});

leakFreeTest("misusing a block is a crash", (main) => {
  for (
    const [misuse, expected] of [
      [(block) => (py.PyMem_Free(block), block.bytes(1)), /was used after it was freed/],
      [(block) => (py.PyMem_Realloc(block, 32), block.bytes(1)), /was used after it was freed/],
      [(block) => (py.PyMem_Free(block), py.PyMem_Free(block)), /was freed twice/],
      [(block) => py.PyMem_RawFree(block), /is not from PyMem_RawMalloc/],
      [(block) => py.PyObject_Free(block), /is not from PyObject_Malloc/],
      [() => py.PyMem_Free(py.PyObject_Realloc(py.PyObject_Calloc(1, 8), 16)), /is not from PyMem_Malloc/],
      [(_, block = py.PyObject_Malloc(8)) => (py.PyObject_Free(block), block.bytes(1)), /was used after it was freed/],
      [(block) => py.PyMem_Free(block.plus(8)), /a pointer 8 bytes into/],
      [(block) => py.memset(block, 0, 17), /is outside a block from PyMem_Malloc/],
      [(block) => py.memcpy(block, block.plus(4), 8), /ranges that overlap/],
    ]
  ) assertRaises(() => inside(main, () => misuse(py.PyMem_Malloc(16))), expected);
});

leakFreeTest("each interpreter has its number, and a thread state is restored once", (main, runtime) => {
  const ids = [];
  for (const interpreter of [main, runtime.newInterpreter()]) {
    inside(interpreter, () => ids.push(py.PyInterpreterState_GetID(py.PyInterpreterState_Get())));
  }
  assert.deepEqual(ids, [0, 1]);
  let state;
  inside(main, () => py.PyEval_RestoreThread(state = py.PyEval_SaveThread()));
  assertRaises(() => inside(main, () => py.PyEval_RestoreThread(state)), /expected a thread state that is saved/);
});

leakFreeTest("PyErr_SetImportError gives the error its name and path", (main) => {
  using text = main.value("m");
  using raised = main.run(
    () => (py.PyErr_SetImportError(text.pointer, text.pointer, null), py.PyErr_GetRaisedException()),
  );
  assert.deepEqual([raised.typeName, ...["msg", "name", "path"].map((key) => raised.get(key).toJS())], [
    "ImportError",
    "m",
    "m",
    null,
  ]);
  assertRaises(
    () => main.run(() => py.PyErr_SetImportError(null, null, null)),
    "TypeError: expected a message argument",
  );
});
