import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { ExtensionCrash, PythonError, Runtime } from "slotlab";

let temporaries = [];
/** An object that is released when the case ends. */
const keep = (object) => (temporaries.push(object), object);
const value = (format, ...values) => keep(py.Py_BuildValue(format, ...values));
const text = (content) => value("s", content);
const big = (digits) => keep(py.PyLong_FromString(String(digits), null, 0));
const raw = (...bytes) => Uint8Array.from(bytes);
const exception = (type, message) => keep(py.PyObject_CallFunction(type, "s", message));
const stored = (action, out = py.box()) => [action(out), out.value];

/** An object as its `repr`, a failure as `Class: message`, and a C value as it is. Nothing may leak. */
function outcome(code) {
  using runtime = new Runtime();
  let result;
  try {
    const handle = runtime.main.run(() => {
      temporaries = [];
      result = code(runtime);
      temporaries.forEach(py.Py_XDECREF);
      return py.PyErr_Occurred() ? null : result?.ob_type ? result : py.Py_None;
    });
    if (result?.ob_type) result = handle.repr();
  } catch (error) {
    if (!(error instanceof PythonError)) throw error;
    result = String(error);
  }
  runtime.close();
  assert.deepEqual(runtime.leaks, []);
  return result;
}

// deno-fmt-ignore
const CASES = [
  [() => py.Py_BuildValue(""), "None"],
  [() => py.Py_BuildValue("(i)", 2 ** 32 + 1), "(1,)"],
  [() => py.Py_BuildValue("b H K d p", 300, -1, -1, 1, 3), "(300, 4294967295, 18446744073709551615, 1.0, True)"],
  [() => py.Py_BuildValue("{s:[cC],s#:z}", "a", 97, 233, "éx", 2, null), "{'a': [b'a', 'é'], 'é': None}"],
  [() => py.Py_BuildValue("yy#", "é", raw(0, 1), 2), "(b'\\xc3\\xa9', b'\\x00\\x01')"],
  [() => py.Py_BuildValue("ONO&", text("a"), py.PyLong_FromLong(999), py.PyFloat_FromDouble, 2), "('a', 999, 2.0)"],
  [() => py.Py_BuildValue("(O[N])", null, py.PyLong_FromLong(999)), "SystemError: NULL object passed to Py_BuildValue"],
  [() => py.Py_BuildValue("N", py.PyLong_FromDouble(NaN)), "ValueError: cannot convert float NaN to integer"],
  [() => py.Py_BuildValue("(i", 1), "SystemError: unmatched paren in format"],
  [() => py.Py_BuildValue("{i}", 1), "SystemError: Bad dict format"],
  [() => py.Py_BuildValue("?"), "SystemError: bad format char passed to Py_BuildValue"],
  [() => py.PyObject_CallFunction(py.PyLong_Type, "O", value("si", "ff", 16)), "255"],
  [() => py.PyObject_CallMethod(text("a"), "upper", null), "'A'"],
  [() => py.PyObject_CallMethod(value("i", 1), "real", null), "TypeError: attribute of type 'int' is not callable"],

  [() => py.PyLong_FromLong(2n ** 63n), "-9223372036854775808"],
  [() => py.PyLong_FromSize_t(-1), "18446744073709551615"],
  [() => py.PyLong_FromDouble(-1e20), "-100000000000000000000"],
  [() => py.PyLong_FromString("1", null, 1), "ValueError: int() arg 2 must be >= 2 and <= 36"],
  [() => [py.PyLong_AsLong(big(-5)), py.PyLong_AsLong(big(2n ** 53n + 1n)), py.PyLong_AsLongLong(big(1))], [-5, 2n ** 53n + 1n, 1n]],
  [() => py.PyLong_AsInt(big(2 ** 31)), "OverflowError: Python int too large to convert to C int"],
  [() => py.PyLong_AsSsize_t(value("d", 1)), "TypeError: an integer is required"],
  [() => py.PyLong_AsUnsignedLong(big(-1)), "OverflowError: can't convert negative value to unsigned int"],
  [() => [py.PyLong_AsSize_t(big(-1)), py.PyErr_Clear()][0], 2n ** 64n - 1n],
  [() => py.PyLong_AsUnsignedLongMask(big(2n ** 70n + 3n)), 3],
  [() => stored((out) => py.PyLong_AsLongAndOverflow(big(2n ** 63n), out)), [-1, 1]],
  [() => stored((out) => py.PyLong_AsInt64(big(-2), out)), [0, -2n]],
  [() => py.PyLong_AsUInt32(big(-1), py.box()), "ValueError: Cannot convert negative int"],
  [() => py.PyLong_IsZero(text("a")), "TypeError: expected int, got str"],
  [() => py.PyLong_GetSign(text("a"), py.box()), "TypeError: expect int, got str"],
  [() => [py.PyLong_Check(py.Py_True), py.PyLong_CheckExact(py.Py_True), py.PyBool_Check(py.PyBool_FromLong(2))], [1, 0, 1]],
  [() => py.PyFloat_AsDouble(big(3)), 3],
  [() => py.PyFloat_AsDouble(text("1")), "TypeError: must be real number, not str"],

  [() => py.PyUnicode_FromFormat("%05.3d|%-05d|%#x|%X|%o|%u|%%", -7, 3, 255, 255, 8, -1), "'-0007|3    |ff|FF|10|4294967295|%'"],
  [() => py.PyUnicode_FromFormat("%zd %lld %c %p", -1, 2n ** 62n, 233, null), "'-1 4611686018427387904 é 0x(nil)'"],
  [() => py.PyUnicode_FromFormat("%.2s|%*s|%.*s", "aé", -3, "é", 1, "xy"), "'a|é  |x'"],
  [() => py.PyUnicode_FromFormat("%3U %S %R %A", ...Array(4).fill(text("é"))), `"  é é 'é' '\\\\xe9'"`],
  [() => py.PyUnicode_FromFormat("%V %.1V", null, "c", text("py"), null), "'c p'"],
  [(_, type = keep(py.PyErr_NewException("m.E", null, null))) => py.PyUnicode_FromFormat("%N %#N %T", type, type, type), "'m.E m:E type'"],
  [() => py.PyUnicode_FromFormat("%.s|%.*s|", "a", -1, "b"), "'a||'"],
  [() => py.PyUnicode_FromFormat("%y a"), "SystemError: invalid format string: %y a"],
  [() => py.PyUnicode_FromFormat("a%"), "SystemError: invalid format string: %"],
  [() => py.PyUnicode_FromFormat("é"), "ValueError: PyUnicode_FromFormatV() expects an ASCII-encoded format string, got a non-ASCII byte: 0xc3"],
  [() => py.PyUnicode_FromStringAndSize("é\0b", 3), "'é\\x00'"],
  [() => py.PyUnicode_FromStringAndSize("é", 1), "UnicodeDecodeError: 'utf-8' codec can't decode byte 0xc3 in position 0: unexpected end of data"],
  [() => py.PyUnicode_DecodeUTF8(raw(97, 0xe2, 0x82, 97), 4, null), "UnicodeDecodeError: 'utf-8' codec can't decode bytes in position 1-2: invalid continuation byte"],
  [() => py.PyUnicode_DecodeUTF8(raw(97, 255, 98), 3, "replace"), "'a\ufffdb'"],
  [() => py.PyUnicode_AsUTF8(value("C", 0xd800)), "UnicodeEncodeError: 'utf-8' codec can't encode character '\\ud800' in position 0: surrogates not allowed"],
  [() => py.PyUnicode_AsASCIIString(text("aéé")), "UnicodeEncodeError: 'ascii' codec can't encode characters in position 1-2: ordinal not in range(128)"],
  [() => stored((out) => py.PyUnicode_AsUTF8AndSize(text("😀"), out)), ["😀", 4]],
  [() => [py.PyUnicode_GetLength(text("😀a")), py.PyUnicode_ReadChar(text("😀a"), 1)], [2, 97]],
  [() => py.PyUnicode_Substring(text("😀ab"), 1, 9), "'ab'"],
  [() => [py.PyUnicode_Compare(text("😀"), text("\uffff")), py.PyUnicode_CompareWithASCIIString(text("a"), "ab")], [1, -1]],
  [() => py.PyUnicode_Compare(text("a"), big(1)), "TypeError: Can't compare str and int"],
  [() => py.PyUnicode_Concat(text("a"), big(1)), 'TypeError: can only concatenate str (not "int") to str'],
  [() => py.PyUnicode_Join(null, value("ss", "a", "b")), "'a b'"],
  [() => py.PyUnicode_Join(text(""), big(1)), "TypeError: can only join an iterable"],
  [() => keep(py.PyUnicode_InternFromString("a")) === keep(py.PyUnicode_InternFromString("a")), true],

  [() => py.PyBytes_FromFormat("%5d|%.2s|%x|%c%%|%y %d", 1, "abc", -1, 255), "b'1|ab|ffffffff|\\xff%|%y %d'"],
  [() => py.PyBytes_FromObject(value("[ii]", 1, 2)), "b'\\x01\\x02'"],
  [(_, made = py.PyBytes_FromStringAndSize(null, 2)) => (py.PyBytes_AsString(made).bytes(2).set([104, 105]), made), "b'hi'"],
  [() => py.PyUnicode_FromString(py.PyBytes_AS_STRING(value("y", "é"))), "'é'"],
  [() => py.PyBytes_AsStringAndSize(value("y#", "\0", 1), py.box(), null), "ValueError: embedded null byte"],
  [() => py.PyBytes_Size(big(1)), "TypeError: expected bytes, int found"],
  [(_, held = py.box(py.PyBytes_FromString("a"))) => (py.PyBytes_ConcatAndDel(held, py.PyBytes_FromString("b")), held.value), "b'ab'"],

  [() => py.PyErr_Format(py.PyExc_ValueError, "bad %R", text("x")), "ValueError: bad 'x'"],
  [() => (py.PyErr_SetObject(py.PyExc_KeyError, value("ii", 1, 2)), py.PyErr_GetRaisedException()), "KeyError(1, 2)"],
  [() => (py.PyErr_NoMemory(), py.PyErr_GetRaisedException()), "MemoryError()"],
  [() => py.PyErr_SetRaisedException(py.Py_NewRef(exception(py.PyExc_OSError, "x"))), "OSError: x"],
  [() => py.PyErr_GivenExceptionMatches(exception(py.PyExc_KeyError, "x"), value("O(O)", py.PyExc_OSError, py.PyExc_LookupError)), 1],
  [() => py.PyErr_ExceptionMatches(py.PyExc_Exception), 0],
  [() => py.PyErr_NewException("a", null, null), "SystemError: PyErr_NewException: name must be module.class"],
  [() => py.PyObject_GetAttrString(keep(py.PyErr_NewExceptionWithDoc("a.b.E", "Doc.", py.PyExc_KeyError, null)), "__doc__"), "'Doc.'"],
  [({ main }) => [py.PyErr_WarnFormat(null, 1, "n=%d", 2), main.warnings[0].category, main.warnings[0].message], [0, "RuntimeWarning", "n=2"]],
  [({ main }) => (main.warningsAreErrors = true, py.PyErr_WarnEx(py.PyExc_UserWarning, "x", 1)), "UserWarning: x"],
  [(runtime) => (py.PyErr_SetString(py.PyExc_OSError, "x"), py.PyErr_WriteUnraisable(null), runtime.unraisable.map(String)), ["OSError: x"]],
];

for (const [code, expected] of CASES) Deno.test(String(code), () => assert.deepEqual(outcome(code), expected));

Deno.test("an exception survives Fetch, Normalize and Restore", () => {
  const result = outcome(() => {
    const parts = [py.box(), py.box(), py.box()];
    py.PyErr_SetString(py.PyExc_ValueError, "kept");
    py.PyErr_Fetch(...parts);
    assert.equal(py.PyErr_Occurred(), null);
    py.PyErr_NormalizeException(...parts);
    py.PyErr_Restore(...parts.map((part) => part.value));
  });
  assert.equal(result, "ValueError: kept");
});

for (const link of ["Cause", "Context"]) {
  Deno.test(`PyException_Set${link} steals, and PyException_Get${link} gives a new reference`, () => {
    const result = outcome(() => {
      const outer = exception(py.PyExc_OSError, "outer");
      py[`PyException_Set${link}`](outer, py.Py_NewRef(exception(py.PyExc_KeyError, "inner")));
      return py[`PyException_Get${link}`](outer);
    });
    assert.equal(result, "KeyError('inner')");
  });
}

const CRASHES = [
  () => py.Py_BuildValue("ii", 1),
  () => py.Py_BuildValue("O", "text"),
  () => py.Py_BuildValue("d", "1"),
  () => py.PyLong_FromLong("1"),
  () => py.PyLong_AsLong(null),
  () => py.PyUnicode_FromFormat("%s", null),
  () => py.PyUnicode_FromFormat("%U", py.Py_None),
  () => py.PyUnicode_FromStringAndSize("a", 3),
  () => py.PyBytes_AS_STRING(value("y", "a")).bytes(3),
  () => py.PyBytes_GET_SIZE(py.Py_None),
  () => py.PyErr_SetRaisedException(py.Py_None),
  () => py.PyErr_NormalizeException(null, null, null),
];

for (const code of CRASHES) {
  Deno.test(`${code} crashes`, () => {
    assert.throws(() => outcome(code), (error) => error instanceof ExtensionCrash && !/threw/.test(error.reason));
  });
}
