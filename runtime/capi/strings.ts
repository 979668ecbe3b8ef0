// `str`. A C string is a JavaScript string; sizes count its UTF-8 bytes, and indices count code points.
import { joinText } from "../behaviour/builtins/str.ts";
import { getIterator, itemsOf } from "../behaviour/protocols/iteration.ts";
import { badArgument, error, suppressing, typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate } from "../core/gate.ts";
import { scoped } from "../core/lifetime/counts.ts";
import { own, ownNew, takeOver } from "../core/lifetime/ownership.ts";
import { strType } from "../core/objects/builtin_types.ts";
import { BytesObj, ListObj, str, StrObj } from "../core/objects/values.ts";
import type { InterpreterState } from "../core/state/interpreter.ts";
import { currentInterpreter } from "../core/state/thread.ts";
import { use, useAs, useNumber, useOptional, useOptionalString, useString } from "../core/use.ts";
import type { Box, Pointer, PyObject } from "../facts/structs.ts";
import {
  bytesOfText,
  character,
  decode,
  encodable,
  encodeNarrow,
  encodeUtf8,
  useBytes,
  useText,
} from "./formats/c_strings.ts";
import { charactersOf } from "./formats/characters.ts";
import { formatText } from "./formats/printf.ts";
import { store } from "./out.ts";

/** `problem` words the `TypeError` for another type. */
function textOf(object: PyObject, problem?: (typeName: string) => string): string {
  const given = use(object);
  if (given instanceof StrObj) return given.value;
  throw problem ? typeError(problem(given.type.tp_name)) : badArgument();
}

const mustBeStr = (typeName: string): string => `must be str, not ${typeName}`;

function order(left: string, right: string): number {
  let index = 0;
  while (index < left.length && left.codePointAt(index) === right.codePointAt(index)) index++;
  return Math.sign((left.codePointAt(index) ?? -1) - (right.codePointAt(index) ?? -1));
}

function decoded(data: unknown, size: number, codec: "utf-8" | "ascii", errors: string | null): PyObject | null {
  const [count, handler] = [useNumber(size), useOptionalString(errors) ?? "strict"];
  return newReference(() => str(count ? decode(useBytes(data, count), codec, handler) : ""));
}

const internTables = new WeakMap<InterpreterState, Map<string, StrObj>>();

/** The table keeps no string alive, so an entry may be dead. */
function intern(text: StrObj): StrObj {
  const interpreter = currentInterpreter();
  if (!internTables.has(interpreter)) internTables.set(interpreter, new Map());
  const table = internTables.get(interpreter)!;
  const known = table.get(text.value);
  if (known && known.home?.live !== false) return known;
  table.set(text.value, text);
  return text;
}

/** 1 for a `str`, or an instance of a subclass. */
export function PyUnicode_Check(object: PyObject): number {
  return Number(use(object) instanceof StrObj);
}

/** 1 for a `str`, but not for an instance of a subclass. */
export function PyUnicode_CheckExact(object: PyObject): number {
  return Number(use(object).type === strType);
}

/** A `str`. New reference. */
export function PyUnicode_FromString(text: string | Uint8Array | Pointer): PyObject | null {
  if (typeof text === "string" && text.isWellFormed()) return ownNew(str(useString(text)));
  return newReference(() => str(useText(text)));
}

/** A `str` from `size` bytes of UTF-8. New reference. */
export function PyUnicode_FromStringAndSize(text: string | Uint8Array | Pointer | null, size: number): PyObject | null {
  const count = useNumber(size);
  if (count === 0 || count > 0 && text !== null) return decoded(text, count, "utf-8", null);
  return guarded(null, () => {
    const problem = count < 0 ? "Negative size" : "NULL string with positive size with NULL";
    throw error("SystemError", `${problem} passed to PyUnicode_FromStringAndSize`);
  });
}

/** A `str` from a `printf` format, which also has `%U %V %S %R %A %T %N` for objects. New reference. */
export function PyUnicode_FromFormat(format: string, ...values: unknown[]): PyObject | null {
  return newReference(() => str(formatText(format, values)));
}

/** `chr(ordinal)`. New reference. */
export function PyUnicode_FromOrdinal(ordinal: number): PyObject | null {
  return newReference(() => str(character(useNumber(ordinal))));
}

/** An exact `str` from a `str` or an instance of a subclass. New reference. */
export function PyUnicode_FromObject(object: PyObject): PyObject | null {
  if (PyUnicode_CheckExact(object)) return own(use(object));
  return newReference(() => str(textOf(object, (name) => `Can't convert '${name}' object to str implicitly`)));
}

/** The interpreter's one shared `str` for a text. New reference. */
export function PyUnicode_InternFromString(text: string): PyObject | null {
  return newReference(() => intern(str(useText(text))));
}

/** Swaps the reference in a box for one to the shared `str` with the same text. */
export function PyUnicode_InternInPlace(text: Box<PyObject>): void {
  const given = useAs(text?.value, StrObj, "a box with a str");
  if (given.type === strType) scoped(() => store(text, own(intern(takeOver(given)))));
}

/** Decodes UTF-8; `errors` may be `ignore`, `replace`, `surrogateescape` or `backslashreplace`. New reference. */
export function PyUnicode_DecodeUTF8(
  data: string | Uint8Array | Pointer,
  size: number,
  errors: string | null,
): PyObject | null {
  return decoded(data, size, "utf-8", errors);
}

/** Decodes ASCII, with the error handlers of `PyUnicode_DecodeUTF8`. New reference. */
export function PyUnicode_DecodeASCII(
  data: string | Uint8Array | Pointer,
  size: number,
  errors: string | null,
): PyObject | null {
  return decoded(data, size, "ascii", errors);
}

/** Decodes Latin-1, in which every byte is valid. New reference. */
export function PyUnicode_DecodeLatin1(
  data: string | Uint8Array | Pointer,
  size: number,
  errors: string | null,
): PyObject | null {
  useOptionalString(errors);
  return ownNew(str(Array.from(useBytes(data, useNumber(size)), character).join("")));
}

/** A `str` as a C string. Functions that take it stop at its first NUL. */
export function PyUnicode_AsUTF8(text: PyObject): string | null {
  return PyUnicode_AsUTF8AndSize(text, null);
}

/** `PyUnicode_AsUTF8`, which also stores the size in bytes, or -1, unless `size` is null. */
export function PyUnicode_AsUTF8AndSize(text: PyObject, size: Box<number> | null): string | null {
  const result = guarded(null, () => encodable(textOf(text)));
  if (size) store(size, result === null ? -1 : bytesOfText(result).length);
  return result;
}

/** A `str` as `bytes` in UTF-8. New reference. */
export function PyUnicode_AsUTF8String(text: PyObject): PyObject | null {
  return newReference(() => new BytesObj(encodeUtf8(textOf(text))));
}

/** A `str` as `bytes` in ASCII. New reference. */
export function PyUnicode_AsASCIIString(text: PyObject): PyObject | null {
  return newReference(() => new BytesObj(encodeNarrow(textOf(text), "ascii")));
}

/** A `str` as `bytes` in Latin-1. New reference. */
export function PyUnicode_AsLatin1String(text: PyObject): PyObject | null {
  return newReference(() => new BytesObj(encodeNarrow(textOf(text), "latin-1")));
}

/** The number of code points, or -1. */
export function PyUnicode_GetLength(text: PyObject): number {
  return guarded(-1, () => [...textOf(text)].length);
}

/** The number of code points in an object that must be a `str`. */
export function PyUnicode_GET_LENGTH(text: PyObject): number {
  return charactersOf(useAs(text, StrObj, "a str")).codes.length;
}

/** The code point at an index. Fails with `(Py_UCS4)-1`, which is 0xffffffff. */
export function PyUnicode_ReadChar(text: PyObject, index: number): number {
  return guarded(0xffffffff, () => {
    const given = use(text);
    if (!(given instanceof StrObj)) throw badArgument();
    const found: number | undefined = charactersOf(given).codes[useNumber(index)];
    if (found === undefined) throw error("IndexError", "string index out of range");
    return found;
  });
}

/** `text[start:end]`, where neither index may be negative. New reference. */
export function PyUnicode_Substring(text: PyObject, start: number, end: number): PyObject | null {
  const [{ value }, from, to] = [useAs(text, StrObj, "a str"), useNumber(start), useNumber(end)];
  return newReference(() => {
    if (from < 0 || to < 0) throw error("IndexError", "string index out of range");
    return str([...value].slice(from, to).join(""));
  });
}

/** `left + right`. New reference. */
export function PyUnicode_Concat(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() =>
    str(textOf(left, mustBeStr) + textOf(right, (name) => `can only concatenate str (not "${name}") to str`))
  );
}

/** `separator.join(iterable)`; a null separator is a space. New reference. */
export function PyUnicode_Join(separator: PyObject | null, iterable: PyObject): PyObject | null {
  return newReference(() => {
    const [glue, iterator] = [useOptional(separator), suppressing("TypeError", () => getIterator(use(iterable)))];
    if (!iterator) throw typeError("can only join an iterable");
    const items = itemsOf(iterator);
    const between = glue && items.length > 1
      ? textOf(glue, (name) => `separator: expected str instance, ${name} found`)
      : " ";
    return joinText(between, new ListObj(items));
  });
}

/** `part in text`: 1, 0 or -1. */
export function PyUnicode_Contains(text: PyObject, part: PyObject): number {
  return predicate(() => {
    const sought = textOf(part, (name) => `'in <string>' requires string as left operand, not ${name}`);
    return textOf(text, mustBeStr).includes(sought);
  });
}

/** Orders two strings as -1, 0 or 1. It also fails with -1. */
export function PyUnicode_Compare(left: PyObject, right: PyObject): number {
  const problem = (): string => `Can't compare ${use(left).type.tp_name} and ${use(right).type.tp_name}`;
  return guarded(-1, () => order(textOf(left, problem), textOf(right, problem)));
}

/** Orders a `str` and a C string as -1, 0 or 1. It never raises. */
export function PyUnicode_CompareWithASCIIString(left: PyObject, right: string): number {
  return order(useAs(left, StrObj, "a str").value, Array.from(bytesOfText(useString(right)), character).join(""));
}

/** Whether two strings are equal: 1, 0 or -1. */
export function PyUnicode_Equal(left: PyObject, right: PyObject): number {
  return predicate(() =>
    textOf(left, (name) => `first argument ${mustBeStr(name)}`) ===
      textOf(right, (name) => `second argument ${mustBeStr(name)}`)
  );
}

/** 1 if a `str` equals a C string. It never raises. */
export function PyUnicode_EqualToUTF8(left: PyObject, right: string): number {
  const { value } = useAs(left, StrObj, "a str");
  return Number(value === useString(right) && value.isWellFormed());
}

/** 1 if a `str` equals `size` bytes of UTF-8. It never raises. */
export function PyUnicode_EqualToUTF8AndSize(
  left: PyObject,
  right: string | Uint8Array | Pointer,
  size: number,
): number {
  const { value } = useAs(left, StrObj, "a str");
  return Number(value === decode(useBytes(right, useNumber(size)), "utf-8", "surrogateescape") && value.isWellFormed());
}
