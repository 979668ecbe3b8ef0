import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { inside, leakFreeTest, n, NULL, OUT, s, stolen, t, testCalls } from "./capi_table.ts";
import { assertRaises } from "./support.ts";

testCalls([
  ["PyTuple_New", [n(0)], "new", "()"],
  ["PyTuple_New", [n(-1)], "new", "SystemError: bad argument to internal function"],
  ["PyTuple_Pack", [n(2), "a", [1]], "new", "('a', [1])"],
  ["PyTuple_Size", [t(1, 2)], "int", "2"],
  ["PyTuple_Size", [[1]], "int", "SystemError: bad argument to internal function"],
  ["PyTuple_GetItem", [t("a", "b"), n(1)], "borrowed", "'b'"],
  ["PyTuple_GetItem", [t("a"), n(-1)], "borrowed", "IndexError: tuple index out of range"],
  ["PyTuple_GetSlice", [t(1, 2, 3), n(-1), n(2)], "new", "(1, 2)"],
  ["PyTuple_GetSlice", [t(1, 2, 3), n(2), n(-1)], "new", "()"],
  ["PyList_New", [n(-1)], "new", "SystemError: bad argument to internal function"],
  ["PyList_Size", [t()], "int", "SystemError: bad argument to internal function"],
  ["PyList_GetItem", [["a"], n(0)], "borrowed", "'a'"],
  ["PyList_GetItem", [["a"], n(1)], "borrowed", "IndexError: list index out of range"],
  ["PyList_GetItemRef", [["a"], n(0)], "new", "'a'"],
  ["PyList_GetItemRef", [t("a"), n(0)], "new", "TypeError: expected a list"],
  ["PyList_SetItem", [["a"], n(0), stolen("b")], "int", "0, leaves ['b']"],
  ["PyList_SetItem", [["a"], n(1), stolen("b")], "int", "IndexError: list assignment index out of range"],
  ["PyList_Append", [[1], "a"], "int", "0, leaves [1, 'a']"],
  ["PyList_Append", [t(), "a"], "int", "SystemError: bad argument to internal function"],
  ["PyList_Insert", [[1, 2], n(-1), "a"], "int", "0, leaves [1, 'a', 2]"],
  ["PyList_Insert", [[1, 2], n(-9), "a"], "int", "0, leaves ['a', 1, 2]"],
  ["PyList_Extend", [[1], t(2, 3)], "int", "0, leaves [1, 2, 3]"],
  ["PyList_Extend", [[1], 2], "int", "TypeError: 'int' object is not iterable"],
  ["PyList_Clear", [[1]], "int", "0, leaves []"],
  ["PyList_GetSlice", [[1, 2, 3], n(1), n(99)], "new", "[2, 3]"],
  ["PyList_SetSlice", [[1, 2, 3], n(1), n(2), t("a", "b")], "int", "0, leaves [1, 'a', 'b', 3]"],
  ["PyList_SetSlice", [[1, 2, 3], n(-5), n(2), NULL], "int", "0, leaves [3]"],
  ["PyList_SetSlice", [[1], n(0), n(1), 5], "int", "TypeError: can only assign an iterable"],
  ["PyList_Sort", [[3, 1, 2, 1]], "int", "0, leaves [1, 1, 2, 3]"],
  ["PyList_Reverse", [[1, 2]], "int", "0, leaves [2, 1]"],
  ["PyList_AsTuple", [[1, "a"]], "new", "(1, 'a')"],
  ["PyDict_Size", [{ "a": 1 }], "int", "1"],
  ["PyDict_Size", [[]], "int", "SystemError: bad argument to internal function"],
  ["PyDict_Copy", [{ "a": [1] }], "new", "{'a': [1]}"],
  ["PyDict_Contains", [{ "a": 1 }, "a"], "int", "1"],
  ["PyDict_Contains", [{ "a": 1 }, []], "int", "TypeError: cannot use 'list' as a dict key (unhashable type: 'list')"],
  ["PyDict_ContainsString", [{ "a": 1 }, s("b")], "int", "0"],
  ["PyDict_GetItem", [{ "a": "x" }, "a"], "borrowed", "'x'"],
  ["PyDict_GetItem", [[], "a"], "borrowed", "NULL"],
  ["PyDict_GetItemString", [{ "a": "x" }, s("b")], "borrowed", "NULL"],
  [
    "PyDict_GetItemWithError",
    [{ "a": "x" }, []],
    "borrowed",
    "TypeError: cannot use 'list' as a dict key (unhashable type: 'list')",
  ],
  ["PyDict_GetItemRef", [{ "a": "x" }, "a", OUT], "int", "1, stores 'x'"],
  ["PyDict_GetItemRef", [{ "a": "x" }, "b", OUT], "int", "0, stores NULL"],
  ["PyDict_GetItemStringRef", [[], s("a"), OUT], "int", "SystemError: bad argument to internal function"],
  ["PyDict_SetItem", [{}, t(1), "x"], "int", "0, leaves {(1,): 'x'}"],
  ["PyDict_SetItemString", [{ "a": 1 }, s("a"), "x"], "int", "0, leaves {'a': 'x'}"],
  ["PyDict_DelItem", [{ "a": 1 }, "a"], "int", "0, leaves {}"],
  ["PyDict_DelItemString", [{ "a": 1 }, s("b")], "int", "KeyError: 'b'"],
  ["PyDict_Pop", [{ "a": "x" }, "a", OUT], "int", "1, stores 'x', leaves {}"],
  ["PyDict_Pop", [{}, [], OUT], "int", "0, stores NULL"],
  ["PyDict_PopString", [{ "a": "x" }, s("a"), NULL], "int", "1, leaves {}"],
  ["PyDict_SetDefault", [{ "a": "x" }, "b", "y"], "borrowed", "'y', leaves {'a': 'x', 'b': 'y'}"],
  ["PyDict_SetDefaultRef", [{ "a": "x" }, "a", "y", OUT], "int", "1, stores 'x'"],
  ["PyDict_SetDefaultRef", [{}, "a", "y", OUT], "int", "0, stores 'y', leaves {'a': 'y'}"],
  ["PyDict_Keys", [{ "a": 1, "b": 2 }], "new", "['a', 'b']"],
  ["PyDict_Values", [{ "a": 1 }], "new", "[1]"],
  ["PyDict_Items", [{ "a": 1 }], "new", "[('a', 1)]"],
  ["PyDict_Update", [{ "a": 1 }, { "a": 2, "b": 3 }], "int", "0, leaves {'a': 2, 'b': 3}"],
  ["PyDict_Update", [{}, [t("a", 1)]], "int", "AttributeError: 'list' object has no attribute 'keys'"],
  ["PyDict_Merge", [{ "a": 1 }, { "a": 2, "b": 3 }, n(0)], "int", "0, leaves {'a': 1, 'b': 3}"],
  ["PyDict_MergeFromSeq2", [{}, [t("a", 1), t("a", 2)], n(0)], "int", "0, leaves {'a': 1}"],
  [
    "PyDict_MergeFromSeq2",
    [{}, [t("a")], n(1)],
    "int",
    "ValueError: dictionary update sequence element #0 has length 1; 2 is required",
  ],
  ["PyDictProxy_New", [{ "a": 1 }], "new", "mappingproxy({'a': 1})"],
  ["PyDictProxy_New", [[]], "new", "TypeError: mappingproxy() argument must be a mapping, not list"],
  ["PySlice_New", [1, NULL, -1], "new", "slice(1, None, -1)"],
]);

leakFreeTest("a new tuple is filled in by stealing", (main) => {
  const made = main.run(() => {
    const pair = py.PyTuple_New(2);
    py.PyTuple_SET_ITEM(pair, 0, py.PyLong_FromLong(1000));
    assert.equal(py.PyTuple_SetItem(pair, 1, py.PyList_New(0)), 0);
    assert.deepEqual([py.PyTuple_Check(pair), py.PyList_Check(pair), py.PyTuple_GET_SIZE(pair)], [1, 0, 2]);
    return pair;
  });
  assert.equal(made.repr(), "(1000, [])");
});

leakFreeTest("PyList_SET_ITEM can swap items, and leaves a replaced one to the caller", (main) => {
  const list = main.value(["a", "b"]);
  inside(main, () => {
    const [a, b] = [0, 1].map((index) => py.PyList_GET_ITEM(list.pointer, index));
    py.PyList_SET_ITEM(list.pointer, 0, b);
    py.PyList_SET_ITEM(list.pointer, 1, a);
    py.PyList_SET_ITEM(list.pointer, 1, py.PyLong_FromLong(1000));
    py.Py_DECREF(a);
  });
  assert.equal(list.repr(), "['b', 1000]");
});

leakFreeTest("PyDict_Next lends each entry in order, and can start again", (main) => {
  const dict = main.value({ a: 1, b: 2 });
  const seen = [];
  inside(main, () => {
    const [position, key, value] = [py.box(0), py.box(), py.box()];
    for (let round = 0; round < 2; round++, position.value = 0) {
      while (py.PyDict_Next(dict.pointer, position, key, value)) {
        seen.push(main.run(() => py.PyTuple_Pack(2, key.value, value.value)).repr());
      }
    }
  });
  assert.deepEqual(seen, ["('a', 1)", "('b', 2)", "('a', 1)", "('b', 2)"]);
});

for (
  const [bounds, expected] of [[[null, null, null], [0, 5, 1, 5]], [[null, null, -2], [4, -1, -2, 3]], [
    [-2, 99, null],
    [3, 5, 1, 2],
  ], [[4, 1, 1], [4, 1, 1, 0]]]
) {
  leakFreeTest(`PySlice_GetIndicesEx fits ${bounds} to 5 items`, (main) => {
    const slice = main.import("builtins").method("slice", ...bounds);
    const boxes = expected.map(() => py.box(0));
    inside(main, () => py.PySlice_GetIndicesEx(slice.pointer, 5, ...boxes));
    assert.deepEqual(boxes.map(({ value }) => value), expected);
  });
}

leakFreeTest("what C would not check is a crash", (main) => {
  const list = main.value([1]).pointer;
  for (
    const [misuse, expected] of [
      [() => py.PyList_GET_ITEM(list, 1), /index 1 is outside a list of 1 items/],
      [() => py.PyList_SET_ITEM(list, -1, py.Py_None), /index -1 is outside/],
      [() => py.PyTuple_GET_SIZE(list), /expected a tuple, got a 'list' object/],
      [() => py.PyTuple_Pack(2, list), /2 objects were read from an array of 1/],
      [() => py.PyList_Append(list, null), /expected a PyObject, got NULL/],
      [() => py.PyDict_Next(main.value({}).pointer, 0, null, null), /expected a C integer/],
    ]
  ) assert.equal(assertRaises(() => inside(main, misuse), expected).name, "ExtensionCrash");
});
