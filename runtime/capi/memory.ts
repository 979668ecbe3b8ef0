// Allocating, copying and filling raw memory.
import { crash } from "../core/errors/crash.ts";
import { allocateBlock, allocateItems, freeBlock, resize } from "../core/memory/blocks.ts";
import { useAddress } from "../core/memory/memory.ts";
import { useNumber } from "../core/use.ts";
import type { Pointer } from "../facts/structs.ts";

/** Allocates a block, or gives null with no exception. */
export function PyMem_Malloc(size: number): Pointer | null {
  return allocateBlock("PyMem_", useNumber(size));
}

/** Allocates `count` zeroed items, or gives null with no exception. */
export function PyMem_Calloc(count: number, size: number): Pointer | null {
  return allocateItems("PyMem_", useNumber(count), useNumber(size));
}

/** Moves a block to one of another size, or gives null and leaves it as it is. */
export function PyMem_Realloc(pointer: Pointer | null, size: number): Pointer | null {
  return resize("PyMem_", pointer, useNumber(size));
}

/** Frees a block, unless `pointer` is null. */
export function PyMem_Free(pointer: Pointer | null): void {
  freeBlock("PyMem_", pointer);
}

/** `PyMem_Malloc` for code that may not hold the GIL. */
export function PyMem_RawMalloc(size: number): Pointer | null {
  return allocateBlock("PyMem_Raw", useNumber(size));
}

/** `PyMem_Calloc` for code that may not hold the GIL. */
export function PyMem_RawCalloc(count: number, size: number): Pointer | null {
  return allocateItems("PyMem_Raw", useNumber(count), useNumber(size));
}

/** `PyMem_Realloc` for a raw block. */
export function PyMem_RawRealloc(pointer: Pointer | null, size: number): Pointer | null {
  return resize("PyMem_Raw", pointer, useNumber(size));
}

/** `PyMem_Free` for a raw block. */
export function PyMem_RawFree(pointer: Pointer | null): void {
  freeBlock("PyMem_Raw", pointer);
}

/** `PyMem_Malloc` from the allocator for objects. */
export function PyObject_Malloc(size: number): Pointer | null {
  return allocateBlock("PyObject_", useNumber(size));
}

/** `PyMem_Calloc` from the allocator for objects. */
export function PyObject_Calloc(count: number, size: number): Pointer | null {
  return allocateItems("PyObject_", useNumber(count), useNumber(size));
}

/** `PyMem_Realloc` for a block from `PyObject_Malloc`. */
export function PyObject_Realloc(pointer: Pointer | null, size: number): Pointer | null {
  return resize("PyObject_", pointer, useNumber(size));
}

/** Copies bytes, and the pointers among them, between ranges that may overlap. */
export function memmove(target: Pointer | Uint8Array, source: Pointer | Uint8Array, size: number): Pointer {
  const to = useAddress(target);
  to.copyFrom(useAddress(source), useNumber(size));
  return to;
}

/** Copies bytes, and the pointers among them, between ranges that must not overlap. */
export function memcpy(target: Pointer | Uint8Array, source: Pointer | Uint8Array, size: number): Pointer {
  const [to, from] = [useAddress(target), useAddress(source)];
  const distance = Math.abs(to.offset - from.offset);
  if (to.memory === from.memory && distance && distance < useNumber(size)) {
    const fix = "Use memmove, which allows that.";
    throw crash("bad-argument", "memcpy was given ranges that overlap", null, { fix });
  }
  return memmove(to, from, size);
}

/** Fills bytes with one value. */
export function memset(target: Pointer | Uint8Array, byte: number, size: number): Pointer {
  const to = useAddress(target);
  to.fill(useNumber(byte), useNumber(size));
  return to;
}
