// The buffer protocol.
import { crash, describeValue } from "../core/errors/crash.ts";
import { badInternalCall } from "../core/errors/raise.ts";
import { newReference, status } from "../core/gate.ts";
import { useAddress } from "../core/memory/memory.ts";
import { use, useNumber, useOptional } from "../core/use.ts";
import { memoryViewType } from "../core/objects/builtin_types.ts";
import {
  BufferFlag,
  emptyBuffer,
  fillBuffer,
  getBuffer,
  MemoryViewObj,
  releaseBuffer,
} from "../behaviour/protocols/buffer.ts";
import { call } from "../behaviour/protocols/call.ts";
import type { Pointer, Py_buffer, PyObject } from "../facts/structs.ts";

function useView(view: Py_buffer): Py_buffer {
  if (typeof view === "object" && view && "obj" in view) return view;
  throw crash("bad-argument", `expected a Py_buffer, got ${describeValue(view)}`);
}

function useFlags(flags: number): number {
  const requested = useNumber(flags);
  if (requested === BufferFlag.READ || requested === BufferFlag.WRITE) throw badInternalCall();
  return requested;
}

/** C's `Py_buffer view = {0}`. */
export function bufferView(): Py_buffer {
  return emptyBuffer();
}

/** 1 if an object can export a buffer. */
export function PyObject_CheckBuffer(object: PyObject): number {
  return Number(use(object).type.slots.bf_getbuffer !== undefined);
}

/** Fills in a view, which owns a reference to the exporter until `PyBuffer_Release`. */
export function PyObject_GetBuffer(exporter: PyObject, view: Py_buffer, flags: number): number {
  return status(() => getBuffer(use(exporter), useView(view), useFlags(flags)));
}

/** Tells the exporter that a view is done with, and releases `view.obj`. */
export function PyBuffer_Release(view: Py_buffer): void {
  releaseBuffer(useView(view));
}

/** For a `bf_getbuffer`: describes `len` plain bytes, and takes a reference to `exporter` for the view. */
export function PyBuffer_FillInfo(
  view: Py_buffer,
  exporter: PyObject | null,
  buf: Pointer | Uint8Array | null,
  len: number,
  readonly: number,
  flags: number,
): number {
  return status(() => {
    if (buf !== null) useAddress(buf);
    fillBuffer(useView(view), useOptional(exporter), buf, useNumber(len), useNumber(readonly) !== 0, useFlags(flags));
  });
}

/** 1 for a memoryview. */
export function PyMemoryView_Check(object: PyObject): number {
  return Number(use(object) instanceof MemoryViewObj);
}

/** `memoryview(exporter)`. New reference. */
export function PyMemoryView_FromObject(exporter: PyObject): PyObject | null {
  return newReference(() => call(memoryViewType, [use(exporter)]));
}

/** A memoryview of bytes that must outlive it. `flags` is `PyBUF_READ` or `PyBUF_WRITE`. New reference. */
export function PyMemoryView_FromMemory(memory: Pointer | Uint8Array, size: number, flags: number): PyObject | null {
  return newReference(() => {
    const view = emptyBuffer();
    fillBuffer(
      view,
      null,
      useAddress(memory),
      useNumber(size),
      useNumber(flags) !== BufferFlag.WRITE,
      BufferFlag.FULL_RO,
    );
    return new MemoryViewObj(view);
  });
}

/** Whether each dimension's stride is the size of those before it, from the one that varies fastest. */
function isPacked({ shape, strides, itemsize }: Py_buffer, dimensions: readonly number[]): boolean {
  let size = itemsize;
  return dimensions.every((dimension) => {
    const fits = shape![dimension] <= 1 || strides![dimension] === size;
    size *= shape![dimension];
    return fits;
  });
}

/** 1 if a view has no gaps in the order `"C"`, `"F"` (Fortran's) or `"A"` (either). */
export function PyBuffer_IsContiguous(view: Py_buffer, order: string | number): number {
  const { suboffsets, len, ndim, shape, strides } = useView(view);
  const letter = typeof order === "string" ? order : String.fromCharCode(useNumber(order));
  if (suboffsets || !["C", "F", "A"].includes(letter)) return 0;
  if (!len) return 1;
  if (!shape && (strides || letter === "F" && ndim > 1)) {
    const fix = "Ask for the buffer with PyBUF_ND or PyBUF_STRIDES, so that it has a shape.";
    throw crash("bad-argument", "the view's shape is NULL", null, { fix });
  }
  if (!strides) return Number(letter !== "F" || ndim <= 1 || shape!.filter((size) => size > 1).length <= 1);
  const dimensions = Array.from({ length: ndim }, (_, index) => index);
  return Number(
    letter !== "F" && isPacked(view, dimensions.toReversed()) || letter !== "C" && isPacked(view, dimensions),
  );
}
