// `bytearray`.
import { byteArray, ByteArrayObj, concatenateAsByteArray } from "../behaviour/builtins/bytearray.ts";
import { call } from "../behaviour/protocols/call.ts";
import { error } from "../core/errors/raise.ts";
import { newReference, status } from "../core/gate.ts";
import { checkAllocation } from "../core/memory/memory.ts";
import { byteArrayType } from "../core/objects/builtin_types.ts";
import { use, useAs, useNumber } from "../core/use.ts";
import type { Pointer, PyObject } from "../facts/structs.ts";
import { useBytes } from "./formats/c_strings.ts";

function useByteArray(object: PyObject): ByteArrayObj {
  return useAs(object, ByteArrayObj, "a bytearray");
}

/** A `bytearray` with a copy of `size` bytes; for null, one to fill. New reference. */
export function PyByteArray_FromStringAndSize(
  data: string | Uint8Array | Pointer | null,
  size: number,
): PyObject | null {
  return newReference(() => {
    const count = useNumber(size);
    if (count < 0) throw error("SystemError", "Negative size passed to PyByteArray_FromStringAndSize");
    checkAllocation(count);
    return byteArray(data === null ? new Uint8Array(count) : useBytes(data, count));
  });
}

/** 1 for a `bytearray`, or an instance of a subclass. */
export function PyByteArray_Check(object: PyObject): number {
  return Number(use(object) instanceof ByteArrayObj);
}

/** 1 for a `bytearray`, but not for an instance of a subclass. */
export function PyByteArray_CheckExact(object: PyObject): number {
  return Number(use(object).type === byteArrayType);
}

/** `bytearray(object)`. New reference. */
export function PyByteArray_FromObject(object: PyObject): PyObject | null {
  return newReference(() => call(byteArrayType, [use(object)]));
}

/** A `bytearray` with the contents of two bytes-like objects. New reference. */
export function PyByteArray_Concat(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => concatenateAsByteArray(use(left), use(right)));
}

/** A pointer to the contents, and the NUL after them. It is valid until the size changes. */
export function PyByteArray_AsString(array: PyObject): Pointer {
  return useByteArray(array).contents;
}

/** `PyByteArray_AsString` as a macro. */
export function PyByteArray_AS_STRING(array: PyObject): Pointer {
  return useByteArray(array).contents;
}

/** The number of bytes in what must be a `bytearray`. */
export function PyByteArray_Size(array: PyObject): number {
  return useByteArray(array).length;
}

/** `PyByteArray_Size` as a macro. */
export function PyByteArray_GET_SIZE(array: PyObject): number {
  return useByteArray(array).length;
}

/** Changes the size, unless a buffer of it is in use. */
export function PyByteArray_Resize(array: PyObject, size: number): number {
  return status(() => {
    if (useNumber(size) < 0) throw error("ValueError", `Can only resize to positive sizes, got ${size}`);
    useByteArray(array).resize(useNumber(size));
  });
}
