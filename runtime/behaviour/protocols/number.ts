// Operators. Each is named by its slot, whose row in the table gives the symbol.
import { typeError } from "../../core/errors/raise.ts";
import type { Obj } from "../../core/objects/object.ts";
import { None, NotImplemented } from "../../core/objects/values.ts";
import { byField, type Natives } from "../../core/objects/natives.ts";
import { type SlotDefinition, SLOTS } from "../../facts/slots/table.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { asSize } from "./convert.ts";

type Operator = Natives["ternaryfunc"];

/** Tries the left operand's slot and then the right's, or the other way round if the right is of a subclass. */
export function tryOperator(field: string, left: Obj, right: Obj, third: Obj = None): Obj {
  const [first, second, last] = [left, right, third].map(({ type }) => byField<Operator>(type)[field]);
  const rightFirst = second !== first && right.type.isSubtypeOf(left.type);
  for (const code of new Set(rightFirst ? [second, first, last] : [first, second, last])) {
    const result = code?.(left, right, third) ?? NotImplemented;
    if (result !== NotImplemented) return result;
  }
  return NotImplemented;
}

function repeat(code: Natives["repeatfunc"], sequence: Obj, count: Obj): Obj {
  if (!count.type.slots.nb_index) throw typeError(`can't multiply sequence by non-int of type '${count.type.tp_name}'`);
  return code(sequence, asSize(count, "OverflowError"));
}

/** `+` and `*` fall back on a sequence's concatenation and repetition. */
function trySequence(field: string, left: Obj, right: Obj, inPlace: boolean): Obj | undefined {
  const { slots } = left.type;
  if (field === "nb_add") return (inPlace && slots.sq_inplace_concat || slots.sq_concat)?.(left, right);
  if (field !== "nb_multiply") return undefined;
  const own = inPlace && slots.sq_inplace_repeat || slots.sq_repeat;
  if (own) return repeat(own, left, right);
  // A heap type always has a table of sequence slots, which ends the search for `*=`.
  if (inPlace && left.type.hasTable("sq")) return undefined;
  return right.type.slots.sq_repeat && repeat(right.type.slots.sq_repeat, right, left);
}

/** Applies a binary slot, such as `nb_add` or `nb_inplace_add`. `third` is the modulus of `pow`. */
export function binaryOperator(slotField: string, left: Obj, right: Obj, third: Obj = None): Obj {
  const field = slotField.replace("inplace_", "");
  const inPlace = field !== slotField;
  let result = inPlace && byField<Operator>(left.type)[slotField]?.(left, right, third) || NotImplemented;
  if (result === NotImplemented) result = tryOperator(field, left, right, third);
  if (result !== NotImplemented) return result;
  const viaSequence = trySequence(field, left, right, inPlace);
  if (viaSequence) return viaSequence;
  const row = currentProfile().slots[`Py_${slotField}`] ?? (SLOTS as Record<string, SlotDefinition>)[`Py_${slotField}`];
  const [a, b, c] = [left, right, third].map(({ type }) => `'${type.tp_name}'`);
  throw typeError(
    `unsupported operand type(s) for ${row.operator}: ${third === None ? `${a} and ${b}` : `${a}, ${b}, ${c}`}`,
  );
}

const UNARY_LABELS = { nb_negative: "unary -", nb_positive: "unary +", nb_invert: "unary ~", nb_absolute: "abs()" };

export function unaryOperator(field: keyof typeof UNARY_LABELS, operand: Obj): Obj {
  const code = operand.type.slots[field];
  if (!code) throw typeError(`bad operand type for ${UNARY_LABELS[field]}: '${operand.type.tp_name}'`);
  return code(operand);
}
