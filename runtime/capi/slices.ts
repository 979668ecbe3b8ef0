// Slices.
import { isSlice, newSlice, resolveSlice } from "../behaviour/builtins/slices.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { newReference, status } from "../core/gate.ts";
import { use, useNumber, useOptional } from "../core/use.ts";
import type { Obj } from "../core/objects/object.ts";
import { int, None } from "../core/objects/values.ts";
import { asIndex } from "../behaviour/protocols/convert.ts";
import { clampedSize } from "./formats/c_integers.ts";
import { store } from "./out.ts";
import type { Box, PyObject } from "../facts/structs.ts";

function boundOf(value: Obj, absent: number): number {
  if (value === None) return absent;
  if (value.type.slots.nb_index) return clampedSize(asIndex(value).value);
  throw typeError("slice indices must be integers or None or have an __index__ method");
}

/** 1 for a slice. */
export function PySlice_Check(object: PyObject): number {
  return Number(isSlice(use(object)));
}

/** Makes a slice; null stands for `None`. New reference. */
export function PySlice_New(start: PyObject | null, stop: PyObject | null, step: PyObject | null): PyObject | null {
  return newReference(() => newSlice(useOptional(start) ?? None, useOptional(stop) ?? None, useOptional(step) ?? None));
}

/** Stores a slice's bounds as C integers, which `PySlice_AdjustIndices` then fits to a length. */
export function PySlice_Unpack(slice: PyObject, start: Box<number>, stop: Box<number>, step: Box<number>): number {
  return status(() => {
    const source = use(slice);
    if (!isSlice(source)) throw crash("bad-argument", `expected a slice, got ${describeValue(source)}`);
    const stride = boundOf(source.fields.step, 1);
    if (!stride) throw error("ValueError", "slice step cannot be zero");
    const [least, most] = [clampedSize(-Infinity), clampedSize(Infinity)];
    store(step, stride === least ? -most : stride);
    store(start, boundOf(source.fields.start, stride < 0 ? most : 0));
    store(stop, boundOf(source.fields.stop, stride < 0 ? least : most));
  });
}

/** Fits `start` and `stop` to a sequence's length, and gives the number of items selected. */
export function PySlice_AdjustIndices(length: number, start: Box<number>, stop: Box<number>, step: number): number {
  if (!useNumber(step)) {
    const fix = "Take the step from PySlice_Unpack, which refuses 0, and check its result.";
    throw crash("bad-argument", "a slice's step of 0 was divided by", null, { fix });
  }
  const [from, to, by] = [start?.value, stop?.value, step].map((bound) => int(useNumber(bound)));
  const resolved = resolveSlice(newSlice(from, to, by), useNumber(length));
  store(start, resolved.start);
  store(stop, resolved.stop);
  return resolved.count;
}

/** `PySlice_Unpack`, then `PySlice_AdjustIndices`. */
export function PySlice_GetIndicesEx(
  slice: PyObject,
  length: number,
  start: Box<number>,
  stop: Box<number>,
  step: Box<number>,
  count: Box<number>,
): number {
  store(count, 0);
  if (PySlice_Unpack(slice, start, stop, step) < 0) return -1;
  store(count, PySlice_AdjustIndices(length, start, stop, step.value));
  return 0;
}
