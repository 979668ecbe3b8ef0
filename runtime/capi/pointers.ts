// Pointers as integers. The numbers are made up, and each leads back to the pointer that it was made from.
import { toCInteger } from "../behaviour/protocols/convert.ts";
import { addressNumber } from "../behaviour/protocols/text.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { typeError } from "../core/errors/raise.ts";
import { guarded, newReference } from "../core/gate.ts";
import { Address } from "../core/memory/memory.ts";
import { int, type Integer, IntObj } from "../core/objects/values.ts";
import type { Process } from "../core/state/process.ts";
import { currentProcess } from "../core/state/thread.ts";
import { use } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";
import { cast } from "./formats/c_integers.ts";

const numbered = new WeakMap<Process, Map<Integer, unknown>>();

/** A block gets a range of numbers to itself, so that no pointer into it has another's. */
function numberInBlock({ memory, offset }: Address): number {
  const { addresses } = currentProcess();
  const key = memory.view;
  if (!addresses.assigned.has(key)) {
    addressNumber(key);
    addresses.next += Math.ceil(memory.size / 0x40) * 0x40;
  }
  return addressNumber(key) + offset;
}

function numberOf(pointer: unknown): Integer {
  if (pointer === null) return 0;
  if (typeof pointer === "number" || typeof pointer === "bigint") return cast(pointer, "size_t");
  if (typeof pointer !== "object" && typeof pointer !== "function") {
    throw crash("bad-argument", `expected a pointer, got ${describeValue(pointer)}`);
  }
  const number = pointer instanceof Address ? numberInBlock(pointer) : addressNumber(pointer);
  const process = currentProcess();
  numbered.set(process, (numbered.get(process) ?? new Map<Integer, unknown>()).set(number, pointer));
  return number;
}

/** An `int` for a pointer; for an object, that is its `id`. New reference. */
export function PyLong_FromVoidPtr(pointer: unknown): PyObject | null {
  return newReference(() => int(numberOf(pointer)));
}

/** The pointer that `PyLong_FromVoidPtr` was given; null for 0 or a failure; any other `int` as a number. */
export function PyLong_AsVoidPtr(object: PyObject): unknown {
  return guarded(null, () => {
    const given = use(object);
    if (!(given instanceof IntObj)) throw typeError("an integer is required");
    const number = cast(toCInteger(given.value, given.value < 0 ? "long" : "unsigned long"), "size_t");
    return numbered.get(currentProcess())?.get(number) ?? (number || null);
  });
}
