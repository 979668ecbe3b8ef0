// AArch64's operands, from the decoder's text to functions that read and write them.
import * as math from "./arithmetic.ts";
import { type Getter, parseInteger, range } from "./instruction.ts";
import { FIRST_LANE, type Path } from "./path.ts";
import { signExtend, slice, splice, type Value } from "./values.ts";

export const [LINK, SP] = [30, 31];

export interface Register {
  readonly isVector: boolean;
  /** In bytes. */
  readonly size: number;
  /** For a vector that is taken as several items, the size of one. */
  readonly itemSize: number;
  /** `lane` 1 is the upper half of a 16-byte register. */
  read(path: Path, lane?: number): Value;
  write(path: Path, value: Value, upper?: Value): void;
}

function general(index: number, size: number): Register {
  return {
    isVector: false,
    size,
    itemSize: size,
    read: ({ registers }) => slice(registers[index], 0, size),
    write: ({ registers }, value) => registers[index] = slice(value, 0, size),
  };
}

function vector(index: number, size: number, itemSize: number): Register {
  const first = FIRST_LANE + index * 2;
  return {
    isVector: true,
    size,
    itemSize,
    read: ({ registers }, lane = 0) => slice(registers[first + lane], 0, Math.min(size, 8)),
    write({ registers }, value, upper = null) {
      registers[first] = slice(value, 0, Math.min(size, 8));
      registers[first + 1] = size > 8 ? upper : 0n;
    },
  };
}

/** One item of a vector. Writing it keeps the others. */
function item(index: number, size: number, position: number): Register {
  const [lane, offset] = [FIRST_LANE + index * 2 + (position * size >> 3), position * size % 8];
  return {
    isVector: false,
    size,
    itemSize: size,
    read: ({ registers }) => slice(registers[lane], offset, size),
    write: ({ registers }, value) => registers[lane] = splice(registers[lane], offset, size, value),
  };
}

const zero = (size: number): Register => ({ ...general(0, size), read: () => 0n, write: () => {} });
const SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, s: 4, w: 4, d: 8, x: 8, q: 16 };

const named = new Map<string, Register>([
  ...range(0, 31).flatMap((index): [string, Register][] => [
    [`x${index}`, general(index, 8)],
    [`w${index}`, general(index, 4)],
  ]),
  ["fp", general(29, 8)],
  ["lr", general(LINK, 8)],
  ["sp", general(SP, 8)],
  ["wsp", general(SP, 4)],
  ["xzr", zero(8)],
  ["wzr", zero(4)],
]);

export function registerNamed(name: string): Register | undefined {
  const [, letter, index, count, unit, position] = !named.has(name) &&
      /^([bhsdqvz])(\d+)(?:\.(\d*)([bhsdq])(?:\[(\d+)\])?)?$/.exec(name) || [];
  if (position) named.set(name, item(Number(index), SIZES[unit], Number(position)));
  else if (letter) {
    const size = SIZES[letter] ?? (count ? Number(count) * SIZES[unit] : 16);
    named.set(name, vector(Number(index), size, SIZES[unit] ?? size));
  }
  return named.get(name);
}

/** Splits at the commas that are not within brackets. */
export function splitOperands(text: string): string[] {
  return text.match(/(?:\[[^\]]*\]|\{[^}]*\}|[^,])+/g)?.map((each) => each.trim()) ?? [];
}

export function immediateOf(text: string | undefined): bigint | null {
  if (text === undefined || !/^#?-?(0x[\da-f]+|\d+)$/.test(text)) return null;
  return parseInteger(text.replace("#", ""));
}

const SHIFTS: Readonly<Record<string, math.Operation | undefined>> = {
  lsl: math.shiftLeft,
  lsr: math.shiftRight,
  asr: math.shiftRightSigned,
  ror: math.rotateRight,
};

/** As `sxtw` and its kin extend a value. */
export function extended(value: Value, how: string): Value {
  const size = SIZES[how[3]];
  return how[0] === "s" ? signExtend(slice(value, 0, size), size) : slice(value, 0, size);
}

/** A register or an immediate, with the shift or the extension that follows it, as an operand of `size` bytes. */
export function source(size: number, text: string, modifier?: string): Getter {
  const fixed = slice(immediateOf(text), 0, Math.min(size, 8));
  const plain: Getter = registerNamed(text)?.read ?? (() => fixed);
  if (!modifier) return plain;
  const [how, amount] = modifier.split(" ");
  const [count, shift] = [immediateOf(amount) ?? 0n, SHIFTS[how]];
  if (!shift && !/^[su]xt[bhwx]$/.test(how)) return () => null;
  return (path) => {
    const value = shift ? plain(path) : slice(extended(plain(path), how), 0, size);
    return count ? (shift ?? math.shiftLeft)(value, count, size) : value;
  };
}
