import * as py from "slotlab/capi";
import { bytearray, bytes, float, n, NULL, s, t, testCalls, testOutcomes } from "./capi_table.ts";

// deno-fmt-ignore
testCalls([
  ["PyUnicode_Format", ["%s|%5r|%-4.1s|%a|%%", t("\u00e9", "b", "xy", "\u00e9")], "new", "\"\u00e9|  'b'|x   |'\\\\xe9'|%\""],
  ["PyUnicode_Format", ["%05d %+d % d %#x %#X %#o %.3d %i", t(-3, 4, 5, 255, 255, 8, 7, 2.9)], "new", "'-0003 +4  5 0xff 0XFF 0o10 007 2'"],
  ["PyUnicode_Format", ["%d", 1180591620717411303424n], "new", "'1180591620717411303424'"],
  ["PyUnicode_Format", ["%.0f %.0f %.2f %e %G %#g %g %08.2f", t(0.5, 2.5, 2.675, 12345.678, 1e-10, 1, 100000, -1.5)], "new", "'0 2 2.67 1.234568e+04 1E-10 1.00000 100000 -0001.50'"],
  ["PyUnicode_Format", ["%f", float(1e+22)], "new", "'10000000000000000000000.000000'"],
  ["PyUnicode_Format", ["%*d|%-*d|%.*f", t(3, 1, 3, 2, 1, 1)], "new", "'  1|2  |1.0'"],
  ["PyUnicode_Format", ["%c%c", t(233, "a")], "new", "'\u00e9a'"],
  ["PyUnicode_Format", ["%(a)s %(b(c))d", {"a": 1, "b(c)": 2}], "new", "'1 2'"],
  ["PyUnicode_Format", ["plain", {}], "new", "'plain'"],
  ["PyUnicode_Format", ["%d", "a"], "new", "TypeError: format argument: %d requires a real number, not str"],
  ["PyUnicode_Format", ["%s %x", t(1, 1.5)], "new", "TypeError: format argument 2: %x requires an integer, not float"],
  ["PyUnicode_Format", ["%(k)f", {"k": "a"}], "new", "TypeError: format argument 'k': %f requires a real number, not str"],
  ["PyUnicode_Format", ["%c", "ab"], "new", "TypeError: format argument: %c requires an integer or a unicode character, not a string of length 2"],
  ["PyUnicode_Format", ["%c", -1], "new", "OverflowError: format argument: %c argument not in range(0x110000)"],
  ["PyUnicode_Format", ["%s %s", t(1)], "new", "TypeError: not enough arguments for format string (got 1)"],
  ["PyUnicode_Format", ["%s", t(1, 2)], "new", "TypeError: not all arguments converted during string formatting (required 1, got 2)"],
  ["PyUnicode_Format", ["%y", 1], "new", "ValueError: unsupported format %y at position 0"],
  ["PyUnicode_Format", ["%!", 1], "new", "ValueError: stray % at position 0 or unexpected format character '!' at position 1"],
  ["PyUnicode_Format", ["%\u00e9", 1], "new", "ValueError: stray % at position 0 or unexpected format character '\u00e9' (U+00E9) at position 1"],
  ["PyUnicode_Format", ["a%", 1], "new", "ValueError: stray % at position 1"],
  ["PyUnicode_Format", ["%(a)s", 1], "new", "TypeError: format requires a mapping, not int"],
  ["PyUnicode_Format", ["%(a", {}], "new", "ValueError: stray % or incomplete format key at position 0"],
  ["PyUnicode_Format", ["%(a)s", {}], "new", "KeyError: 'a'"],
  ["PyUnicode_Format", ["%*d", t("a", 1)], "new", "TypeError: format argument 1: * requires int, not str"],
  ["PyUnicode_Format", ["%(a)s %s", {"a": 1}], "new", "ValueError: format requires a parenthesised mapping key at position 6"],
  ["PyUnicode_Format", ["%(a)*d", {"a": 1}], "new", "ValueError: * cannot be used with a parenthesised mapping key at position 0"],
  ["PyUnicode_Format", [1, 1], "new", "TypeError: must be str, not int"],
  ["PyUnicode_AsEncodedString", ["\u00e9", NULL, NULL], "new", "b'\\xc3\\xa9'"],
  ["PyUnicode_AsEncodedString", ["a\u00e9\u20ac", s("ascii"), NULL], "new", "UnicodeEncodeError: 'ascii' codec can't encode characters in position 1-2: ordinal not in range(128)"],
  ["PyUnicode_AsEncodedString", ["a\u00e9\u20ac", s("ascii"), s("replace")], "new", "b'a??'"],
  ["PyUnicode_AsEncodedString", ["a\u00e9\u20ac", s("Latin-1"), s("xmlcharrefreplace")], "new", "b'a\\xe9&#8364;'"],
  ["PyUnicode_AsEncodedString", ["\u00e9\u20ac", s("ascii"), s("backslashreplace")], "new", "b'\\\\xe9\\\\u20ac'"],
  ["PyUnicode_AsEncodedString", ["\u00e9", s("ascii"), s("ignore")], "new", "b''"],
  ["PyUnicode_AsEncodedString", ["\u00e9", s("ascii"), s("nope")], "new", "LookupError: unknown error handler name 'nope'"],
  ["PyUnicode_AsEncodedString", ["a\udc80", s("utf8"), s("surrogateescape")], "new", "b'a\\x80'"],
  ["PyUnicode_AsEncodedString", ["\udc80\ud800", s("utf-8"), s("surrogateescape")], "new", "UnicodeEncodeError: 'utf-8' codec can't encode character '\\ud800' in position 1: surrogates not allowed"],
  ["PyUnicode_AsEncodedString", ["\ud800", s("utf-8"), s("surrogatepass")], "new", "b'\\xed\\xa0\\x80'"],
  ["PyUnicode_AsEncodedString", ["a\ud83d\ude00", s("utf-16"), NULL], "new", "b'\\xff\\xfea\\x00=\\xd8\\x00\\xde'"],
  ["PyUnicode_AsEncodedString", ["a", s("UTF-16BE"), NULL], "new", "b'\\x00a'"],
  ["PyUnicode_AsEncodedString", ["a\ud83d\ude00", s("utf-32-le"), NULL], "new", "b'a\\x00\\x00\\x00\\x00\\xf6\\x01\\x00'"],
  ["PyUnicode_AsEncodedString", ["\ud800", s("utf-16"), NULL], "new", "UnicodeEncodeError: 'utf-16' codec can't encode character '\\ud800' in position 0: surrogates not allowed"],
  ["PyUnicode_AsEncodedString", ["a", s("nope"), NULL], "new", "LookupError: unknown encoding: nope"],
  ["PyUnicode_AsEncodedString", [1, NULL, NULL], "new", "TypeError: bad argument type for built-in operation"],
  ["PyUnicode_FromEncodedObject", [bytes(195, 169), NULL, NULL], "new", "'\u00e9'"],
  ["PyUnicode_FromEncodedObject", [bytearray(233), s("latin1"), NULL], "new", "'\u00e9'"],
  ["PyUnicode_FromEncodedObject", [bytes(233), s("ascii"), NULL], "new", "UnicodeDecodeError: 'ascii' codec can't decode byte 0xe9 in position 0: ordinal not in range(128)"],
  ["PyUnicode_FromEncodedObject", [bytes(237, 160, 128, 97), s("utf-8"), s("surrogatepass")], "new", "'\\ud800a'"],
  ["PyUnicode_FromEncodedObject", [bytes(255), s("utf-8"), s("surrogatepass")], "new", "UnicodeDecodeError: 'utf-8' codec can't decode byte 0xff in position 0: invalid start byte"],
  ["PyUnicode_FromEncodedObject", [bytes(254, 255, 0, 97), s("utf-16"), NULL], "new", "'a'"],
  ["PyUnicode_FromEncodedObject", [bytes(97), s("utf-16"), NULL], "new", "UnicodeDecodeError: 'utf-16-le' codec can't decode byte 0x61 in position 0: truncated data"],
  ["PyUnicode_FromEncodedObject", [bytes(0, 216), s("utf-16-le"), NULL], "new", "UnicodeDecodeError: 'utf-16-le' codec can't decode bytes in position 0-1: unexpected end of data"],
  ["PyUnicode_FromEncodedObject", [bytes(0, 216, 97, 0), s("utf-16-le"), NULL], "new", "UnicodeDecodeError: 'utf-16-le' codec can't decode bytes in position 0-1: illegal UTF-16 surrogate"],
  ["PyUnicode_FromEncodedObject", [bytes(0, 220, 97, 0), s("utf-16-le"), s("replace")], "new", "'\ufffda'"],
  ["PyUnicode_FromEncodedObject", [bytes(61, 216, 0, 222), s("utf-16"), NULL], "new", "'\ud83d\ude00'"],
  ["PyUnicode_FromEncodedObject", [bytes(0, 0, 17, 0), s("utf-32"), NULL], "new", "UnicodeDecodeError: 'utf-32-le' codec can't decode bytes in position 0-3: code point not in range(0x110000)"],
  ["PyUnicode_FromEncodedObject", [bytes(), s("nope"), NULL], "new", "''"],
  ["PyUnicode_FromEncodedObject", ["a", NULL, NULL], "new", "TypeError: decoding str is not supported"],
  ["PyUnicode_FromEncodedObject", [1, NULL, NULL], "new", "TypeError: decoding to str: need a bytes-like object, int found"],
  ["PyUnicode_Decode", [s("\u00e9"), n(2), s("latin-1"), NULL], "new", "'\u00c3\u00a9'"],
  ["PyUnicode_New", [n(0), n(127)], "new", "''"],
  ["PyUnicode_New", [n(-1), n(127)], "new", "SystemError: Negative size passed to PyUnicode_New"],
  ["PyUnicode_New", [n(1), n(1114112)], "new", "SystemError: invalid maximum character passed to PyUnicode_New"],
  ["PyUnicode_FromKindAndData", [n(3), NULL, n(1)], "new", "SystemError: invalid kind"],
  ["PyUnicode_FromKindAndData", [n(1), NULL, n(-1)], "new", "ValueError: size must be positive"],
  ["PyUnicode_WriteChar", ["a", n(0), n(98)], "int", "SystemError: Cannot modify a string currently used"],
  ["PyUnicode_WriteChar", [1, n(0), n(98)], "int", "TypeError: bad argument type for built-in operation"],
]);

const filled = (size, maximum) => {
  const text = py.PyUnicode_New(size, maximum);
  py.PyUnicode_Fill(text, 0, size, 97);
  return text;
};
const built = (maximum, write) => {
  const text = filled(2, maximum);
  write(text);
  return py.PyErr_Occurred() ? (py.Py_DECREF(text), null) : text;
};
const unit = (kind, text) => py.array(`Py_UCS${kind}`).at(py[`PyUnicode_${kind}BYTE_DATA`](text));
const facts = (text) =>
  [py.PyUnicode_KIND, py.PyUnicode_MAX_CHAR_VALUE, py.PyUnicode_IS_ASCII, py.PyUnicode_GET_LENGTH, py.PyUnicode_READY]
    .map((ask) => ask(text));
const printed = (size, ...format) => {
  const buffer = new Uint8Array(size).fill(1);
  const length = py.PyOS_snprintf(buffer, size, ...format);
  return [length, new TextDecoder().decode(buffer.subarray(0, buffer.indexOf(0)))];
};
const written = (object, flags) => {
  const parts = [];
  return [py.PyObject_Print(object, { write: (text) => parts.push(text) }, flags), ...parts];
};

// deno-fmt-ignore
testOutcomes([
  [() => built(255, (text) => unit(1, text).set(1, 0xe9)), "'aé'"],
  [() => built(0x20ac, (text) => unit(2, text).set(0, 0x20ac)), "'€a'"],
  [() => built(0x10ffff, (text) => unit(4, text).set(0, 0x1f600)), "'😀a'"],
  [() => built(127, (text) => py.memcpy(py.PyUnicode_DATA(text), Uint8Array.of(120, 121), 2)), "'xy'"],
  [() => built(0xffff, (text) => py.PyUnicode_WRITE(py.PyUnicode_2BYTE_KIND, py.PyUnicode_DATA(text), 1, 0x20ac)), "'a€'"],
  [() => built(127, (text) => py.PyUnicode_WRITE(1, py.PyUnicode_DATA(text), 1, 0x161)), /^ExtensionCrash: .*character 0x161 at index 1 is above 0x7f/],
  [() => void built(127, (text) => unit(1, text).set(0, 0xe9)), /^ExtensionCrash: character 0xe9 at index 0 is above 0x7f/],
  [() => built(127, (text) => unit(1, text).set(3, 97)), /^ExtensionCrash: .* is outside the characters of a str/],
  [() => built(127, (text) => unit(2, text)), /^ExtensionCrash: .*a str of kind 1 was taken for one of kind 2/],
  [() => { const text = filled(2, 127), data = py.PyUnicode_DATA(text); py.Py_DECREF(text); py.PyUnicode_READ(1, data, 0); }, /^ExtensionCrash: .*freed/],
  [({ value }) => py.PyUnicode_WRITE(1, py.PyUnicode_DATA(value("s", "a")), 0, 98), /^ExtensionCrash: .*immortal str/],
  [() => built(255, (text) => py.PyUnicode_WriteChar(text, 0, 0xe9)), "'éa'"],
  [() => built(127, (text) => py.PyUnicode_WriteChar(text, 0, 0xe9)), "ValueError: character out of range"],
  [() => built(127, (text) => py.PyUnicode_WriteChar(text, 2, 97)), "IndexError: string index out of range"],
  [({ keep }) => built(127, (text) => py.PyUnicode_WriteChar(keep(py.Py_NewRef(text)), 0, 97)), "SystemError: Cannot modify a string currently used"],
  [({ keep }) => [1, 4].map((start) => py.PyUnicode_Fill(keep(filled(2, 127)), start, 5, 98)), [1, 0]],
  [() => built(127, (text) => py.PyUnicode_Fill(text, 0, 5, 200)), "ValueError: fill character is bigger than the string maximum character"],
  [({ value }) => built(127, (text) => py.PyUnicode_CopyCharacters(text, 1, value("s", "€b"), 1, 9)), "'ab'"],
  [({ value }) => built(127, (text) => py.PyUnicode_CopyCharacters(text, 0, value("s", "€"), 0, 1)), "SystemError: Cannot copy UCS2 characters into a string of ascii characters"],
  [({ value }) => built(127, (text) => py.PyUnicode_CopyCharacters(text, 0, value("s", "abc"), 0, 3)), "SystemError: Cannot write 3 characters at 0 in a string of 2 characters"],
  [({ value }) => ["", "é", "a€", "😀"].map((text) => facts(value("s", text))), [[1, 127, 1, 0, 0], [1, 255, 0, 1, 0], [2, 0xffff, 0, 2, 0], [4, 0x10ffff, 0, 1, 0]]],
  [({ value }) => [0, 1, 2].map((index) => py.PyUnicode_READ(4, py.PyUnicode_DATA(value("s", "a😀")), index)), [97, 0x1f600, 0]],
  [({ value }) => [1, 2].map((index) => py.PyUnicode_READ_CHAR(value("s", "a😀"), index)), [0x1f600, 0]],
  [({ value }) => py.PyUnicode_READ_CHAR(value("s", "ab"), 3), /^ExtensionCrash: .*index 3 is outside/],
  [() => py.PyUnicode_FromKindAndData(2, Uint8Array.of(0xac, 0x20, 97, 0), 2), "'€a'"],
  [({ value }) => { const copy = py.PyUnicode_AsUCS4Copy(value("s", "a€")), text = py.PyUnicode_FromKindAndData(4, copy, 3); py.PyMem_Free(copy); return text; }, "'a€\\x00'"],
  [({ value }) => py.PyUnicode_AsUCS4(value("s", "ab"), new Uint8Array(8), 2, 1), "SystemError: string is longer than the buffer"],
  [() => py.PyUnicode_FromFormatV("%d %s", [1, "a"]), "'1 a'"],
  [() => py.PyErr_FormatV(py.PyExc_ValueError, "%d %s", [1, "a"]), "ValueError: 1 a"],
  [() => printed(4, "%s", "abcdef"), [6, "abc"]],
  [() => printed(64, "%05d|%-3s|%#x|%hhd|%lu|%.2f|%c|%%|%p", -3, "a", 255, 257, -1, 0.125, 97, null), [52, "-0003|a  |0xff|1|18446744073709551615|0.12|a|%|(nil)"]],
  [() => py.PyOS_vsnprintf(new Uint8Array(2), 8, "a", []), /^ExtensionCrash: .* is outside the array/],
  [() => printed(8, "%R", py.Py_None), /^ExtensionCrash: .*printf cannot convert "%R"/],
  [({ value }) => [written(value("s", "a"), 0), written(value("s", "a"), py.Py_PRINT_RAW), written(null, 0)], [[0, "'a'"], [0, "a"], [0, "<nil>"]]],
]);
