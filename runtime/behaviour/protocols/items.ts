// Sequences and mappings.
import { typeError } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import { typeType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { DictObj, None, NotImplemented } from "../../core/objects/values.ts";
import { getOptionalAttribute } from "./attributes.ts";
import { call } from "./call.ts";
import { asSize } from "./convert.ts";
import { tryOperator } from "./number.ts";

/** `PySequence_Check`. */
export function isSequence(object: Obj): boolean {
  return !(object instanceof DictObj) && object.type.slots.sq_item !== undefined;
}

export function length(object: Obj): number {
  const { sq_length, mp_length } = object.type.slots;
  const code = sq_length ?? mp_length;
  if (!code) throw typeError(`object of type '${object.type.tp_name}' has no len()`);
  return code(object);
}

function fromEnd(sequence: Obj, index: number): number {
  return index < 0 ? index + (sequence.type.slots.sq_length?.(sequence) ?? 0) : index;
}

function indexOf(key: Obj): number {
  if (key.type.slots.nb_index) return asSize(key, "IndexError");
  throw typeError(`sequence index must be integer, not '${key.type.tp_name}'`);
}

/** `PySequence_GetItem`. */
export function sequenceItem(sequence: Obj, index: number): Obj {
  const { slots, tp_name } = sequence.type;
  if (slots.sq_item) return hold(slots.sq_item(sequence, fromEnd(sequence, index)));
  throw typeError(
    slots.mp_subscript ? `${tp_name} is not a sequence` : `'${tp_name}' object does not support indexing`,
  );
}

/** `PySequence_SetItem`; a null value deletes. */
export function setSequenceItem(sequence: Obj, index: number, value: Obj | null): void {
  const { slots, tp_name } = sequence.type;
  if (slots.sq_ass_item) return slots.sq_ass_item(sequence, fromEnd(sequence, index), value);
  if (slots.mp_ass_subscript) throw typeError(`${tp_name} is not a sequence`);
  throw typeError(
    `'${tp_name}' object ${value ? "does not support item assignment" : "doesn't support item deletion"}`,
  );
}

export function getItem(container: Obj, key: Obj): Obj {
  const { slots, tp_name } = container.type;
  if (slots.mp_subscript) return hold(slots.mp_subscript(container, key));
  if (slots.sq_item) return sequenceItem(container, indexOf(key));
  if (!(container instanceof TypeObj)) throw typeError(`'${tp_name}' object is not subscriptable`);
  const subscript = container === typeType ? null : getOptionalAttribute(container, "__class_getitem__");
  if (subscript && subscript !== None) return call(subscript, [key]);
  throw typeError(`type '${container.tp_name}' is not subscriptable`);
}

/** A null value deletes. */
export function setItem(container: Obj, key: Obj, value: Obj | null): void {
  const { slots, tp_name } = container.type;
  if (slots.mp_ass_subscript) return slots.mp_ass_subscript(container, key, value);
  if (container.type.hasTable("sq") && (key.type.slots.nb_index || slots.sq_ass_item)) {
    return setSequenceItem(container, indexOf(key), value);
  }
  throw typeError(`'${tp_name}' object does not support item ${value ? "assignment" : "deletion"}`);
}

/** `PySequence_Concat` and `PySequence_InPlaceConcat`. */
export function concatenate(left: Obj, right: Obj, inPlace = false): Obj {
  const { slots, tp_name } = left.type;
  const code = inPlace && slots.sq_inplace_concat || slots.sq_concat;
  if (code) return code(left, right);
  if (isSequence(left) && isSequence(right)) {
    let result = inPlace && slots.nb_inplace_add?.(left, right) || NotImplemented;
    if (result === NotImplemented) result = tryOperator("nb_add", left, right);
    if (result !== NotImplemented) return result;
  }
  throw typeError(`'${tp_name}' object can't be concatenated`);
}
