// What a library's top-level variables hold.
import { Address } from "../runtime/core/memory/memory.ts";
import { Obj } from "../runtime/core/objects/object.ts";
import { InterpreterState } from "../runtime/core/state/interpreter.ts";

const MOST_CONTAINERS = 10_000;

/** The objects and pointers in a value: itself, or those in plain JavaScript containers and struct views. */
export function heldIn(value: unknown): (Obj | Address)[] {
  const found: (Obj | Address)[] = [];
  const containers = new Set<unknown>([[value]]);
  for (const container of containers as Set<object>) {
    const parts = container instanceof Map || container instanceof Set
      ? [...container.values()]
      : Reflect.ownKeys(container).map((key) => Object.getOwnPropertyDescriptor(container, key)!.value);
    for (const part of parts) {
      if (part instanceof Obj || part instanceof Address) found.push(part);
      else if (typeof part !== "object" || !part || ArrayBuffer.isView(part) || part instanceof InterpreterState) {
        continue;
      } else if (containers.size < MOST_CONTAINERS) containers.add(part);
    }
  }
  return found;
}
