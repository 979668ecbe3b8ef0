// `bytes`.
import { bytesFrom } from "../behaviour/builtins/bytes.ts";
import { bytesOf } from "../behaviour/protocols/buffer.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { guarded, newReference, status } from "../core/gate.ts";
import { scoped } from "../core/lifetime/counts.ts";
import { takeOver } from "../core/lifetime/ownership.ts";
import { checkAllocation } from "../core/memory/memory.ts";
import { bytesType } from "../core/objects/builtin_types.ts";
import { BytesObj } from "../core/objects/values.ts";
import { use, useAs, useNumber, useOptional } from "../core/use.ts";
import type { Box, Pointer, PyObject } from "../facts/structs.ts";
import { joinBytes, terminatedContents, useBytes, useTerminated } from "./formats/c_strings.ts";
import { formatBytes } from "./formats/printf.ts";
import { store } from "./out.ts";

function asBytes(object: PyObject): BytesObj {
  const given = use(object);
  if (given instanceof BytesObj) return given;
  throw typeError(`expected bytes, ${given.type.tp_name} found`);
}

/** 1 for a `bytes`, or an instance of a subclass. */
export function PyBytes_Check(object: PyObject): number {
  return Number(use(object) instanceof BytesObj);
}

/** 1 for a `bytes`, but not for an instance of a subclass. */
export function PyBytes_CheckExact(object: PyObject): number {
  return Number(use(object).type === bytesType);
}

/** A `bytes` with a copy of a C string, up to its NUL. New reference. */
export function PyBytes_FromString(text: string | Uint8Array | Pointer): PyObject | null {
  return newReference(() => new BytesObj(useTerminated(text).slice()));
}

/** A `bytes` with a copy of `size` bytes; for null, one to fill through `PyBytes_AsString`. New reference. */
export function PyBytes_FromStringAndSize(data: string | Uint8Array | Pointer | null, size: number): PyObject | null {
  return newReference(() => {
    const count = useNumber(size);
    if (count < 0) throw error("SystemError", "Negative size passed to PyBytes_FromStringAndSize");
    checkAllocation(count);
    return new BytesObj(data === null ? new Uint8Array(count) : new Uint8Array(useBytes(data, count)));
  });
}

/** A `bytes` from a `printf` format with `%c %d %i %u %x %s %p %ld %lu %zd %zu`. New reference. */
export function PyBytes_FromFormat(format: string, ...values: unknown[]): PyObject | null {
  return newReference(() => new BytesObj(formatBytes(format, values)));
}

/** A `bytes` from a buffer or an iterable of integers. New reference. */
export function PyBytes_FromObject(object: PyObject): PyObject | null {
  const source = use(object);
  return newReference(() => source.type === bytesType ? source : new BytesObj(bytesFrom(source).slice()));
}

/** A pointer to the contents, and the NUL after them. It is valid while the object lives. */
export function PyBytes_AsString(bytes: PyObject): Pointer | null {
  return guarded(null, () => terminatedContents(asBytes(bytes)));
}

/** Stores a pointer to the contents, and their size. With a null `size`, they may hold no NUL. */
export function PyBytes_AsStringAndSize(
  bytes: PyObject,
  contents: Box<Pointer | null>,
  size: Box<number> | null,
): number {
  return status(() => {
    const given = asBytes(bytes);
    store(contents, terminatedContents(given));
    if (size) store(size, given.value.length);
    else if (given.value.includes(0)) throw error("ValueError", "embedded null byte");
  });
}

/** The number of bytes, or -1. */
export function PyBytes_Size(bytes: PyObject): number {
  return guarded(-1, () => asBytes(bytes).value.length);
}

/** `PyBytes_AsString` for an object that must be a `bytes`. */
export function PyBytes_AS_STRING(bytes: PyObject): Pointer {
  return terminatedContents(useAs(bytes, BytesObj, "a bytes object"));
}

/** `PyBytes_Size` for an object that must be a `bytes`. */
export function PyBytes_GET_SIZE(bytes: PyObject): number {
  return useAs(bytes, BytesObj, "a bytes object").value.length;
}

/** Appends to the `bytes` in a box. Steals the old reference, and stores a new one, or null on failure. */
export function PyBytes_Concat(bytes: Box<PyObject | null>, part: PyObject | null): void {
  const [left, right] = [useOptional(bytes?.value), useOptional(part)];
  store(bytes, null);
  bytes.value = newReference(() => {
    if (left) takeOver(left);
    if (!left || !right) return null;
    if (left.type.slots.bf_getbuffer && right.type.slots.bf_getbuffer) {
      return new BytesObj(joinBytes([bytesOf(left), bytesOf(right)]));
    }
    throw typeError(`can't concat ${right.type.tp_name} to ${left.type.tp_name}`);
  });
}

/** `PyBytes_Concat` that also steals the reference to `part`. */
export function PyBytes_ConcatAndDel(bytes: Box<PyObject | null>, part: PyObject | null): void {
  PyBytes_Concat(bytes, part);
  if (part) scoped(() => takeOver(use(part)));
}
