import { crash, describeValue } from "../errors/crash.ts";
import type { Box } from "./structs.ts";

/** Writes an out-parameter. */
export function store<T>(target: Box<T>, value: T): void {
  if (typeof target !== "object" || !target) {
    throw crash("bad-argument", `expected a box, got ${describeValue(target)}`);
  }
  target.value = value;
}
