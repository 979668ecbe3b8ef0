import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import {
  builtin,
  bytearray,
  bytes,
  ELLIPSIS,
  float,
  frozendict,
  frozenset,
  leakFreeTest,
  n,
  NONE,
  NULL,
  s,
  set,
  subclassOf,
  t,
  testCalls,
  testOutcomes,
} from "./capi_table.ts";

// deno-fmt-ignore
testCalls([
  ["PySet_New", [NULL], "new", "set()"],
  ["PySet_New", [[1, 2, float(1.0)]], "new", "{1, 2}"],
  ["PySet_New", [[[]]], "new", "TypeError: cannot use 'list' as a set element (unhashable type: 'list')"],
  ["PySet_New", [1], "new", "TypeError: 'int' object is not iterable"],
  ["PyFrozenSet_New", [NULL], "new", "frozenset()"],
  ["PyFrozenSet_New", ["aa"], "new", "frozenset({'a'})"],
  ["PySet_Size", [set(1, 2)], "int", "2"],
  ["PySet_Size", [frozenset(1)], "int", "1"],
  ["PySet_Size", [[]], "int", "SystemError: bad argument to internal function"],
  ["PySet_Contains", [set(1), float(1.0)], "int", "1"],
  ["PySet_Contains", [frozenset("a"), "b"], "int", "0"],
  ["PySet_Contains", [set(1), set()], "int", "TypeError: cannot use 'set' as a set element (unhashable type: 'set')"],
  ["PySet_Contains", [[], 1], "int", "SystemError: bad argument to internal function"],
  ["PySet_Add", [set(1), 2], "int", "0, leaves {1, 2}"],
  ["PySet_Add", [frozenset(1), 2], "int", "SystemError: bad argument to internal function"],
  ["PySet_Add", [[], 1], "int", "SystemError: bad argument to internal function"],
  ["PySet_Discard", [set(1), 1], "int", "1, leaves set()"],
  ["PySet_Discard", [set(1), 2], "int", "0"],
  ["PySet_Discard", [frozenset(1), 1], "int", "SystemError: bad argument to internal function"],
  ["PySet_Pop", [set("ab")], "new", "'ab', leaves set()"],
  ["PySet_Pop", [set()], "new", "KeyError: 'pop from an empty set'"],
  ["PySet_Clear", [set(1)], "int", "0, leaves set()"],
  ["PySet_Clear", [frozenset(1)], "int", "SystemError: bad argument to internal function"],
  ["PyNumber_Or", [set(1, 2), frozenset(2, 3)], "new", "{1, 2, 3}"],
  ["PyNumber_And", [set(1, 2), frozenset(2, 3)], "new", "{2}"],
  ["PyNumber_Subtract", [set(1, 2), frozenset(2, 3)], "new", "{1}"],
  ["PyNumber_Xor", [set(1, 2), frozenset(2, 3)], "new", "{1, 3}"],
  ["PyNumber_InPlaceOr", [set(1, 2), frozenset(2, 3)], "new", "{1, 2, 3}, leaves {1, 2, 3}"],
  ["PyNumber_InPlaceAnd", [set(1, 2), frozenset(2, 3)], "new", "{2}, leaves {2}"],
  ["PyNumber_InPlaceSubtract", [set(1, 2), frozenset(2, 3)], "new", "{1}, leaves {1}"],
  ["PyNumber_InPlaceXor", [set(1, 2), frozenset(2, 3)], "new", "{1, 3}, leaves {1, 3}"],
  ["PyNumber_Or", [frozenset(1), set(2)], "new", "frozenset({1, 2})"],
  ["PyNumber_Or", [set(1), [2]], "new", "TypeError: unsupported operand type(s) for |: 'set' and 'list'"],
  ["PyNumber_Or", [frozendict({"a": 1}), {"b": 2}], "new", "frozendict({'a': 1, 'b': 2})"],
  ["PyNumber_Or", [{"b": 2}, frozendict({"a": 1})], "new", "{'b': 2, 'a': 1}"],
  ["PyObject_RichCompareBool", [set(1), frozenset(1, 2), n(0)], "int", "1"],
  ["PyObject_RichCompareBool", [set(1), frozenset(1, 2), n(1)], "int", "1"],
  ["PyObject_RichCompareBool", [set(1), frozenset(1, 2), n(2)], "int", "0"],
  ["PyObject_RichCompareBool", [set(1), frozenset(1, 2), n(3)], "int", "1"],
  ["PyObject_RichCompareBool", [set(1), frozenset(1, 2), n(4)], "int", "0"],
  ["PyObject_RichCompareBool", [set(1), frozenset(1, 2), n(5)], "int", "0"],
  ["PyObject_RichCompareBool", [frozendict({"a": 1}), {"a": 1}, n(2)], "int", "1"],
  ["PyObject_RichCompareBool", [{"a": 1}, frozendict({"a": 1}), n(2)], "int", "1"],
  ["PyObject_RichCompareBool", [bytes(97), bytearray(97), n(2)], "int", "1"],
  ["PyObject_RichCompareBool", [bytearray(97), bytes(98), n(0)], "int", "1"],
  ["PySequence_Contains", [set(frozenset(1)), set(1)], "int", "1"],
  ["PySequence_Contains", [bytearray(97, 98), 98], "int", "1"],
  ["PySequence_Contains", [frozendict({"a": 1}), "a"], "int", "1"],
  ["PySequence_List", [set(1, 2)], "new", "[1, 2]"],
  ["PySequence_List", [bytearray(97, 98)], "new", "[97, 98]"],
  ["PySequence_List", [frozendict({"a": 1})], "new", "['a']"],
  ["PyByteArray_FromStringAndSize", [s("a'b"), n(2)], "new", "bytearray(b\"a'\")"],
  ["PyByteArray_FromStringAndSize", [NULL, n(-1)], "new", "SystemError: Negative size passed to PyByteArray_FromStringAndSize"],
  ["PyByteArray_FromObject", [bytes(97)], "new", "bytearray(b'a')"],
  ["PyByteArray_FromObject", [2], "new", "bytearray(b'\\x00\\x00')"],
  ["PyByteArray_FromObject", [[1, 300]], "new", "ValueError: byte must be in range(0, 256)"],
  ["PyByteArray_FromObject", ["a"], "new", "TypeError: string argument without an encoding"],
  ["PyByteArray_FromObject", [1.5], "new", "TypeError: cannot convert 'float' object to bytearray"],
  ["PyByteArray_FromObject", [-1], "new", "ValueError: negative count"],
  ["PyByteArray_Concat", [bytes(97), bytearray(98)], "new", "bytearray(b'ab')"],
  ["PyByteArray_Concat", [bytes(97), 1], "new", "TypeError: can't concat int to bytes"],
  ["PyByteArray_Size", [bytearray(97, 98)], "int", "2"],
  ["PyByteArray_Resize", [bytearray(97, 98), n(1)], "int", "0, leaves bytearray(b'a')"],
  ["PyByteArray_Resize", [bytearray(), n(-1)], "int", "ValueError: Can only resize to positive sizes, got -1"],
  ["PyObject_GetItem", [bytearray(97, 98), -1], "new", "98"],
  ["PyObject_GetItem", [bytearray(97, 98), 2], "new", "IndexError: bytearray index out of range"],
  ["PyObject_GetItem", [bytearray(97, 98), "a"], "new", "TypeError: bytearray indices must be integers or slices, not str"],
  ["PyObject_GetItem", [frozendict({"a": 1}), "a"], "new", "1"],
  ["PyObject_GetItem", [frozendict({}), "a"], "new", "KeyError: 'a'"],
  ["PyObject_SetItem", [bytearray(97, 98), 0, 99], "int", "0, leaves bytearray(b'cb')"],
  ["PyObject_SetItem", [bytearray(97, 98), 0, 256], "int", "ValueError: byte must be in range(0, 256)"],
  ["PyObject_SetItem", [frozendict({}), 1, 1], "int", "TypeError: 'frozendict' object does not support item assignment"],
  ["PyObject_DelItem", [bytearray(97, 98), 0], "int", "0, leaves bytearray(b'b')"],
  ["PySequence_SetSlice", [bytearray(97, 98, 99), n(1), n(2), bytes(120, 121)], "int", "0, leaves bytearray(b'axyc')"],
  ["PySequence_SetSlice", [bytearray(97, 98, 99), n(1), n(2), 1], "int", "TypeError: can assign only bytes, buffers, or iterables of ints in range(0, 256)"],
  ["PySequence_GetSlice", [bytearray(97, 98, 99), n(1), n(9)], "new", "bytearray(b'bc')"],
  ["PySequence_InPlaceRepeat", [bytearray(97, 98), n(2)], "new", "bytearray(b'abab'), leaves bytearray(b'abab')"],
  ["PyNumber_InPlaceAdd", [bytearray(97), bytes(98)], "new", "bytearray(b'ab'), leaves bytearray(b'ab')"],
  ["PyNumber_Add", [bytes(97), bytearray(98)], "new", "b'ab'"],
  ["PyFrozenDict_New", [NULL], "new", "frozendict()"],
  ["PyFrozenDict_New", [{"a": 1}], "new", "frozendict({'a': 1})"],
  ["PyFrozenDict_New", [[t([], 1)]], "new", "TypeError: cannot use 'list' as a frozendict key (unhashable type: 'list')"],
  ["PyDict_Size", [frozendict({"a": 1})], "int", "1"],
  ["PyDict_GetItem", [frozendict({"a": 1}), "a"], "borrowed", "1"],
  ["PyDict_Items", [frozendict({"a": 1})], "new", "[('a', 1)]"],
  ["PyDict_Copy", [frozendict({"a": 1})], "new", "SystemError: bad argument to internal function"],
  ["PyDict_SetItem", [frozendict({}), 1, 1], "int", "TypeError: frozendict object does not support item assignment"],
  ["PyDict_DelItem", [frozendict({}), 1], "int", "TypeError: frozendict object does not support item deletion"],
  ["PyDict_Update", [{}, frozendict({"a": 1})], "int", "0, leaves {'a': 1}"],
  ["Py_GenericAlias", [builtin("list"), builtin("int")], "new", "list[int]"],
  ["Py_GenericAlias", [builtin("tuple"), t(builtin("int"), ELLIPSIS)], "new", "tuple[int, ...]"],
  ["Py_GenericAlias", [builtin("tuple"), t()], "new", "tuple[()]"],
  ["Py_GenericAlias", [builtin("dict"), t([builtin("int")], "a", NONE)], "new", "dict[[int], 'a', None]"],
  ["PyMethod_New", [builtin("int"), "ab"], "new", "<bound method int of 'ab'>"],
  ["PyMethod_New", [1, 2], "new", "<bound method ? of 2>"],
  ["PyMethod_New", [builtin("int"), NULL], "new", "SystemError: bad argument to internal function"],
  ["PyMethod_Self", [1], "borrowed", "SystemError: bad argument to internal function"],
  ["PyMethod_Function", [1], "borrowed", "SystemError: bad argument to internal function"],
  ["Py_GetConstant", [n(0)], "new", "None"],
  ["Py_GetConstant", [n(1)], "new", "False"],
  ["Py_GetConstant", [n(2)], "new", "True"],
  ["Py_GetConstant", [n(3)], "new", "Ellipsis"],
  ["Py_GetConstant", [n(4)], "new", "NotImplemented"],
  ["Py_GetConstant", [n(5)], "new", "0"],
  ["Py_GetConstant", [n(6)], "new", "1"],
  ["Py_GetConstant", [n(7)], "new", "''"],
  ["Py_GetConstant", [n(8)], "new", "b''"],
  ["Py_GetConstant", [n(9)], "new", "()"],
  ["Py_GetConstant", [n(10)], "new", "SystemError: bad argument to internal function"],
  ["Py_GetConstantBorrowed", [n(8)], "borrowed", "b''"],
  ["PyImport_GetModule", ["absent"], "new", "NULL"],
  ["PyImport_GetModule", [[]], "new", "TypeError: cannot use 'list' as a dict key (unhashable type: 'list')"],
  ["PyImport_AddModuleRef", [s("fresh")], "new", "<module 'fresh'>"],
  ["PyImport_AddModule", [s("fresh")], "borrowed", "<module 'fresh'>"],
  ["PySys_GetObject", [s("absent")], "borrowed", "NULL"],
  ["PySys_GetObject", [s("hexversion")], "borrowed", "51315440"],
  ["PyImport_ImportModuleLevelObject", [1, NULL, NULL, NULL, n(0)], "new", "TypeError: module name must be a string"],
  ["PyImport_ImportModuleLevelObject", ["a", NULL, NULL, NULL, n(-1)], "new", "ValueError: level must be >= 0"],
  ["PyImport_ImportModuleLevelObject", ["", NULL, NULL, NULL, n(0)], "new", "ValueError: Empty module name"],
  ["PyImport_ImportModuleLevelObject", ["absent", NULL, NULL, NULL, n(0)], "new", "ModuleNotFoundError: No module named 'absent'"],
  ["PyImport_ImportModuleLevelObject", ["a", NULL, NULL, NULL, n(1)], "new", "KeyError: \"'__name__' not in globals\""],
  ["PyImport_ImportModuleLevelObject", ["a", 1, NULL, NULL, n(1)], "new", "TypeError: globals must be a dict or a frozendict"],
  ["PyImport_ImportModuleLevelObject", ["a", {"__package__": 1}, NULL, NULL, n(1)], "new", "TypeError: package must be a string"],
  ["PyImport_ImportModuleLevelObject", ["a", {"__package__": ""}, NULL, NULL, n(1)], "new", "ImportError: attempted relative import with no known parent package"],
  ["PyImport_ImportModuleLevelObject", ["a", {"__package__": "p"}, NULL, NULL, n(2)], "new", "ImportError: attempted relative import beyond top-level package"],
  ["PyLong_AsVoidPtr", ["a"], "borrowed", "TypeError: an integer is required"],
  ["PyLong_AsVoidPtr", [18446744073709551616n], "borrowed", "OverflowError: Python int too large to convert to C unsigned long"],
  ["PyLong_AsVoidPtr", [0], "borrowed", "NULL"],
  ["PyLong_FromVoidPtr", [n(16)], "new", "16"],
  ["PySet_GET_SIZE", [set(1)], "int", "1"],
  ["PyByteArray_GET_SIZE", [bytearray(1)], "int", "1"],
]);

const exporting = (array, action) => {
  const view = py.bufferView();
  py.PyObject_GetBuffer(array, view, py.PyBUF_WRITABLE);
  const result = action(view);
  py.PyBuffer_Release(view);
  return result;
};
const newArray = (text) => py.PyByteArray_FromStringAndSize(text, text.length);

// deno-fmt-ignore
testOutcomes([
  [() => { const set = py.PyFrozenSet_New(null); py.PySet_Add(set, py.Py_None); return set; }, "frozenset({None})"],
  [({ keep, value }) => py.PyObject_Hash(keep(py.PyFrozenSet_New(value("ii", 1, 2)))), -1826646154956904602n],
  [({ keep, value }) => py.PyObject_CallMethod(keep(py.PySet_New(value("ii", 1, 2))), "union", "[i][i]", 3, 4), "{1, 2, 3, 4}"],
  [({ keep }) => py.PyObject_CallMethod(keep(py.PySet_New(null)), "remove", "i", 3), "KeyError: 3"],
  [({ keep }) => { const set = keep(py.PySet_New(null)), iterator = keep(py.PyObject_GetIter(set)); py.PySet_Add(set, py.Py_None); return py.PyIter_Next(iterator); }, "RuntimeError: Set changed size during iteration"],
  [({ keep }) => { const set = py.PySet_New(null); py.PySet_Add(set, keep(py.PyWeakref_NewRef(py.PySet_Type, null))); py.Py_DECREF(set); return py.PyGC_Collect(); }, 0],
  [() => { const array = newArray("ab"); py.PyByteArray_AsString(array).bytes(3)[0] = 99; return array; }, "bytearray(b'cb')"],
  [() => { const array = newArray("ab"); exporting(array, ({ buf }) => buf.bytes(2)[1] = 99); py.PyByteArray_Resize(array, 3); return array; }, "bytearray(b'ac\\x00')"],
  [({ keep }) => exporting(keep(newArray("ab")), ({ obj }) => py.PyByteArray_Resize(obj, 3)), "BufferError: Existing exports of data: object cannot be re-sized"],
  [() => { const array = newArray("ab"), old = py.PyByteArray_AS_STRING(array); py.PyByteArray_Resize(array, 30); old.bytes(1); }, /^ExtensionCrash: the contents of a bytearray was used after/],
  [() => py.PyByteArray_AsString(newArray("ab")).bytes(4), /^ExtensionCrash: .* is outside the contents of a bytearray/],
  [({ value }) => { const [array, byte] = [py.box(), py.box()]; py.PyArg_ParseTuple(value("NN", newArray("ab"), newArray("c")), "Yc", array, byte); return [py.PyByteArray_Size(array.value), byte.value]; }, [2, 99]],
  [({ keep, value }) => py.PyObject_CallNoArgs(keep(py.PyMethod_New(py.PyLong_Type, value("s", "12")))), "12"],
  [({ keep }) => py.PyObject_GetAttrString(keep(py.PyMethod_New(py.PyLong_Type, py.Py_True)), "__name__"), "'int'"],
  [({ keep }) => { const method = keep(py.PyMethod_New(py.PyLong_Type, py.Py_True)); return [py.PyMethod_Check(method), py.PyMethod_Function(method) === py.PyMethod_GET_FUNCTION(method), py.PyMethod_Self(method) === py.PyMethod_GET_SELF(method), py.Py_IS_TYPE(method, py.PyMethod_Type)]; }, [1, true, true, 1]],
  [({ keep }) => py.PyObject_CallNoArgs(keep(py.Py_GenericAlias(py.PyList_Type, py.PyLong_Type))), "[]"],
  [({ keep }) => py.PyObject_IsInstance(py.Py_None, keep(py.Py_GenericAlias(py.PyList_Type, py.PyLong_Type))), "TypeError: isinstance() argument 2 cannot be a parameterized generic"],
]);

for (
  const [prefix, ...names] of [
    ["PySet", "set"],
    ["PyFrozenSet", "frozenset"],
    ["PyAnySet", "set", "frozenset"],
    ["PyByteArray", "bytearray"],
    ["PyFrozenDict", "frozendict"],
    ["PyAnyDict", "dict", "frozendict"],
  ]
) {
  leakFreeTest(`${prefix}_Check takes a subclass, and ${prefix}_CheckExact does not`, (main) => {
    for (const name of ["set", "frozenset", "bytearray", "frozendict", "dict"]) {
      const type = main.import("builtins").get(name);
      const samples = [type.call(), subclassOf(main, type).call()];
      const verdicts = (check) =>
        main.run(() => py.Py_BuildValue("[ii]", ...samples.map(({ pointer }) => check(pointer)))).repr();
      assert.equal(verdicts(py[`${prefix}_Check`]), names.includes(name) ? "[1, 1]" : "[0, 0]");
      assert.equal(verdicts(py[`${prefix}_CheckExact`]), names.includes(name) ? "[1, 0]" : "[0, 0]");
    }
  });
}

leakFreeTest("the collector frees a cycle through a set", (main) => {
  const [holder, elements] = [
    subclassOf(main, main.import("builtins").get("object")).call(),
    main.run(() => py.PySet_New(null)),
  ];
  holder.set("elements", elements);
  elements.method("add", holder);
  const reference = main.import("weakref").method("ref", elements);
  for (const each of [holder, elements]) each.release();
  assert.equal(main.run(() => (py.PyGC_Collect(), py.PyObject_CallNoArgs(reference.pointer))).repr(), "None");
});

Deno.test("the types have CPython's sizes, and frozendict came with 3.15", () => {
  const sizes = (profile) => {
    using runtime = new Runtime({ profile });
    const builtins = runtime.main.import("builtins");
    return ["set", "frozenset", "bytearray", "frozendict"].filter((name) => builtins.has(name))
      .map((name) => builtins.get(name).get("__basicsize__").toNumber());
  };
  assert.deepEqual(sizes("cpython-3.15"), [200, 200, 64, 56]);
  assert.deepEqual(sizes("cpython-3.14"), [200, 200, 56]);
});
