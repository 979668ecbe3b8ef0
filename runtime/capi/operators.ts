// The number protocol.
import { toInt } from "../behaviour/builtins/int.ts";
import { call } from "../behaviour/protocols/call.ts";
import { asIndex } from "../behaviour/protocols/convert.ts";
import { instantiateException } from "../behaviour/protocols/exceptions.ts";
import { binaryOperator, unaryOperator } from "../behaviour/protocols/number.ts";
import { Raised } from "../core/errors/raised.ts";
import { guarded, newReference } from "../core/gate.ts";
import { floatType, intType } from "../core/objects/builtin_types.ts";
import { int, str } from "../core/objects/values.ts";
import { use, useOptional } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";
import { clampedSize, fits } from "./formats/c_integers.ts";

/** 1 if an object can be converted to an `int` or a `float`. */
export function PyNumber_Check(object: PyObject): number {
  const { nb_index, nb_int, nb_float } = use(object).type.slots;
  return Number(Boolean(nb_index ?? nb_int ?? nb_float));
}

/** 1 if an object has `__index__`. */
export function PyIndex_Check(object: PyObject): number {
  return Number(use(object).type.slots.nb_index !== undefined);
}

/** `operator.index(object)`, always an exact `int`. New reference. */
export function PyNumber_Index(object: PyObject): PyObject | null {
  return newReference(() => {
    const index = asIndex(use(object));
    return index.type === intType ? index : int(index.value);
  });
}

/** `int(object)`. New reference. */
export function PyNumber_Long(object: PyObject): PyObject | null {
  return newReference(() => toInt(use(object)));
}

/** `float(object)`. New reference. */
export function PyNumber_Float(object: PyObject): PyObject | null {
  return newReference(() => call(floatType, [use(object)]));
}

/** An index as a C integer. One that is too large raises `exception`, or is clamped if that is null. */
export function PyNumber_AsSsize_t(object: PyObject, exception: PyObject | null): number {
  return guarded(-1, () => {
    const [source, raised] = [use(object), useOptional(exception)];
    const { value } = asIndex(source);
    if (!raised || fits(value, "ssize_t")) return clampedSize(value);
    throw new Raised(
      instantiateException(raised, str(`cannot fit '${source.type.tp_name}' into an index-sized integer`)),
    );
  });
}

/** `-operand`. New reference. */
export function PyNumber_Negative(operand: PyObject): PyObject | null {
  return newReference(() => unaryOperator("nb_negative", use(operand)));
}

/** `+operand`. New reference. */
export function PyNumber_Positive(operand: PyObject): PyObject | null {
  return newReference(() => unaryOperator("nb_positive", use(operand)));
}

/** `abs(operand)`. New reference. */
export function PyNumber_Absolute(operand: PyObject): PyObject | null {
  return newReference(() => unaryOperator("nb_absolute", use(operand)));
}

/** `~operand`. New reference. */
export function PyNumber_Invert(operand: PyObject): PyObject | null {
  return newReference(() => unaryOperator("nb_invert", use(operand)));
}

/** `divmod(left, right)`. New reference. */
export function PyNumber_Divmod(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_divmod", use(left), use(right)));
}

/** `pow(base, exponent, modulus)`; pass `Py_None` for no modulus. New reference. */
export function PyNumber_Power(base: PyObject, exponent: PyObject, modulus: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_power", use(base), use(exponent), use(modulus)));
}

/** `base **= exponent`; pass `Py_None` for no modulus. New reference. */
export function PyNumber_InPlacePower(base: PyObject, exponent: PyObject, modulus: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_power", use(base), use(exponent), use(modulus)));
}

/** `left + right`. New reference. */
export function PyNumber_Add(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_add", use(left), use(right)));
}

/** `left - right`. New reference. */
export function PyNumber_Subtract(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_subtract", use(left), use(right)));
}

/** `left * right`. New reference. */
export function PyNumber_Multiply(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_multiply", use(left), use(right)));
}

/** `left @ right`. New reference. */
export function PyNumber_MatrixMultiply(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_matrix_multiply", use(left), use(right)));
}

/** `left // right`. New reference. */
export function PyNumber_FloorDivide(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_floor_divide", use(left), use(right)));
}

/** `left / right`. New reference. */
export function PyNumber_TrueDivide(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_true_divide", use(left), use(right)));
}

/** `left % right`. New reference. */
export function PyNumber_Remainder(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_remainder", use(left), use(right)));
}

/** `left << right`. New reference. */
export function PyNumber_Lshift(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_lshift", use(left), use(right)));
}

/** `left >> right`. New reference. */
export function PyNumber_Rshift(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_rshift", use(left), use(right)));
}

/** `left & right`. New reference. */
export function PyNumber_And(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_and", use(left), use(right)));
}

/** `left ^ right`. New reference. */
export function PyNumber_Xor(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_xor", use(left), use(right)));
}

/** `left | right`. New reference. */
export function PyNumber_Or(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_or", use(left), use(right)));
}

/** `left += right`. New reference. */
export function PyNumber_InPlaceAdd(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_add", use(left), use(right)));
}

/** `left -= right`. New reference. */
export function PyNumber_InPlaceSubtract(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_subtract", use(left), use(right)));
}

/** `left *= right`. New reference. */
export function PyNumber_InPlaceMultiply(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_multiply", use(left), use(right)));
}

/** `left @= right`. New reference. */
export function PyNumber_InPlaceMatrixMultiply(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_matrix_multiply", use(left), use(right)));
}

/** `left //= right`. New reference. */
export function PyNumber_InPlaceFloorDivide(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_floor_divide", use(left), use(right)));
}

/** `left /= right`. New reference. */
export function PyNumber_InPlaceTrueDivide(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_true_divide", use(left), use(right)));
}

/** `left %= right`. New reference. */
export function PyNumber_InPlaceRemainder(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_remainder", use(left), use(right)));
}

/** `left <<= right`. New reference. */
export function PyNumber_InPlaceLshift(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_lshift", use(left), use(right)));
}

/** `left >>= right`. New reference. */
export function PyNumber_InPlaceRshift(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_rshift", use(left), use(right)));
}

/** `left &= right`. New reference. */
export function PyNumber_InPlaceAnd(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_and", use(left), use(right)));
}

/** `left ^= right`. New reference. */
export function PyNumber_InPlaceXor(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_xor", use(left), use(right)));
}

/** `left |= right`. New reference. */
export function PyNumber_InPlaceOr(left: PyObject, right: PyObject): PyObject | null {
  return newReference(() => binaryOperator("nb_inplace_or", use(left), use(right)));
}
