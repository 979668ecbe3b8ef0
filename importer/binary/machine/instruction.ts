// What the evaluator needs of a processor: its instructions as functions on a path, and its calling convention.
import type { Maybe } from "./arithmetic.ts";
import type { Path } from "./path.ts";
import type { Value } from "./values.ts";

export type Effect = (path: Path) => void;
export type Getter = (path: Path) => Value;

export interface Instruction {
  readonly size: number;
  /** `padding` does nothing, and `trap` never goes on. */
  readonly flow: "next" | "padding" | "jump" | "call" | "return" | "trap";
  readonly run: Effect | null;
  /** Where a jump or a call goes. */
  readonly target: number | Getter | null;
  /** For a jump that may not be taken. */
  readonly condition: ((path: Path) => Maybe) | null;
}

export function instruction(size: number, flow: Instruction["flow"], more: Partial<Instruction> = {}): Instruction {
  return { size, flow, run: more.run ?? null, target: more.target ?? null, condition: more.condition ?? null };
}

/** An instruction as the decoder spells it. */
export interface Decoded {
  readonly address: number;
  readonly size: number;
  readonly mnemonic: string;
  readonly operands: string;
  /** The names of the registers that it writes. It decodes again, so only unmodelled instructions ask. */
  written(): string[];
}

/** Registers are numbered as in `Path.registers`. */
export interface Convention {
  readonly stackPointer: number;
  readonly result: number;
  /** The second half of a result of two words. */
  readonly secondResult: number;
  readonly arguments: readonly number[];
  /** Those that a function leaves as it found them. */
  readonly preserved: readonly number[];
  /** How many bytes a call pushes. */
  readonly returnAddressSize: number;
}

export function range(start: number, end: number): number[] {
  return Array.from({ length: end - start }, (_, index) => start + index);
}

/** A number as the decoder spells it, such as `-0x10`, wrapped to 64 bits. */
export function parseInteger(text: string): bigint {
  return BigInt.asUintN(64, text[0] === "-" ? -BigInt(text.slice(1)) : BigInt(text));
}

/** Gives each of some names, apart by spaces, the same entry in a table. */
export function named<T>(table: Readonly<Record<string, T>>): ReadonlyMap<string, T> {
  return new Map(Object.entries(table).flatMap(([names, entry]) => names.split(" ").map((name) => [name, entry])));
}
