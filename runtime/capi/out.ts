import { crash, describeValue } from "../core/errors/crash.ts";
import { Obj } from "../core/objects/object.ts";
import type { Box } from "../facts/structs.ts";

/** Writes an out-parameter. */
export function store<T>(target: Box<T>, value: T): void {
  if (typeof target !== "object" || !target || target instanceof Obj) {
    throw crash("bad-argument", `expected a box, got ${describeValue(target)}`);
  }
  target.value = value;
}
