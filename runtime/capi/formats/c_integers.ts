// C's integer types: their widths, casts to them, and Python ints as them.
import { crash, describeValue } from "../../core/errors/crash.ts";
import { useInteger } from "../../core/use.ts";
import { type Integer, normalized } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";

type Signed = "char" | "short" | "int" | "long" | "long long";
export type CInteger = Signed | `unsigned ${Signed}` | "ssize_t" | "size_t";

export function bitsOf(type: CInteger): number {
  if (type.endsWith("long")) return type.endsWith("long long") ? 64 : currentProfile().sizes.long * 8;
  if (type.endsWith("size_t")) return currentProfile().sizes.pointer * 8;
  return type.endsWith("int") ? 32 : type.endsWith("short") ? 16 : 8;
}

export function isUnsigned(type: CInteger): boolean {
  return type.startsWith("unsigned") || type === "size_t";
}

export function fits(value: Integer, type: CInteger): boolean {
  const bits = bitsOf(type);
  return isUnsigned(type) ? value >= 0 && value < 2 ** bits : value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1);
}

/** Checks an integer from extension code, and wraps it as C's `(type)value` does. */
export function cast(value: unknown, type: CInteger): Integer {
  const whole = useInteger(value);
  if (fits(whole, type)) return normalized(whole);
  return normalized((isUnsigned(type) ? BigInt.asUintN : BigInt.asIntN)(bitsOf(type), BigInt(whole)));
}

/** A `double`, to which C converts any integer. */
export function useDouble(value: unknown): number {
  if (typeof value === "number") return value;
  if (typeof value === "bigint" || typeof value === "boolean") return Number(value);
  throw crash("bad-argument", `expected a C double, got ${describeValue(value)}`);
}

/** The nearest `Py_ssize_t`. Like every size, it is a `bigint` beyond 2**53. */
export function clampedSize(value: Integer): number {
  if (fits(value, "ssize_t")) return value as number;
  const limit = 1n << BigInt(bitsOf("ssize_t") - 1);
  return normalized(value < 0 ? -limit : limit - 1n) as number;
}
