// What the tables say of linker symbols. tests/headers_test.ts holds them against real libraries.
import assert from "node:assert/strict";
import { isCPythonSymbol, isExported, stableSince } from "../runtime/facts/profiles/exports.ts";

const MARKS = { true: "y", false: "n", null: "?" };

/** One mark for each of 3.12, 3.13, 3.13t, 3.14, 3.14t, 3.15 and 3.15t. */
function row(symbol, system) {
  return ["12", "13", "13t", "14", "14t", "15", "15t"].map((build) =>
    MARKS[isExported(symbol, { minor: parseInt(build), freeThreaded: build.endsWith("t"), system })]
  ).join("");
}

Deno.test("a symbol is exported, absent or unknown, by version, threading and system", () => {
  const expected = [
    ["_Py_Dealloc", "linux", "yyyyyyy"],
    ["_Py_NoneStruct", "macos", "yyyyyyy"],
    ["_PyArg_ParseTuple_SizeT", "windows", "yyyyyyy"],
    ["PyType_FromSlots", "linux", "nnnnnyy"],
    ["Py_TYPE", "windows", "nnnyyyy"],
    ["_Py_SetRefcnt", "linux", "nyyyyyy"],
    ["PyUnstable_Module_SetGIL", "linux", "?nynyny"],
    ["_Py_DecRefShared", "macos", "?nynyny"],
    ["PyUnicode_AsUnicode", "linux", "nnnnnnn"],
    ["_PyArg_NoKwnames", "linux", "ynnnnnn"],
    ["PyErr_SetFromWindowsErr", "windows", "yyyyyyy"],
    ["PyErr_SetFromWindowsErr", "linux", "???????"],
    ["PyOS_BeforeFork", "windows", "???????"],
    ["_Py_NegativeRefcount", "linux", "???????"],
    // It came with a patch release of 3.13, and so may have come to 3.12 too.
    ["_PyBytes_DecodeEscape2", "linux", "?yyyyyy"],
    ["PyArray_API", "linux", "???????"],
  ];
  assert.deepEqual(expected.map(([symbol, system]) => [symbol, system, row(symbol, system)]), expected);
});

Deno.test("nothing is claimed of a build that is not recorded", () => {
  for (const [minor, freeThreaded] of [[11, false], [16, false], [12, true]]) {
    assert.equal(isExported("PyList_New", { minor, freeThreaded, system: "linux" }), null);
  }
});

Deno.test("the Stable ABI has symbols that the Limited API does not name, and no macros", () => {
  const expected = {
    _Py_Dealloc: 2,
    _Py_NoneStruct: 2,
    PyModule_Create2: 2,
    PyExc_TypeError: 2,
    PyListIter_Type: 2,
    _PyArg_ParseTuple_SizeT: 3,
    PyErr_SetFromWindowsErr: 7,
    _Py_IncRef: 10,
    PyExc_BaseExceptionGroup: 11,
    Py_TYPE: 14,
    PyObject_CallOneArg: null,
    METH_O: null,
    constructor: null,
  };
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, stableSince(name)])), expected);
});

Deno.test("CPython's symbols are told from those of other libraries", () => {
  const own = ["PyList_New", "_Py_RefTotal", "PyOS_CheckStack", "PyUnicode_AsUnicode", "_Py_MergeZeroLocalRefcount"];
  const others = ["PyArray_API", "PyPyList_New", "PyInit_math", "Py_INCREF", "malloc", "constructor"];
  assert.deepEqual([...own, ...others].filter(isCPythonSymbol), own);
});
