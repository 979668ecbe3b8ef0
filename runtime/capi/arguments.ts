// Parsing arguments. Each out-parameter is a `box()`, which an optional argument that is not given leaves alone.
import { fromVector } from "../behaviour/protocols/call.ts";
import { keywordsOf } from "../behaviour/slots/adapters.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { badInternalCall, error, typeError } from "../core/errors/raise.ts";
import { guarded } from "../core/gate.ts";
import type { Obj } from "../core/objects/object.ts";
import { DictObj, TupleObj } from "../core/objects/values.ts";
import { use, useAs, useNumber, useOptional, useOptionalString, useString } from "../core/use.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { useArgumentFormat } from "./formats/argument_format.ts";
import { CLEANUP_SUPPORTED, Outputs } from "./formats/argument_units.ts";
import { parseOne, parsePositional, parseWithKeywords, plural } from "./formats/arguments.ts";

/** What an `O&` converter returns to be called again, with a null object, if a later argument fails. */
export const Py_CLEANUP_SUPPORTED: number = CLEANUP_SUPPORTED;

function parsed(body: () => unknown): number {
  return guarded(0, () => (body(), 1));
}

function useNames(names: readonly (string | null)[]): string[] {
  if (!Array.isArray(names)) throw crash("bad-argument", `expected an array of names, got ${describeValue(names)}`);
  const end = names.indexOf(null);
  return (end < 0 ? names : names.slice(0, end)).map((name) => useString(name));
}

function useVector(args: readonly PyObject[] | null, count: number): Obj[] {
  if (count && !Array.isArray(args)) throw crash("bad-argument", `expected an array, got ${describeValue(args)}`);
  if (count < 0 || count > (args?.length ?? 0)) {
    throw crash("out-of-bounds", `${count} arguments were read from an array of ${args?.length ?? 0}`);
  }
  return count ? args!.slice(0, count).map((each) => use(each)) : [];
}

/**
 * Parses a tuple of arguments into boxes, and returns 1 or 0. Objects are stored as borrowed references.
 *
 * `L` and `K` store a `bigint`; `s`, `z`, `s#` and `z#` a string, sized in UTF-8 bytes; `y` and `y#` a `Pointer`.
 * A `*` unit fills a `bufferView()`, or puts one in a box; release it with `PyBuffer_Release`.
 */
export function PyArg_ParseTuple(args: PyObject, format: string, ...outputs: unknown[]): number {
  return parsed(() => {
    const given = use(args);
    if (!(given instanceof TupleObj)) {
      throw error("SystemError", "new style getargs format but argument is not a tuple");
    }
    parsePositional(given.items, useArgumentFormat(format), outputs);
  });
}

/** `PyArg_ParseTuple` with keywords. An empty name is positional-only, and the names need not end with null. */
export function PyArg_ParseTupleAndKeywords(
  args: PyObject,
  kwargs: PyObject | null,
  format: string,
  names: readonly (string | null)[],
  ...outputs: unknown[]
): number {
  return parsed(() => {
    const [given, keywords] = [use(args), useOptional(kwargs)];
    if (!(given instanceof TupleObj) || keywords && !(keywords instanceof DictObj)) throw badInternalCall();
    const entries = keywords instanceof DictObj ? keywords.entries : null;
    parseWithKeywords(given.items, entries, useArgumentFormat(format), useNames(names), outputs);
  });
}

/** `PyArg_ParseTuple` for a `METH_FASTCALL` function. */
export function PyArg_ParseArray(
  args: readonly PyObject[] | null,
  nargs: number,
  format: string,
  ...outputs: unknown[]
): number {
  return parsed(() => parsePositional(useVector(args, useNumber(nargs)), useArgumentFormat(format), outputs));
}

/** `PyArg_ParseTupleAndKeywords` for a `METH_FASTCALL | METH_KEYWORDS` function. */
export function PyArg_ParseArrayAndKeywords(
  args: readonly PyObject[] | null,
  nargs: number,
  kwnames: PyObject | null,
  format: string,
  names: readonly (string | null)[],
  ...outputs: unknown[]
): number {
  return parsed(() => {
    const [count, keys] = [useNumber(nargs), kwnames ? useAs(kwnames, TupleObj, "a tuple") : null];
    const [given, keywords] = fromVector(useVector(args, count + (keys?.items.length ?? 0)), count, keys);
    parseWithKeywords(given, keywords, useArgumentFormat(format), useNames(names), outputs);
  });
}

/** Parses one object, such as the argument of a `METH_O` function, and returns 1 or 0. */
export function PyArg_Parse(argument: PyObject | null, format: string, ...outputs: unknown[]): number {
  return parsed(() => parseOne(useOptional(argument), useArgumentFormat(format), outputs));
}

/** Stores `min` to `max` arguments as borrowed references, and returns 1 or 0. */
export function PyArg_UnpackTuple(
  args: PyObject,
  name: string | null,
  min: number,
  max: number,
  ...outputs: Box<PyObject | null>[]
): number {
  return parsed(() => {
    const [given, callee, least, most] = [use(args), useOptionalString(name), useNumber(min), useNumber(max)];
    if (!(given instanceof TupleObj)) throw error("SystemError", "PyArg_UnpackTuple() argument list is not a tuple");
    const { length } = given.items;
    if (length < least || length > most) {
      const bound = least === most ? "" : length < least ? "at least " : "at most ";
      const expected = bound + plural(length < least ? least : most, callee === null ? "element" : "argument");
      if (callee === null) throw typeError(`unpacked tuple should have ${expected}, but has ${length}`);
      throw typeError(`${callee} expected ${expected}, got ${length}`);
    }
    const boxes = new Outputs("O".repeat(length), outputs);
    for (const item of given.items) boxes.put(use(item));
  });
}

/** 1 if every key of a dict is a `str`; otherwise 0, with an exception set. */
export function PyArg_ValidateKeywordArguments(kwargs: PyObject): number {
  return parsed(() => {
    const keywords = use(kwargs);
    if (!(keywords instanceof DictObj)) throw badInternalCall();
    keywordsOf(keywords);
  });
}
