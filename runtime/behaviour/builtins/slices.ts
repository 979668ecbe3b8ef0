// `slice`, and the subscripting that all built-in sequences share.
import { error, typeError } from "../../core/errors/raise.ts";
import { sliceType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { None, RecordObj, str } from "../../core/objects/values.ts";
import { asSize } from "../protocols/convert.ts";
import { repr } from "../protocols/text.ts";
import { checkArgumentCount, describe } from "./describe.ts";
import { fieldGetters } from "./functions.ts";

type Bounds = { start: Obj; stop: Obj; step: Obj };
export type SliceObj = RecordObj<Bounds>;

export function newSlice(start: Obj, stop: Obj, step: Obj = None): SliceObj {
  return new RecordObj(sliceType, { start, stop, step });
}

export function isSlice(object: Obj): object is SliceObj {
  return object.type === sliceType;
}

function bound(value: Obj): number | null {
  if (value === None) return null;
  if (value.type.slots.nb_index) return asSize(value, null);
  throw typeError("slice indices must be integers or None or have an __index__ method");
}

/** What a slice selects from a sequence of `length` items. */
export function resolveSlice(
  { fields }: SliceObj,
  length: number,
): { start: number; stop: number; step: number; count: number } {
  const step = bound(fields.step) ?? 1;
  if (!step) throw error("ValueError", "slice step cannot be zero");
  const [lowest, highest] = step > 0 ? [0, length] : [-1, length - 1];
  const clamp = (index: number | null, absent: number): number =>
    index === null ? absent : Math.min(Math.max(index < 0 ? index + length : index, lowest), highest);
  const start = clamp(bound(fields.start), step > 0 ? lowest : highest);
  const stop = clamp(bound(fields.stop), step > 0 ? highest : lowest);
  return { start, stop, step, count: Math.max(0, Math.ceil((stop - start) / step)) };
}

export function sliceOf<Item>(items: ArrayLike<Item>, slice: SliceObj): Item[] {
  const { start, step, count } = resolveSlice(slice, items.length);
  return Array.from({ length: count }, (_, index) => items[start + index * step]);
}

/** A subscript as an index from the start. `noun` names the sequence in the error. */
export function subscriptIndex(key: Obj, length: number, noun: string): number {
  if (!key.type.slots.nb_index) throw typeError(`${noun} indices must be integers or slices, not ${key.type.tp_name}`);
  const index = asSize(key, "IndexError");
  return index < 0 ? index + length : index;
}

export function itemAt<Item>(items: ArrayLike<Item>, index: number, label: string): Item {
  if (index < 0 || index >= items.length) throw error("IndexError", `${label} out of range`);
  return items[index];
}

describe<SliceObj>(sliceType, () => ({
  slots: {
    tp_new(_, args) {
      checkArgumentCount("slice", args, 1, 3);
      return args.length === 1 ? newSlice(None, args[0]) : newSlice(args[0], args[1], args[2]);
    },
    tp_repr: ({ fields }) => str(`slice(${Object.values(fields).map(repr).join(", ")})`),
  },
  getters: fieldGetters<Bounds>("start", "stop", "step"),
}));
