// Integer operations and the condition flags, which both processors share.
import { Area, areaOf } from "../addresses.ts";
import { add, Besides, isPointer, join, Pointers, slice, SomeBytes, spread, type Value } from "./values.ts";

/** The low four bits are the flags, and the next four say which of them are known. */
export type Flags = number;
export const Flag = { NEGATIVE: 8, ZERO: 4, CARRY: 2, OVERFLOW: 1 } as const;
export const UNKNOWN_FLAGS: Flags = 0;
export const ALL_KNOWN: Flags = 0xf0;

/** True, false, or unknown. */
export type Maybe = boolean | null;
export type Operation = (a: Value, b: Value, size: number) => Value;

export function joinFlags(a: Flags, b: Flags): Flags {
  const known = (a & b) >> 4 & ~(a ^ b) & 0xf;
  return known << 4 | a & known;
}

/** Whether a test of the flags holds, whatever the unknown ones are. */
export function holds(flags: Flags, test: (flags: number) => unknown): Maybe {
  const unknown = ~flags >> 4 & 0xf;
  const outcome = Boolean(test(flags));
  for (let guess = unknown; guess; guess = guess - 1 & unknown) {
    if (Boolean(test(flags | guess)) !== outcome) return null;
  }
  return outcome;
}

/** A processor's conditions: each one's name, its opposite's, and the test. */
export type Conditions = readonly (readonly [yes: string, no: string, test: (flags: number) => unknown])[];
/** How an instruction sets the flags. */
export type FlagRule = (a: Value, b: Value, size: number, result: Value) => Flags;

export const ofResult: FlagRule = (_, __, size, result) => flagsOfResult(result, size);

export function isLess(flags: number): boolean {
  return Boolean(flags & Flag.NEGATIVE) !== Boolean(flags & Flag.OVERFLOW);
}

export function conditionIn(conditions: Conditions, name: string): (state: { flags: Flags }) => Maybe {
  const [yes, , test] = conditions.find(([yes, no]) => name === yes || name === no) ?? [];
  if (!test) return () => null;
  const wanted = name === yes ? test : (flags: number) => !test(flags);
  return ({ flags }) => holds(flags, wanted);
}

export function isZero(value: Value): Maybe {
  if (typeof value === "bigint") return value === 0n;
  const isNeverZero = value instanceof SomeBytes ? value.bits : value && value.besides === Besides.NOTHING;
  return isNeverZero ? false : null;
}

function isNegative(value: bigint, size: number): boolean {
  return value >> BigInt(size * 8 - 1) !== 0n;
}

/** After a logical operation, which clears the carry and the overflow. */
export function flagsOfResult(result: Value, size: number): Flags {
  if (typeof result !== "bigint") return (Flag.CARRY | Flag.OVERFLOW | (isZero(result) === null ? 0 : Flag.ZERO)) << 4;
  return ALL_KNOWN | (result === 0n ? Flag.ZERO : isNegative(result, size) ? Flag.NEGATIVE : 0);
}

export function flagsOfSum(a: Value, b: Value, size: number): Flags {
  if (typeof a !== "bigint" || typeof b !== "bigint") return UNKNOWN_FLAGS;
  const sum = BigInt.asUintN(size * 8, a + b);
  const overflows = isNegative((a ^ sum) & (b ^ sum), size);
  return flagsOfResult(sum, size) | (sum < a ? Flag.CARRY : 0) | (overflows ? Flag.OVERFLOW : 0);
}

/** The interpreter may give one object twice, such as a small int, where each result gets an address of its own here. */
function mayBeOneObject(a: bigint, b: bigint): boolean {
  const areas = [areaOf(Number(a)), areaOf(Number(b))];
  return a !== b && areas.includes(Area.FOREIGN) &&
    areas.every((area) => area === Area.FOREIGN || area === Area.IMPORTS);
}

/** The carry is x86's: set by a borrow. */
export function flagsOfDifference(a: Value, b: Value, size: number): Flags {
  if (b === 0n) return flagsOfResult(a, size);
  if (typeof a !== "bigint" || typeof b !== "bigint" || mayBeOneObject(a, b)) return UNKNOWN_FLAGS;
  const difference = BigInt.asUintN(size * 8, a - b);
  const overflows = isNegative((a ^ b) & (a ^ difference), size);
  return flagsOfResult(difference, size) | (a < b ? Flag.CARRY : 0) | (overflows ? Flag.OVERFLOW : 0);
}

/** An operation whose result is known only where both operands are. `compute` gives null where it is undefined. */
export function exact(compute: (a: bigint, b: bigint, bits: number) => bigint | null): Operation {
  return (a, b, size) => {
    const result = typeof a === "bigint" && typeof b === "bigint" ? compute(a, b, size * 8) : null;
    return result === null ? null : BigInt.asUintN(size * 8, result);
  };
}

/** Masking and tagging leave a pointer near where it was. */
function bitwise(compute: (a: bigint, b: bigint) => bigint): Operation {
  const onKnown = exact(compute);
  return (a, b, size) => onKnown(a, b, size) ?? (a instanceof Pointers && !isPointer(b) ? spread(a) : null);
}

const maskBits = bitwise((a, b) => a & b);
const setBits = bitwise((a, b) => a | b);

export const plus: Operation = (a, b, size) => slice(add(a, b), 0, size);
export const minus: Operation = (a, b, size) => {
  if (typeof b !== "bigint") return b instanceof Pointers || size < 8 ? null : spread(a);
  return typeof a !== "bigint" && isPointer(b) ? null : plus(a, BigInt.asUintN(64, -b), size);
};
export const and: Operation = (a, b, size) => {
  if (a === 0n || b === 0n) return 0n;
  if (a instanceof SomeBytes && typeof b === "bigint" && (a.mask & b) === b) return a.bits & b;
  return a instanceof Pointers && typeof b === "bigint" && !isNegative(b, 8) ? null : maskBits(a, b, size);
};
export const or: Operation = (a, b, size) => a === 0n ? b : b === 0n ? a : setBits(a, b, size);
export const xor: Operation = exact((a, b) => a ^ b);
export const times: Operation = (a, b, size) => a === 0n || b === 0n ? 0n : multiply(a, b, size);
const multiply = exact((a, b) => a * b);

const countOf = (count: bigint, bits: number): bigint => count & (bits === 64 ? 63n : 31n);
export const shiftLeft: Operation = exact((a, b, bits) => a << countOf(b, bits));
export const shiftRight: Operation = exact((a, b, bits) => a >> countOf(b, bits));
export const shiftRightSigned: Operation = exact((a, b, bits) => BigInt.asIntN(bits, a) >> countOf(b, bits));
export const rotateRight: Operation = exact((a, b, bits) => {
  const count = b % BigInt(bits);
  return a >> count | a << BigInt(bits) - count;
});

export function not(value: Value, size: number): Value {
  return typeof value === "bigint" ? BigInt.asUintN(size * 8, ~value) : null;
}

export function choose(condition: Maybe, yes: Value, no: Value): Value {
  return condition === null ? join(yes, no) : condition ? yes : no;
}
