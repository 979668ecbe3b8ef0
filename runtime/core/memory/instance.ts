// An instance's bytes. The runtime keeps the built-in base's part in JavaScript fields, and the rest here.
import type { Obj } from "../objects/object.ts";
import { Memory } from "./memory.ts";

/** As in CPython, there is room for one item more than was asked for. Pointers do not reach it, but a member may. */
export function memoryOf(object: Obj, items = 0): Memory {
  const { basicsize, itemsize } = object.type.layout;
  return object.memory ??= new Memory(basicsize + (items + 1) * itemsize, object);
}

/** Whether the field at an offset is one that an extension's type added. */
export function isInBytes({ type }: Obj, offset: number): boolean {
  return !type.isBuiltin && offset >= type.builtin.tp_basicsize;
}
