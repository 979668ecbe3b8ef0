// Python numbers as C numbers.
import type { Details } from "../../core/errors/hint.ts";
import { error, typeError, warn, worded, wording } from "../../core/errors/raise.ts";
import { floatType, intType } from "../../core/objects/builtin_types.ts";
import { type ExceptionName, exceptionTypes } from "../../core/objects/exception.ts";
import type { Obj } from "../../core/objects/object.ts";
import { FloatObj, int, type Integer, IntObj } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { qualifiedIfShown } from "../types/names.ts";

/** What the messages about a special method's wrong result can name. */
export function wrongResult({ type }: Obj, method: string, result: Obj): Details {
  return {
    method,
    type: type.tp_name,
    qualified: qualifiedIfShown(type),
    result: result.type.tp_name,
    resultQualified: qualifiedIfShown(result.type),
  };
}

/** Checks what `__index__` or `__int__` returned. */
export function intFromSlot(object: Obj, method: string, result: Obj): IntObj {
  if (!(result instanceof IntObj)) throw worded("returned-non-int", wrongResult(object, method, result));
  if (result.type === intType) return result;
  warn(exceptionTypes.DeprecationWarning, wording("returned-int-subclass", wrongResult(object, method, result))[1]);
  return int(result.value);
}

/** `operator.index`, which lets a subclass of `int` through. */
export function asIndex(object: Obj): IntObj {
  if (object instanceof IntObj) return object;
  const { slots, tp_name } = object.type;
  if (!slots.nb_index) throw typeError(`'${tp_name}' object cannot be interpreted as an integer`);
  return intFromSlot(object, "__index__", slots.nb_index(object));
}

/** `PyNumber_AsSsize_t`. Without an exception to raise, a value that is too large is clamped. */
export function asSize(object: Obj, onOverflow: ExceptionName | null): number {
  const { value } = asIndex(object);
  const limit = 2 ** (currentProfile().sizes.pointer * 8 - 1);
  if (value >= -limit && value < limit) return Number(value);
  if (!onOverflow) return value < 0 ? -limit : limit;
  throw error(onOverflow, `cannot fit '${object.type.tp_name}' into an index-sized integer`);
}

/** Checks that a value fits a C integer type, such as `long`, `ssize_t` or `unsigned long long`. */
export function toCInteger(value: Integer, cType: string): Integer {
  const { sizes } = currentProfile();
  const isLongLong = cType.endsWith("long long");
  const bytes = isLongLong ? 8 : cType.endsWith("long") ? sizes.long : cType.endsWith("int") ? 4 : sizes.pointer;
  const isUnsigned = cType.startsWith("unsigned") || cType === "size_t";
  if (isUnsigned && value < 0) {
    const target = cType === "size_t" ? "value to size_t" : isLongLong ? "int to unsigned" : "value to unsigned int";
    throw error("OverflowError", `can't convert negative ${target}`);
  }
  const limit = 2 ** (bytes * 8 - (isUnsigned ? 0 : 1));
  if (value >= -limit && value < limit) return value;
  throw error("OverflowError", isLongLong ? "int too big to convert" : `Python int too large to convert to C ${cType}`);
}

export function integerAsDouble(value: Integer): number {
  if (Number.isFinite(Number(value))) return Number(value);
  throw error("OverflowError", "int too large to convert to float");
}

/** `PyFloat_AsDouble`. */
export function asDouble(object: Obj): number {
  if (object instanceof FloatObj) return object.value;
  return doubleFromSlots(object);
}

export function doubleFromSlots(object: Obj): number {
  const { slots, tp_name } = object.type;
  if (!slots.nb_float) {
    if (slots.nb_index) return integerAsDouble(asIndex(object).value);
    throw typeError(`must be real number, not ${tp_name}`);
  }
  const result = slots.nb_float(object);
  if (!(result instanceof FloatObj)) throw worded("returned-non-float", wrongResult(object, "__float__", result));
  if (result.type !== floatType) {
    warn(exceptionTypes.DeprecationWarning, wording("returned-float-subclass", wrongResult(object, "", result))[1]);
  }
  return result.value;
}
