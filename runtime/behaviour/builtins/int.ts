import { error, noMemory, typeError, worded } from "../../core/errors/raise.ts";
import { boolType, floatType, intType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import {
  bool,
  False,
  FloatObj,
  int,
  IntObj,
  None,
  NotImplemented,
  str,
  StrObj,
  tuple,
} from "../../core/objects/values.ts";
import { bytesOf } from "../protocols/buffer.ts";
import { compareValues, hashInteger, isTrue } from "../protocols/compare.ts";
import { asIndex, integerAsDouble, intFromSlot } from "../protocols/convert.ts";
import { repr } from "../protocols/text.ts";
import { allocateAndSetUp, raw } from "../types/construct.ts";
import { checkArgumentCount, checkNoKeywords, checkTotalCount, describe } from "./describe.ts";

/** Results with more bits than this are a `MemoryError`, and not a long wait. */
const MAX_BITS = 2n ** 24n;
const PREFIXES: Record<string, number> = { "0x": 16, "0o": 8, "0b": 2 };

function validBase(base: number): number {
  if (base !== 0 && (base < 2 || base > 36)) throw error("ValueError", "int() base must be >= 2 and <= 36, or 0");
  return base;
}

/** `int(text, base)`. `source` is what the error shows. */
export function parseInteger(text: string, base: number, source: Obj = str(text)): IntObj {
  validBase(base);
  const [, sign, body] = /^\s*([+-]?)(.*?)\s*$/s.exec(text.toLowerCase())!;
  const prefixed = PREFIXES[body.slice(0, 2)];
  const radix = base || prefixed || 10;
  const digits = prefixed === radix ? body.slice(2).replace(/^_/, "") : body;
  const values = [...digits.replaceAll("_", "")].map((digit) => parseInt(digit, radix));
  const isOldOctal = base === 0 && !prefixed && /^0.*[1-9]/.test(digits);
  if (!/^[0-9a-z]+(_[0-9a-z]+)*$/.test(digits) || values.some(Number.isNaN) || isOldOctal) {
    throw error("ValueError", `invalid literal for int() with base ${base}: ${repr(source)}`);
  }
  const magnitude = values.reduce((sum, digit) => sum * BigInt(radix) + BigInt(digit), 0n);
  return int(sign === "-" ? -magnitude : magnitude);
}

/** The text of a `str` or of a bytes-like object. */
export function numberText(object: Obj): string | null {
  if (object instanceof StrObj) return object.value;
  return object.type.slots.bf_getbuffer ? new TextDecoder("latin1").decode(bytesOf(object)) : null;
}

/** `int(object)`. */
export function toInt(object: Obj): IntObj {
  const { slots, tp_name } = object.type;
  if (object.type === intType) return object as IntObj;
  if (slots.nb_int) return intFromSlot(object, "__int__", slots.nb_int(object));
  if (slots.nb_index) return int(asIndex(object).value);
  const text = numberText(object);
  if (text !== null) return parseInteger(text, 10, object);
  throw typeError(`int() argument must be a string, a bytes-like object or a real number, not '${tp_name}'`);
}

function arithmetic(operate: (left: bigint, right: bigint) => bigint | Obj): (left: Obj, right: Obj) => Obj {
  return (left, right) => {
    if (!(left instanceof IntObj && right instanceof IntObj)) return NotImplemented;
    const result = operate(BigInt(left.value), BigInt(right.value));
    return typeof result === "bigint" ? int(result) : result;
  };
}

/** Python rounds the quotient down, where JavaScript rounds it towards zero. */
function divide(left: bigint, right: bigint, operation = "integer division or modulo by zero"): [bigint, bigint] {
  if (!right) throw worded("zero-division", { operation });
  const remainder = (left % right + right) % right;
  return [(left - remainder) / right, remainder];
}

function shiftCount(count: bigint): bigint {
  if (count < 0) throw error("ValueError", "negative shift count");
  return count;
}

function modularInverse(value: bigint, modulus: bigint): bigint {
  let [a, b, x, y] = [value, modulus, 1n, 0n];
  while (b) [a, b, x, y] = [b, a % b, y, x - a / b * y];
  if (a !== 1n) throw error("ValueError", "base is not invertible for the given modulus");
  return x;
}

function modularPower(base: bigint, exponent: bigint, modulus: bigint): bigint {
  if (!modulus) throw error("ValueError", "pow() 3rd argument cannot be 0");
  const size = modulus < 0 ? -modulus : modulus;
  let factor = exponent < 0 ? modularInverse(divide(base, size)[1], size) : base;
  let result = 1n;
  for (let rest = exponent < 0 ? -exponent : exponent; rest; rest >>= 1n) {
    if (rest & 1n) result = result * factor % size;
    factor = factor * factor % size;
  }
  return divide(result, modulus)[1];
}

function power(left: Obj, right: Obj, modulus: Obj): Obj {
  if (modulus !== None && !(modulus instanceof IntObj)) return NotImplemented;
  return arithmetic((base, exponent) => {
    if (modulus instanceof IntObj) return modularPower(base, exponent, BigInt(modulus.value));
    if (exponent < 0) return floatType.slots.nb_power!(left, right, None);
    if (BigInt(bitLength(base) - 1) * exponent > MAX_BITS) throw noMemory();
    return base ** exponent;
  })(left, right);
}

function bitLength(value: bigint): number {
  return value ? (value < 0 ? -value : value).toString(2).length : 0;
}

const exact = (self: IntObj): Obj => self.type === intType ? self : int(self.value);

describe<IntObj>(intType, () => ({
  instantiate: (type) => raw(new IntObj(0, type)),
  slots: {
    tp_new(type, args, keywords) {
      if (type === intType && !keywords?.size) checkArgumentCount("int", args, 0, 2);
      checkTotalCount("int", args, keywords, 2);
      const unknown = [...keywords?.keys() ?? []].find((name) => name !== "base");
      if (unknown) throw typeError(`int() got an unexpected keyword argument '${unknown}'`);
      if (keywords?.size && !args.length) throw typeError("int() missing string argument");
      const [source = int(0), base = keywords?.get("base")] = args;
      const radix = base && validBase(Number(asIndex(base).value));
      const text = base && numberText(source);
      if (text === null) throw typeError("int() can't convert non-string with explicit base");
      const result = base ? parseInteger(text!, radix!, source) : toInt(source);
      return type === intType ? result : Object.assign(allocateAndSetUp(type), { value: result.value });
    },
    tp_repr: (self) => str(String(self.value)),
    tp_hash: (self) => hashInteger(self.value),
    tp_richcompare: (self, other, comparison) =>
      other instanceof IntObj ? compareValues(self.value, other.value, comparison) : NotImplemented,
    nb_add: arithmetic((a, b) => a + b),
    nb_subtract: arithmetic((a, b) => a - b),
    nb_multiply: arithmetic((a, b) => a * b),
    nb_floor_divide: arithmetic((a, b) => divide(a, b)[0]),
    nb_remainder: arithmetic((a, b) => divide(a, b, "integer modulo by zero")[1]),
    nb_divmod: arithmetic((a, b) => tuple(divide(a, b).map(int))),
    nb_true_divide: arithmetic((
      a,
      b,
    ) => (divide(a, b, "division by zero"), new FloatObj(integerAsDouble(a) / integerAsDouble(b)))),
    nb_power: power,
    nb_lshift: arithmetic((a, b) => {
      if (shiftCount(b) > MAX_BITS && a) throw noMemory();
      return a && a << b;
    }),
    nb_rshift: arithmetic((a, b) => a >> shiftCount(b)),
    nb_and: arithmetic((a, b) => a & b),
    nb_or: arithmetic((a, b) => a | b),
    nb_xor: arithmetic((a, b) => a ^ b),
    nb_negative: (self) => int(-self.value),
    nb_positive: exact,
    nb_absolute: ({ value }) => int(value < 0 ? -value : value),
    nb_invert: (self) => int(~BigInt(self.value)),
    // In a zeroed int, the sign says positive.
    nb_bool: (self) => self.value !== 0 || Boolean(self.extras?.isRaw),
    nb_int: exact,
    nb_index: exact,
    nb_float: (self) => new FloatObj(integerAsDouble(self.value)),
  },
  methods: { bit_length: [0, 0, (self) => int(bitLength(BigInt(self.value)))] },
  getters: { real: exact, imag: () => int(0) },
}));

function logical(field: "nb_and" | "nb_or" | "nb_xor"): (left: Obj, right: Obj) => Obj {
  return (left, right) => {
    const result = intType.slots[field]!(left, right);
    return left.type === boolType && right.type === boolType ? bool(isTrue(result)) : result;
  };
}

describe<IntObj>(boolType, () => ({
  slots: {
    tp_new(_, args, keywords) {
      checkNoKeywords("bool", keywords);
      checkArgumentCount("bool", args, 0, 1);
      return bool(isTrue(args[0] ?? False));
    },
    tp_repr: (self) => str(self.value ? "True" : "False"),
    nb_and: logical("nb_and"),
    nb_or: logical("nb_or"),
    nb_xor: logical("nb_xor"),
  },
}));
