// Runs tables of C API calls. The outcomes in them are CPython 3.15's, without the source position in a SystemError.
import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";

// An argument is a Python object, unless it is one of these. Each gets the means to make objects and boxes.
export const t = (...items) => ({ object }) => object(items, py.PyList_AsTuple);
export const n = (number) => () => number;
export const s = (text) => () => text;
export const stolen = (value) => ({ object }) => py.Py_NewRef(object(value));
export const NULL = () => null;
export const NONE = null;
export const OUT = ({ out }) => out;

/** Runs C API calls that give no object. */
export function inside(interpreter, code) {
  interpreter.run(() => (code(), py.Py_None)).release();
}

/** A test with a runtime of its own, in which every reference must be released by the end. */
export function leakFreeTest(name, body, options = {}) {
  Deno.test(name, () => {
    using runtime = new Runtime(options);
    body(runtime.main, runtime);
    runtime.close();
    assert.deepEqual(runtime.leaks, []);
  });
}

function outcomeOf(main, name, args, result) {
  const handleOf = (value) => {
    if (typeof value === "function") return main.run(() => py.Py_NewRef(value(means)));
    return main.value(Array.isArray(value) ? value.map(handleOf) : value);
  };
  const object = (value, convert = py.Py_NewRef) => main.run(() => convert(handleOf(value).pointer)).pointer;
  const means = { object, out: py.box() };
  const show = (pointer) => pointer?.ob_type ? main.run(() => py.Py_NewRef(pointer)).repr() : "NULL";
  let text;
  const run = () => {
    const given = args.map((arg) => typeof arg === "function" ? arg(means) : object(arg));
    const before = show(given[0]);
    const returned = py[name](...given);
    if (py.PyErr_Occurred()) {
      assert.equal(returned, result === "int" ? -1 : null);
      return null;
    }
    text = result === "int" ? String(returned) : show(returned);
    if (args.includes(OUT)) text += `, stores ${show(means.out.value)}`;
    if (show(given[0]) !== before) text += `, leaves ${show(given[0])}`;
    // Releasing a borrowed reference crashes, and keeping a new one leaks.
    if (result === "new") py.Py_XDECREF(returned);
    py.Py_XDECREF(means.out.value);
    return py.Py_None;
  };
  try {
    main.run(run);
    return text;
  } catch (error) {
    return String(error);
  }
}

/** Each row is a function, its arguments, what it returns (`int`, `new` or `borrowed`) and the outcome. */
export function testCalls(rows) {
  for (const [name, args, result, expected] of rows) {
    leakFreeTest(`${name}: ${expected}`, (main) => assert.equal(outcomeOf(main, name, args, result), expected));
  }
}

/** `class Sub(base)`, with this namespace. */
export function subclassOf(interpreter, base, namespace = {}) {
  using bases = interpreter.run(() => py.PyTuple_Pack(1, base.pointer));
  return interpreter.import("builtins").method("type", "Sub", bases, namespace);
}

// More arguments for the tables.
export const bytes = (...values) => ({ object }) => object(values, py.PyBytes_FromObject);
export const bytearray = (...values) => ({ object }) => object(values, py.PyByteArray_FromObject);
export const set = (...elements) => ({ object }) => object(elements, py.PySet_New);
export const frozenset = (...elements) => ({ object }) => object(elements, py.PyFrozenSet_New);
export const frozendict = (entries) => ({ object }) => object(entries, py.PyFrozenDict_New);
export const float = (value) => ({ object }) => object(null, () => py.PyFloat_FromDouble(value));
export const builtin = (name) => () => py.PyDict_GetItemString(py.PyEval_GetBuiltins(), name);
export const ELLIPSIS = () => py.Py_Ellipsis;

/** Each row is code that returns a new reference or a C value, and its `repr`, that value, or what is thrown. */
export function testOutcomes(rows) {
  for (const [code, expected] of rows) {
    Deno.test(`${String(code).replace(/\s+/g, " ").slice(0, 100)}: ${expected}`, () => {
      using runtime = new Runtime();
      const made = [];
      const keep = (object) => (made.push(object), object);
      const value = (...format) => keep(py.Py_BuildValue(...format));
      let outcome;
      try {
        const handle = runtime.main.run(() => {
          outcome = code({ keep, value, runtime });
          made.forEach(py.Py_XDECREF);
          return py.PyErr_Occurred() ? null : outcome?.ob_type ? outcome : py.Py_None;
        });
        if (outcome?.ob_type) outcome = handle.repr();
      } catch (error) {
        outcome = String(error);
      }
      if (expected instanceof RegExp) assert.match(outcome, expected);
      else assert.deepEqual(outcome, expected);
      if (/^ExtensionCrash/.test(outcome)) return;
      runtime.close();
      assert.deepEqual([runtime.leaks, runtime.findings], [[], []]);
    });
  }
}
