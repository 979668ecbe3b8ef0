// Blocks of raw memory.
import { crash } from "../errors/crash.ts";
import { LIMITS } from "../limits.ts";
import { Address, Memory, useAddress } from "../memory/memory.ts";
import { useNumber } from "../memory/references.ts";
import type { Pointer } from "./structs.ts";

type Family = "PyMem_" | "PyMem_Raw";

/** A block must go back to the family of functions that it came from. */
const families = new WeakMap<Memory, Family>();

/** A negative size is a huge one, once C has made it unsigned. */
function allocateBlock(family: Family, size: number): Address | null {
  if (size < 0 || size > LIMITS.allocation) return null;
  const memory = new Memory(size, null);
  families.set(memory, family);
  return new Address(memory, `a block from ${family}Malloc`);
}

function allocateItems(family: Family, count: number, size: number): Address | null {
  return count < 0 || size < 0 ? null : allocateBlock(family, count * size);
}

function useBlock(family: Family, pointer: Pointer): Memory {
  const { memory, offset, region } = useAddress(pointer);
  if (families.get(memory) !== family) {
    throw crash("bad-argument", `${region} was freed, but is not from ${family}Malloc`);
  }
  if (memory.freed) throw crash("use-after-free", `${region} was freed twice`);
  if (offset) throw crash("bad-argument", `a pointer ${offset} bytes into ${region} was freed`);
  return memory;
}

function resize(family: Family, pointer: Pointer | null, size: number): Address | null {
  const old = pointer === null ? null : useBlock(family, pointer);
  const block = allocateBlock(family, size);
  if (block && old) {
    block.copyFrom(useAddress(pointer), Math.min(size, old.size));
    old.freed = true;
  }
  return block;
}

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
  if (pointer !== null) useBlock("PyMem_", pointer).freed = true;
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
  if (pointer !== null) useBlock("PyMem_Raw", pointer).freed = true;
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
    throw crash("bad-argument", "memcpy was given ranges that overlap");
  }
  return memmove(to, from, size);
}

/** Fills bytes with one value. */
export function memset(target: Pointer | Uint8Array, byte: number, size: number): Pointer {
  const to = useAddress(target);
  to.fill(useNumber(byte), useNumber(size));
  return to;
}
