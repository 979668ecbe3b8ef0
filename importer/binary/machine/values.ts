// What the evaluator knows of a register or of eight bytes of memory. Null is "unknown".
import { Area, areaOf, BLOCK_SIZE } from "../addresses.ts";

/** A word of which only some bytes are known, such as an `int` and the padding after it. */
export class SomeBytes {
  constructor(readonly bits: bigint, readonly mask: bigint) {}
}

/** What a pointer may be besides its known targets. Later ones include earlier ones. */
export const Besides = { NOTHING: 0, NULL: 1, ANYTHING: 2 } as const;

/** A pointer that is not known exactly. Keeping its targets is what lets a store through it spoil them. */
export class Pointers {
  /** With `spreads`, it may point anywhere from a target to the end of that target's block. */
  constructor(readonly targets: readonly number[], readonly besides: number, readonly spreads: boolean) {}

  /** Whether it may also point somewhere unknown. */
  get isOpen(): boolean {
    return this.besides === Besides.ANYTHING;
  }
}

export type Value = bigint | SomeBytes | Pointers | null;

/** An unknown word that comes from the interpreter. A call through it does not count as one of the library's own code. */
export const THEIRS: Value = new SomeBytes(0n, 0n);

const MASKS = Array.from({ length: 9 }, (_, size) => (1n << BigInt(size * 8)) - 1n);
const MOST_TARGETS = 4;

export function isPointer(value: Value): value is bigint {
  if (typeof value !== "bigint") return false;
  const area = areaOf(Number(value));
  return area >= Area.IMAGE && area <= Area.FOREIGN;
}

/** The one address that a pointer can be used as: a use of NULL would not go on. */
export function addressOf(value: Value): number | null {
  if (typeof value === "bigint") return Number(value);
  const isSingle = value instanceof Pointers && value.targets.length === 1 && !value.spreads && !value.isOpen;
  return isSingle ? value.targets[0] : null;
}

export function targetsOf(value: Value): readonly number[] {
  return value instanceof Pointers ? value.targets : isPointer(value) ? [Number(value)] : [];
}

function maskOf(value: Value): bigint {
  return typeof value === "bigint" ? MASKS[8] : value instanceof SomeBytes ? value.mask : 0n;
}

function bitsOf(value: Value): bigint {
  return typeof value === "bigint" ? value : value instanceof SomeBytes ? value.bits : 0n;
}

function known(bits: bigint, mask: bigint, size = 8): Value {
  return mask === MASKS[size] ? bits : mask ? new SomeBytes(bits & mask, mask) : null;
}

/** `size` bytes of a word, from byte `offset`. */
export function slice(value: Value, offset: number, size: number): Value {
  if (size === 8 || value === null) return value;
  const shift = BigInt(offset * 8);
  if (typeof value === "bigint") return value >> shift & MASKS[size];
  return known(bitsOf(value) >> shift & MASKS[size], maskOf(value) >> shift & MASKS[size], size);
}

/** A word with `size` of its bytes replaced. */
export function splice(word: Value, offset: number, size: number, part: Value): Value {
  if (size === 8) return part;
  const shift = BigInt(offset * 8);
  const hole = MASKS[size] << shift;
  return known(
    bitsOf(word) & ~hole | bitsOf(part) << shift & hole,
    maskOf(word) & ~hole | maskOf(part) << shift & hole,
  );
}

export function signExtend(value: Value, size: number): Value {
  if (size === 8) return value;
  return typeof value === "bigint" ? BigInt.asUintN(64, BigInt.asIntN(size * 8, value)) : null;
}

export function isSame(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a instanceof SomeBytes) return b instanceof SomeBytes && a.bits === b.bits && a.mask === b.mask;
  return a instanceof Pointers && b instanceof Pointers && a.besides === b.besides && a.spreads === b.spreads &&
    a.targets.length === b.targets.length && a.targets.every((target, index) => target === b.targets[index]);
}

function besidesOf(value: Value): number {
  if (value instanceof Pointers) return value.besides;
  return value === 0n ? Besides.NULL : isPointer(value) ? Besides.NOTHING : Besides.ANYTHING;
}

function blockOf(address: number): number {
  return areaOf(address) === Area.IMAGE ? 0 : Math.floor(address / BLOCK_SIZE);
}

function joinPointers(a: Value, b: Value): Pointers {
  let targets = [...new Set([...targetsOf(a), ...targetsOf(b)])].sort((x, y) => x - y);
  const spreads = targets.length > MOST_TARGETS || a instanceof Pointers && a.spreads ||
    b instanceof Pointers && b.spreads;
  // Keeping the lowest target of each block is what makes a loop's pointer settle.
  if (spreads) targets = targets.filter((each, at, all) => !at || blockOf(each) !== blockOf(all[at - 1]));
  return new Pointers(targets.slice(0, 2 * MOST_TARGETS), Math.max(besidesOf(a), besidesOf(b)), spreads);
}

function commonBytes(a: Value, b: Value): Value {
  const differing = bitsOf(a) ^ bitsOf(b);
  let mask = maskOf(a) & maskOf(b);
  for (let byte = 0xffn; byte <= mask; byte <<= 8n) if (differing & byte) mask &= ~byte;
  return known(bitsOf(a), mask);
}

/** What is known of a value that is either of two. It is `a` itself where `b` adds nothing. */
export function join(a: Value, b: Value): Value {
  if (a === b) return a;
  const isAboutPointers = a instanceof Pointers || b instanceof Pointers || isPointer(a) || isPointer(b);
  const joined = isAboutPointers ? joinPointers(a, b) : a === null || b === null ? null : commonBytes(a, b);
  return isSame(a, joined) ? a : joined;
}

/** A pointer that has moved by an unknown amount. */
export function spread(value: Value): Value {
  const targets = targetsOf(value);
  return targets.length ? new Pointers(targets, besidesOf(value), true) : null;
}

export function add(a: Value, b: Value): Value {
  if (typeof b !== "bigint") return typeof a === "bigint" && !isPointer(a) ? add(b, a) : spread(a) ?? spread(b);
  if (typeof a === "bigint") return BigInt.asUintN(64, a + b);
  if (b === 0n || a === THEIRS && !isPointer(b)) return a;
  if (isPointer(b)) return spread(b);
  if (!(a instanceof Pointers)) return null;
  // What a spread pointer already covers needs no new value, so that a loop settles.
  const step = Number(BigInt.asIntN(64, b));
  return a.spreads ? a : new Pointers(a.targets.map((target) => target + step), a.besides, false);
}
