import { enter, statusResult } from "../../core/gate.ts";
import type { Obj } from "../../core/objects/object.ts";
import type { KnownEntry } from "../../core/objects/slot_entry.ts";

/** Runs the behaviour of the slots that a profile added, on the module or type that they were given for. */
export function runAddedSlots(target: Obj, entries: Iterable<KnownEntry>): void {
  for (const { slot: { apply }, value } of entries) if (apply) statusResult(apply, enter(apply, target, value));
}
