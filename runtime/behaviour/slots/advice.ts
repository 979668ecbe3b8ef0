// What to tell the author of a slot array.
import { at } from "../../core/errors/naming.ts";
import type { KnownEntry } from "../../core/objects/slot_entry.ts";

export function fixForRepeat(earlier: KnownEntry): string {
  const remedy = earlier.slot.field === "mod_exec"
    ? "Keep one, and have its function call the others."
    : ["methods", "members", "getset"].includes(earlier.slot.value)
    ? "Join the two arrays into one."
    : "Keep one of them.";
  return `${earlier.label} is given already${at(earlier.origin)} (${earlier.path}). ${remedy}`;
}
