// `int`. A result that is typed `number` arrives as a `bigint` beyond 2**53, so that it is never rounded.
import { truncate } from "../behaviour/builtins/float.ts";
import { parseInteger } from "../behaviour/builtins/int.ts";
import { asIndex, integerAsDouble, toCInteger } from "../behaviour/protocols/convert.ts";
import { qualifiedName } from "../behaviour/types/names.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import { ownNew } from "../core/lifetime/ownership.ts";
import { intType } from "../core/objects/builtin_types.ts";
import { int, type Integer, IntObj, StrObj } from "../core/objects/values.ts";
import { use, useAs, useNumber } from "../core/use.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { cast, type CInteger, fits, isUnsigned, useDouble } from "./formats/c_integers.ts";
import { useText } from "./formats/c_strings.ts";
import { store } from "./out.ts";

function from(value: number | bigint, type: CInteger): PyObject {
  return ownNew(int(cast(value, type)));
}

function indexValue(object: PyObject): Integer {
  return asIndex(use(object)).value;
}

/** For the functions that do not call `__index__`. */
function intValue(object: PyObject): Integer {
  const given = use(object);
  if (given instanceof IntObj) return given.value;
  throw typeError("an integer is required");
}

/** As in C, an unsigned function fails with `(type)-1`. */
function converted(type: CInteger, convert: () => Integer): number {
  return (guarded(null, convert) ?? cast(-1, type)) as number;
}

function checked(object: PyObject, type: CInteger, read: (object: PyObject) => Integer): number {
  const given = use(object);
  // These values fit every type that is asked for here.
  if (given instanceof IntObj && given.value >= 0 && given.value <= 0x7fffffff) return given.value as number;
  return converted(type, () => toCInteger(read(given), type));
}

function withOverflow(object: PyObject, type: CInteger, overflow: Box<number>): number {
  store(overflow, 0);
  return converted(type, () => {
    const value = indexValue(object);
    if (fits(value, type)) return value;
    store(overflow, value < 0 ? -1 : 1);
    return -1;
  });
}

function fixedWidth(object: PyObject, type: CInteger, name: string): Integer {
  const value = indexValue(object);
  if (fits(value, type)) return value;
  if (value < 0 && isUnsigned(type)) throw error("ValueError", "Cannot convert negative int");
  throw error("OverflowError", `Python int too large to convert to C ${name}`);
}

/** 1 for an `int`, or an instance of a subclass. */
export function PyLong_Check(object: PyObject): number {
  return Number(use(object) instanceof IntObj);
}

/** 1 for an `int`, but not for an instance of a subclass. */
export function PyLong_CheckExact(object: PyObject): number {
  return Number(use(object).type === intType);
}

/** An `int` from a `long`. New reference. */
export function PyLong_FromLong(value: number | bigint): PyObject | null {
  return typeof value === "number" && (value | 0) === value ? ownNew(int(value)) : from(value, "long");
}

/** An `int` from an `unsigned long`. New reference. */
export function PyLong_FromUnsignedLong(value: number | bigint): PyObject | null {
  return from(value, "unsigned long");
}

/** An `int` from a `long long`. New reference. */
export function PyLong_FromLongLong(value: number | bigint): PyObject | null {
  return from(value, "long long");
}

/** An `int` from an `unsigned long long`. New reference. */
export function PyLong_FromUnsignedLongLong(value: number | bigint): PyObject | null {
  return from(value, "unsigned long long");
}

/** An `int` from a `Py_ssize_t`. New reference. */
export function PyLong_FromSsize_t(value: number | bigint): PyObject | null {
  return from(value, "ssize_t");
}

/** An `int` from a `size_t`. New reference. */
export function PyLong_FromSize_t(value: number | bigint): PyObject | null {
  return from(value, "size_t");
}

/** An `int` from an `int32_t`. New reference. */
export function PyLong_FromInt32(value: number | bigint): PyObject | null {
  return from(value, "int");
}

/** An `int` from a `uint32_t`. New reference. */
export function PyLong_FromUInt32(value: number | bigint): PyObject | null {
  return from(value, "unsigned int");
}

/** An `int` from an `int64_t`. New reference. */
export function PyLong_FromInt64(value: number | bigint): PyObject | null {
  return from(value, "long long");
}

/** An `int` from a `uint64_t`. New reference. */
export function PyLong_FromUInt64(value: number | bigint): PyObject | null {
  return from(value, "unsigned long long");
}

/** The whole part of a `double`. New reference. */
export function PyLong_FromDouble(value: number): PyObject | null {
  return newReference(() => truncate(useDouble(value)));
}

/** `int(text, base)`. On success, `end` gets the text that is left, which is none. New reference. */
export function PyLong_FromString(text: string, end: Box<string | null> | null, base: number): PyObject | null {
  return newReference(() => {
    const [digits, radix] = [useText(text), useNumber(base)];
    if (end) store(end, digits);
    if (radix !== 0 && (radix < 2 || radix > 36)) throw error("ValueError", "int() arg 2 must be >= 2 and <= 36");
    const result = parseInteger(digits, radix);
    if (end) store(end, "");
    return result;
  });
}

/** `int(text, base)` for a `str`. New reference. */
export function PyLong_FromUnicodeObject(text: PyObject, base: number): PyObject | null {
  return newReference(() => parseInteger(useAs(text, StrObj, "a str").value, useNumber(base), use(text)));
}

/** An `int`, or what `__index__` gives, as a `long`. Fails with -1. */
export function PyLong_AsLong(object: PyObject): number {
  return checked(object, "long", indexValue);
}

/** An `int`, or what `__index__` gives, as a C `int`. Fails with -1. */
export function PyLong_AsInt(object: PyObject): number {
  return checked(object, "int", indexValue);
}

/** An `int`, or what `__index__` gives, as a `long long`. Fails with -1n. */
export function PyLong_AsLongLong(object: PyObject): bigint {
  return BigInt(checked(object, "long long", indexValue));
}

/** An `int` as a `Py_ssize_t`. Fails with -1. */
export function PyLong_AsSsize_t(object: PyObject): number {
  return checked(object, "ssize_t", intValue);
}

/** An `int` as a `size_t`. Fails with `(size_t)-1`, its largest value. */
export function PyLong_AsSize_t(object: PyObject): number {
  return checked(object, "size_t", intValue);
}

/** An `int` as an `unsigned long`. Fails with `(unsigned long)-1`, its largest value. */
export function PyLong_AsUnsignedLong(object: PyObject): number {
  return checked(object, "unsigned long", intValue);
}

/** An `int` as an `unsigned long long`. Fails with `(unsigned long long)-1`, its largest value. */
export function PyLong_AsUnsignedLongLong(object: PyObject): bigint {
  return BigInt(checked(object, "unsigned long long", intValue));
}

/** `PyLong_AsLong`, but a value out of range stores 1 or -1 and raises nothing. */
export function PyLong_AsLongAndOverflow(object: PyObject, overflow: Box<number>): number {
  return withOverflow(object, "long", overflow);
}

/** `PyLong_AsLongLong`, but a value out of range stores 1 or -1 and raises nothing. */
export function PyLong_AsLongLongAndOverflow(object: PyObject, overflow: Box<number>): bigint {
  return BigInt(withOverflow(object, "long long", overflow));
}

/** The low bits of an integer, as an `unsigned long`. */
export function PyLong_AsUnsignedLongMask(object: PyObject): number {
  return converted("unsigned long", () => cast(indexValue(object), "unsigned long"));
}

/** The low 64 bits of an integer. */
export function PyLong_AsUnsignedLongLongMask(object: PyObject): bigint {
  return BigInt(converted("unsigned long long", () => cast(indexValue(object), "unsigned long long")));
}

/** Stores an integer as an `int32_t`, and returns 0 or -1. */
export function PyLong_AsInt32(object: PyObject, result: Box<number>): number {
  return status(() => store(result, Number(fixedWidth(object, "int", "int32_t"))));
}

/** Stores an integer as a `uint32_t`, and returns 0 or -1. */
export function PyLong_AsUInt32(object: PyObject, result: Box<number>): number {
  return status(() => store(result, Number(fixedWidth(object, "unsigned int", "uint32_t"))));
}

/** Stores an integer as an `int64_t`, and returns 0 or -1. */
export function PyLong_AsInt64(object: PyObject, result: Box<bigint>): number {
  return status(() => store(result, BigInt(fixedWidth(object, "long long", "int64_t"))));
}

/** Stores an integer as a `uint64_t`, and returns 0 or -1. */
export function PyLong_AsUInt64(object: PyObject, result: Box<bigint>): number {
  return status(() => store(result, BigInt(fixedWidth(object, "unsigned long long", "uint64_t"))));
}

/** An `int` as the nearest `double`. Fails with -1. */
export function PyLong_AsDouble(object: PyObject): number {
  return guarded(-1, () => integerAsDouble(intValue(object)));
}

function signOf(object: PyObject, wording = "expected"): number {
  const given = use(object);
  if (given instanceof IntObj) return Math.sign(Number(given.value));
  throw typeError(`${wording} int, got ${qualifiedName(given.type)}`);
}

/** Stores the sign of an `int` as -1, 0 or 1, and returns 0 or -1. */
export function PyLong_GetSign(object: PyObject, sign: Box<number>): number {
  return status(() => store(sign, signOf(object, "expect")));
}

/** 1 if an `int` is above zero, else 0; -1 for another object. */
export function PyLong_IsPositive(object: PyObject): number {
  return predicate(() => signOf(object) > 0);
}

/** 1 if an `int` is below zero, else 0; -1 for another object. */
export function PyLong_IsNegative(object: PyObject): number {
  return predicate(() => signOf(object) < 0);
}

/** 1 if an `int` is zero, else 0; -1 for another object. */
export function PyLong_IsZero(object: PyObject): number {
  return predicate(() => signOf(object) === 0);
}
