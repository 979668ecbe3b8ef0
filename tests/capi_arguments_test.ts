import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { ExtensionCrash, Runtime } from "slotlab";
import { assertRaises } from "./support.ts";

const bytes = (text) => new TextEncoder().encode(text);
const boxes = (count) => Array.from({ length: count }, () => py.box());

/** Arrays become tuples. */
function build(value) {
  if (Array.isArray(value)) return py.Py_BuildValue(`(${"N".repeat(value.length)})`, ...value.map(build));
  if (typeof value === "function") return value();
  if (value instanceof Uint8Array) return py.Py_BuildValue("y#", value, value.length);
  if (typeof value === "bigint") return py.PyLong_FromString(String(value), null, 10);
  if (typeof value === "number") return py.Py_BuildValue(Number.isInteger(value) ? "l" : "d", value);
  return value === null ? py.Py_None : py.Py_BuildValue("s#", value, bytes(value).length);
}

/** What the boxes hold after `parse`, which must leak nothing. */
function parsed(args, keywords, parse) {
  using runtime = new Runtime();
  runtime.main.warningsAreErrors = true;
  const outputs = boxes(4);
  try {
    runtime.main.run(() => {
      const entries = Object.entries(keywords).flatMap(([name, value]) => [name, build(value)]);
      const [tuple, dict] = [build(args), py.Py_BuildValue(`{${"sN".repeat(entries.length / 2)}}`, ...entries)];
      const succeeded = parse(tuple, dict, outputs);
      [tuple, dict].forEach(py.Py_DECREF);
      return succeeded ? py.Py_None : null;
    });
  } finally {
    runtime.close();
    assert.deepEqual(runtime.leaks, []);
  }
  return outputs.map(({ value }) => value);
}

function expect(action, expected) {
  if (typeof expected === "string") assertRaises(action, expected);
  else assert.deepEqual(action().slice(0, expected.length), expected);
}

const list = () => py.Py_BuildValue("[ii]", 1, 2);
// deno-fmt-ignore
const POSITIONAL = [
  ["bBhH", [255, -1, -32768, -1], [255, 255, -32768, 65535]],
  ["iIlk", [-1, -1, 2n ** 62n, -1], [-1, 2 ** 32 - 1, 2n ** 62n, 2n ** 64n - 1n]],
  ["LKn", [1, -1, 3], [1n, 2n ** 64n - 1n, 3]],
  ["fdp", [0.1, 2, ""], [Math.fround(0.1), 2, 0]],
  ["cC", [bytes("a"), "😀"], [97, 0x1f600]],
  ["sz|i", ["é", null], ["é", null, null]],
  ["s#z#", ["é\0", null], ["é\0", 3, null, 0]],
  ["s#", [Uint8Array.of(97, 255)], ["a\udcff", 2]],
  ["(i(is))", [[1, [2, "x"]]], [1, 2, "x"]],
  ["(ii)", [list], [1, 2]],
  ["b", [-1], "OverflowError: unsigned byte integer is less than minimum"],
  ["h", [40000], "OverflowError: signed short integer is greater than maximum"],
  ["i", [2 ** 31], "OverflowError: signed integer is greater than maximum"],
  ["i", [2n ** 70n], "OverflowError: Python int too large to convert to C long"],
  ["L", [2n ** 63n], "OverflowError: int too big to convert"],
  ["B", [256], "DeprecationWarning: integer value out of range"],
  ["i", [1.5], "TypeError: 'float' object cannot be interpreted as an integer"],
  ["k", [1.5], "TypeError: argument 1 must be int, not float"],
  ["c", [bytes("ab")], "TypeError: argument 1 must be a byte string of length 1, not a bytes object of length 2"],
  ["C", ["ab"], "TypeError: argument 1 must be a unicode character, not a string of length 2"],
  ["U", [null], "TypeError: argument 1 must be str, not None"],
  ["z", [1], "TypeError: argument 1 must be str or None, not int"],
  ["y", ["a"], "TypeError: a bytes-like object is required, not 'str'"],
  ["w*", [bytes("a")], "TypeError: argument 1 must be read-write bytes-like object, not bytes"],
  ["s", ["a\0"], "ValueError: embedded null character"],
  ["y", [bytes("a\0")], "ValueError: embedded null byte"],
  ["y*s*i", [bytes("a"), "b", "c"], "TypeError: 'str' object cannot be interpreted as an integer"],
  ["(ii):f", ["ab"], "TypeError: f() argument 1 must be 2-item tuple, not str"],
  ["(ii):f", [[1]], "TypeError: f() argument 1 must be tuple of length 2, not 1"],
  ["(OO):f", [list], "DeprecationWarning: argument must be 2-item tuple, not list"],
  ["(i(is)):f", [[1, [1, 2]]], "TypeError: f() argument 1, item 1, item 1 must be str, not int"],
  ["s;hey", [1], "TypeError: hey"],
  ["i|i:f", [], "TypeError: f() takes at least 1 argument (0 given)"],
  ["", [1], "TypeError: function takes exactly 0 arguments (1 given)"],
  ["i?", [1], "SystemError: bad format string: i?"],
  ["i|$i", [1, 2], "SystemError: argument 2 (impossible<bad format char>)"],
];

for (const [format, args, expected] of POSITIONAL) {
  Deno.test(`PyArg_ParseTuple "${format}" gives ${JSON.stringify(String(expected))}`, () => {
    expect(() => parsed(args, {}, (tuple, _, outputs) => py.PyArg_ParseTuple(tuple, format, ...outputs)), expected);
  });
}

// deno-fmt-ignore
const WITH_KEYWORDS = [
  ["i|s#$i", ["a", "b", "c", null], [1], { c: 3 }, [1, null, null, 3]],
  ["ii", ["", "b"], [1], { b: 2 }, [1, 2]],
  ["i|i", ["a", "b"], [1, 2, 3], {}, "TypeError: function takes at most 2 arguments (3 given)"],
  ["i", ["a"], [], { a: 1, b: 2 }, "TypeError: function takes at most 1 keyword argument (2 given)"],
  ["i|i:f", ["a", "b"], [], {}, "TypeError: f() missing required argument 'a' (pos 1)"],
  ["i|i:f", ["a", "b"], [1], { a: 1 }, "TypeError: argument for f() given by name ('a') and position (1)"],
  ["|i:f", ["color"], [], { colour: 1 }, "TypeError: f() got an unexpected keyword argument 'colour'. Did you mean 'color'?"],
  ["i|i", ["a", "b"], [1], { z: 1 }, "TypeError: this function got an unexpected keyword argument 'z'"],
  ["i|$i", ["a", "b"], [1, 2], {}, "TypeError: function takes at most 1 positional argument (2 given)"],
  ["i$i", ["a", "b"], [1, 2], {}, "TypeError: function takes exactly 1 positional argument (2 given)"],
  ["|$i", ["a"], [1], {}, "TypeError: function takes no positional arguments"],
  ["i|i", ["", "b"], [], {}, "TypeError: function takes at least 1 positional argument (0 given)"],
  ["ii", ["", ""], [1], {}, "TypeError: function takes exactly 2 positional arguments (1 given)"],
  ["i|s:f", ["a", "b"], [1], { b: 1 }, "TypeError: f() argument 2 must be str, not int"],
  ["ii", ["a"], [1], {}, "SystemError: more argument specifiers than keyword list entries (remaining format:'i')"],
  ["i", ["a", "b"], [1], {}, "SystemError: More keyword list entries (2) than format specifiers (1)"],
  ["ii", ["a", ""], [1, 2], {}, "SystemError: Empty keyword parameter name"],
];

for (const [format, names, args, keywords, expected] of WITH_KEYWORDS) {
  Deno.test(`PyArg_ParseTupleAndKeywords "${format}" gives ${expected}`, () => {
    const parse = (tuple, dict, outputs) => py.PyArg_ParseTupleAndKeywords(tuple, dict, format, names, ...outputs);
    expect(() => parsed(args, keywords, parse), expected);
  });
}

// deno-fmt-ignore
const OTHERS = [
  [1, (one, out) => py.PyArg_Parse(one, "i", ...out), [1]],
  [1, (one, out) => py.PyArg_Parse(one, "s:f", ...out), "TypeError: f() argument must be str, not int"],
  [[1, 2], (one, out) => py.PyArg_Parse(one, "(is)", ...out), "TypeError: argument 2 must be str, not int"],
  [[null], (args, out) => py.PyArg_UnpackTuple(args, "f", 1, 2, ...out), [py.Py_None, null]],
  [[], (args, out) => py.PyArg_UnpackTuple(args, "f", 1, 2, ...out), "TypeError: f expected at least 1 argument, got 0"],
  [[1], (args, out) => py.PyArg_ParseTuple(args, "O!", py.PyList_Type, ...out), "TypeError: argument 1 must be list, not int"],
  [[1], (args) => py.PyArg_ParseTuple(args, "O&", () => 0, null), "SystemError: argument 1 (unspecified)"],
  [7, (one, out) => py.PyArg_ParseArray([one], 1, "i", ...out), [7]],
  [["b"], (names, out) => py.PyArg_ParseArrayAndKeywords([py.Py_True], 0, names, "|ii", ["a", "b"], ...out), [null, 1]],
];

for (const [args, parse, expected] of OTHERS) {
  Deno.test(String(parse), () => expect(() => parsed(args, {}, (given, _, out) => parse(given, out)), expected));
}

Deno.test("a converter that supports cleanup is called again when a later argument fails", () => {
  const calls = [];
  const converter = (object, target) => (calls.push([object, target]), py.Py_CLEANUP_SUPPORTED);
  const parse = (args, _, outputs) => py.PyArg_ParseTuple(args, "O&s", converter, "target", ...outputs);
  assertRaises(() => parsed([null, 1], {}, parse), "TypeError: argument 2 must be str, not int");
  assert.deepEqual(calls, [[py.Py_None, "target"], [null, "target"]]);
});

Deno.test("y# gives a pointer, and y* a buffer that owns its exporter", () => {
  parsed([bytes("ab"), bytes("c")], {}, (args, _, [pointer, size, view]) => {
    assert.equal(py.PyArg_ParseTuple(args, "y#y*", pointer, size, view), 1);
    assert.deepEqual(pointer.value.bytes(size.value), bytes("ab"));
    assert.deepEqual([view.value.len, py.Py_REFCNT(view.value.obj)], [1, 2]);
    py.PyBuffer_Release(view.value);
    return 1;
  });
});

for (const outputs of [[], [null], [3], [py.Py_True]]) {
  Deno.test(`${outputs.length ? typeof outputs[0] : "nothing"} in place of a box is a crash`, () => {
    using runtime = new Runtime();
    assert.throws(() => runtime.main.run(() => py.PyArg_ParseTuple(build([1]), "i", ...outputs)), ExtensionCrash);
  });
}
