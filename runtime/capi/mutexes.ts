// `PyMutex`: one byte, in a static or a struct. There is only one thread, so waiting for one would never end.
import { crash } from "../core/errors/crash.ts";
import { Address, Memory, useAddress } from "../core/memory/memory.ts";
import { thread } from "../core/state/thread.ts";
import type { Pointer } from "../facts/structs.ts";

const LOCKED = 1;

/** C's `PyMutex mutex = {0}`, as its address. In a struct, give a field the type `"PyMutex"`. */
export function PyMutex(): Pointer {
  return new Address(new Memory(1, null), "a mutex");
}

/** 1 if a mutex is locked. */
export function PyMutex_IsLocked(mutex: Pointer): number {
  return useAddress(mutex).bytes(1)[0] & LOCKED;
}

/** Locks a mutex, which this thread must not hold already. */
export function PyMutex_Lock(mutex: Pointer): void {
  if (PyMutex_IsLocked(mutex)) {
    const fix = "Unlock it on every way out, and before calling code that may lock it: a PyMutex is not recursive.";
    throw crash("bad-argument", "deadlock: this thread has locked the mutex already", null, { fix });
  }
  useAddress(mutex).bytes(1)[0] |= LOCKED;
  thread.locks++;
}

/** Unlocks a mutex, which must be locked. */
export function PyMutex_Unlock(mutex: Pointer): void {
  if (!PyMutex_IsLocked(mutex)) {
    const fix = "Call PyMutex_Unlock once for each PyMutex_Lock.";
    throw crash("bad-argument", "unlocking mutex that is not locked", null, { fix });
  }
  useAddress(mutex).bytes(1)[0] &= ~LOCKED;
  thread.locks--;
}
