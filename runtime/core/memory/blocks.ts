// Blocks of raw memory, and the allocator that each came from.
import { LIMITS } from "../../facts/limits.ts";
import { crash, withoutGil } from "../errors/crash.ts";
import { fixForFreedBlock } from "../errors/ownership_advice.ts";
import { thread } from "../state/thread.ts";
import { Address, Memory, useAddress } from "./memory.ts";

type Family = "PyMem_" | "PyMem_Raw" | "PyObject_";

/** A block must go back to the family of functions that it came from. */
const families = new WeakMap<Memory, Family>();

function checkGil(family: Family): void {
  if (thread.isDetached && family !== "PyMem_Raw") throw withoutGil(`the allocator of ${family}Malloc was used`);
}

/** A negative size is a huge one, once C has made it unsigned. */
export function allocateBlock(family: Family, size: number): Address | null {
  checkGil(family);
  if (size < 0 || size > LIMITS.allocation) return null;
  const memory = new Memory(size, null);
  families.set(memory, family);
  thread.home?.interpreter.process.blocks.set(memory, family);
  return new Address(memory, `a block from ${family}Malloc`);
}

export function allocateItems(family: Family, count: number, size: number): Address | null {
  return count < 0 || size < 0 ? null : allocateBlock(family, count * size);
}

function useBlock(family: Family, pointer: unknown): Memory {
  checkGil(family);
  const { memory, offset, region } = useAddress(pointer);
  if (families.get(memory) !== family) {
    throw crash("bad-argument", `${region} was freed, but is not from ${family}Malloc`);
  }
  if (memory.freed) {
    throw crash("use-after-free", `${region} was freed twice`, {
      related: [["made", memory.made], ["freed", memory.freed.site]],
    }, { fix: fixForFreedBlock(memory) });
  }
  if (offset) throw crash("bad-argument", `a pointer ${offset} bytes into ${region} was freed`);
  return memory;
}

export function resize(family: Family, pointer: unknown, size: number): Address | null {
  const old = pointer === null ? null : useBlock(family, pointer);
  const block = allocateBlock(family, size);
  if (block && old) {
    const kept = Math.min(size, old.size);
    block.bytes(kept).set(useAddress(pointer).bytes(kept));
    freeBlock(family, pointer);
    for (const [offset, value] of old.pointers ?? []) if (offset < kept) block.memory.notePointer(offset, value);
  }
  return block;
}

export function freeBlock(family: Family, pointer: unknown): void {
  if (pointer === null) return;
  const memory = useBlock(family, pointer);
  memory.free();
  thread.dying?.noteFreedBlock(memory);
  thread.home?.interpreter.process.blocks.delete(memory);
}

/** Takes a block from its allocator, for an object to live in. */
export function takeBlock(family: Family, pointer: unknown): Memory {
  if (families.get(useAddress(pointer).memory) !== family) {
    throw crash("bad-argument", `${useAddress(pointer).region} is not a block from ${family}Malloc that is still raw`);
  }
  const memory = useBlock(family, pointer);
  families.delete(memory);
  thread.home?.interpreter.process.blocks.delete(memory);
  return memory;
}
