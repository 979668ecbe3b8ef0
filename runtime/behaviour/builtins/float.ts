import { error, notEmulated, typeError, worded } from "../../core/errors/raise.ts";
import { floatType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import {
  FloatObj,
  int,
  type Integer,
  IntObj,
  None,
  normalized,
  NotImplemented,
  str,
  tuple,
} from "../../core/objects/values.ts";
import { compareValues, HASH_MODULUS, hashInteger } from "../protocols/compare.ts";
import { doubleFromSlots, integerAsDouble } from "../protocols/convert.ts";
import { repr } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { checkArgumentCount, checkNoKeywords, describe } from "./describe.ts";
import { numberText } from "./int.ts";

/** Both languages print the shortest digits that read back; they differ in when they use an exponent. */
function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e16) return value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

/** `float(object)`. */
export function toFloat(object: Obj): FloatObj {
  const { slots, tp_name } = object.type;
  if (object.type === floatType) return object as FloatObj;
  if (slots.nb_float || slots.nb_index) return new FloatObj(doubleFromSlots(object));
  const text = numberText(object)?.trim().toLowerCase().replace(/(?<=\d)_(?=\d)/g, "");
  if (text === undefined) throw typeError(`float() argument must be a string or a real number, not '${tp_name}'`);
  if (!/^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)$/.test(text)) {
    throw error("ValueError", `could not convert string to float: ${repr(object)}`);
  }
  return new FloatObj(Number(text.replace(/inf(inity)?/, "Infinity")));
}

export function truncate(value: number): IntObj {
  if (Number.isNaN(value)) throw error("ValueError", "cannot convert float NaN to integer");
  if (!Number.isFinite(value)) throw error("OverflowError", "cannot convert float infinity to integer");
  return int(Math.trunc(value));
}

/** A float hashes as the fraction that it is, so that equal numbers of any type hash alike. */
function hashFloat(value: number): Integer {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 0 : Math.sign(value) * 314159;
  let [numerator, halvings] = [value, 0];
  for (; !Number.isInteger(numerator); halvings++) numerator *= 2;
  // Modulo 2**61 - 1, halving is multiplying by 2**60.
  return hashInteger(normalized((BigInt(numerator) << BigInt(60 * halvings % 61)) % HASH_MODULUS));
}

function arithmetic(operate: (left: number, right: number) => number | Obj): (left: Obj, right: Obj) => Obj {
  return (left, right) => {
    const [a, b] = [left, right].map((each) =>
      each instanceof FloatObj ? each.value : each instanceof IntObj ? integerAsDouble(each.value) : null
    );
    if (a === null || b === null) return NotImplemented;
    const result = operate(a, b);
    return typeof result === "number" ? new FloatObj(result) : result;
  };
}

function divide(left: number, right: number, operation: string): [number, number] {
  if (!right) throw worded("zero-division", { operation });
  const truncated = left % right;
  const remainder = !truncated ? Math.sign(right) * 0 : truncated < 0 !== right < 0 ? truncated + right : truncated;
  return [Math.round((left - remainder) / right), remainder];
}

function power(base: number, exponent: number): number {
  if (base === 0 && exponent < 0) throw worded("zero-power");
  if (base < 0 && exponent % 1) throw notEmulated("complex numbers");
  const result = base === 1 ? 1 : base ** exponent;
  if (Math.abs(result) === Infinity && Number.isFinite(base + exponent)) {
    throw error("OverflowError", "(34, 'Numerical result out of range')");
  }
  return result;
}

describe<FloatObj>(floatType, () => ({
  instantiate: (type) => new FloatObj(0, type),
  slots: {
    tp_new(type, args, keywords) {
      if (type.slots.tp_init === floatType.slots.tp_init) checkNoKeywords("float", keywords);
      checkArgumentCount("float", args, 0, 1);
      const result = toFloat(args[0] ?? int(0));
      return type === floatType ? result : Object.assign(genericNew(type), { value: result.value });
    },
    tp_repr: (self) => str(formatFloat(self.value)),
    tp_hash: (self) => hashFloat(self.value),
    tp_richcompare: (self, other, comparison) =>
      other instanceof FloatObj || other instanceof IntObj
        ? compareValues(self.value, other.value, comparison)
        : NotImplemented,
    nb_add: arithmetic((a, b) => a + b),
    nb_subtract: arithmetic((a, b) => a - b),
    nb_multiply: arithmetic((a, b) => a * b),
    nb_true_divide: arithmetic((a, b) => (divide(a, b, "float division by zero"), a / b)),
    nb_floor_divide: arithmetic((a, b) => divide(a, b, "float floor division by zero")[0]),
    nb_remainder: arithmetic((a, b) => divide(a, b, "float modulo by zero")[1]),
    nb_divmod: arithmetic((a, b) => tuple(divide(a, b, "float divmod()").map((part) => new FloatObj(part)))),
    nb_power(left, right, modulus) {
      if (modulus !== None) throw typeError("pow() 3rd argument not allowed unless all arguments are integers");
      return arithmetic(power)(left, right);
    },
    nb_negative: (self) => new FloatObj(-self.value),
    nb_positive: (self) => new FloatObj(self.value),
    nb_absolute: (self) => new FloatObj(Math.abs(self.value)),
    nb_bool: (self) => self.value !== 0,
    nb_int: (self) => truncate(self.value),
    nb_float: (self) => new FloatObj(self.value),
  },
}));
