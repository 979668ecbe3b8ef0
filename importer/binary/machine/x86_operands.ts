// x86-64's operands, from the decoder's text to functions that read and write them.
import { times } from "./arithmetic.ts";
import { type Decoded, type Getter, parseInteger, range } from "./instruction.ts";
import { FIRST_LANE, type Path } from "./path.ts";
import { add, slice, splice, type Value } from "./values.ts";

export const [RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI] = range(0, 8);
const LANES = 4;

export interface Operand {
  readonly kind: "register" | "vector" | "memory" | "immediate" | "other";
  /** In bytes. */
  readonly size: number;
  /** `lane` picks eight bytes of a wider operand. */
  read(path: Path, lane?: number): Value;
  write(path: Path, value: Value, lane?: number): void;
  readonly address?: Getter;
}

/** What is not modelled, such as a mask or an x87 register, holds nothing that is known. */
const OTHER: Operand = { kind: "other", size: 8, read: () => null, write: () => {} };

export function register(index: number, size = 8, offset = 0): Operand {
  return {
    kind: "register",
    size,
    read: ({ registers }) => slice(registers[index], offset, size),
    // Writing 32 bits clears the rest, and writing fewer keeps it.
    write: size >= 4
      ? ({ registers }, value) => registers[index] = slice(value, 0, size)
      : ({ registers }, value) => registers[index] = splice(registers[index], offset, size, value),
  };
}

function vector(index: number, size: number): Operand {
  const first = FIRST_LANE + index * LANES;
  return {
    kind: "vector",
    size,
    read: ({ registers }, lane = 0) => lane < LANES ? registers[first + lane] : null,
    write: ({ registers }, value, lane = 0) => void (lane < LANES && (registers[first + lane] = value)),
  };
}

export const REGISTERS: ReadonlyMap<string, Operand> = new Map([
  ...["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"].flatMap((name, index): [string, Operand][] => [
    [`r${name}`, register(index)],
    [`e${name}`, register(index, 4)],
    [name, register(index, 2)],
    [`${name.replace("x", "")}l`, register(index, 1)],
    ...index < 4 ? [[`${name[0]}h`, register(index, 1, 1)] as [string, Operand]] : [],
  ]),
  ...range(8, 16).flatMap((index) =>
    ["b", "w", "d", ""].map((suffix, log): [string, Operand] => [`r${index}${suffix}`, register(index, 1 << log)])
  ),
  ...range(0, 16).flatMap((index) =>
    ["x", "y", "z"].map((letter, log): [string, Operand] => [`${letter}mm${index}`, vector(index, 16 << log)])
  ),
]);

const SIZES: Readonly<Record<string, number>> = {
  byte: 1,
  word: 2,
  dword: 4,
  qword: 8,
  tbyte: 10,
  xword: 10,
  xmmword: 16,
  ymmword: 32,
  zmmword: 64,
};

function addressFrom(text: string, { address, size }: Decoded): Getter {
  // The commonest form that cannot be shared.
  if (/^rip \+ 0x[\da-f]+$/.test(text)) {
    const target = BigInt(address + size + Number(text.slice("rip + ".length)));
    return () => target;
  }
  let displacement = 0n;
  const parts: Getter[] = [];
  for (const term of text.replace(" - ", " + -").split(" + ")) {
    const [name, scale] = term.split("*");
    const { read } = REGISTERS.get(name) ?? OTHER;
    if (name === "rip") displacement += BigInt(address + size);
    else if (/^[-\d]/.test(name)) displacement += parseInteger(name);
    else if (!scale) parts.push(read);
    else parts.push((path) => times(read(path), BigInt(scale), 8));
  }
  const fixed = BigInt.asUintN(64, displacement);
  const [base, index] = parts;
  if (!base) return () => fixed;
  return index ? (path) => add(add(base(path), fixed), index(path)) : (path) => add(base(path), fixed);
}

function memory(text: string, decoded: Decoded): Operand {
  const size = SIZES[text.slice(0, text.indexOf(" "))] ?? 8;
  const part = Math.min(size, 8);
  // `fs` and `gs` lead to a thread's own data.
  const address: Getter = /[fg]s:/.test(text)
    ? () => null
    : addressFrom(text.slice(text.indexOf("[") + 1, text.indexOf("]")), decoded);
  const laneAt = (path: Path, lane?: number): Value => lane ? add(address(path), BigInt(lane * 8)) : address(path);
  return {
    kind: "memory",
    size,
    address,
    read: (path, lane) => path.load(laneAt(path, lane), part),
    write: (path, value, lane) => path.store(laneAt(path, lane), part, slice(value, 0, part)),
  };
}

function immediate(text: string, size: number): Operand {
  const value = slice(parseInteger(text), 0, Math.min(size, 8));
  return { kind: "immediate", size, read: () => value, write: OTHER.write };
}

/** The memory operands that mean the same at any address, by their text. Far fewer differ than instructions do. */
const commonMemory = new Map<string, Operand>();
const MOST_COMMON = 2 ** 12;

function operandFrom(text: string, decoded: Decoded, first?: Operand): Operand {
  const known = REGISTERS.get(text) ?? commonMemory.get(text) ?? REGISTERS.get(text.split(" {")[0]);
  if (known) return known;
  if (!text.includes("[")) return /^-?(0x[\da-f]+|\d+)$/.test(text) ? immediate(text, first?.size ?? 8) : OTHER;
  const made = memory(text, decoded);
  if (commonMemory.size >= MOST_COMMON) commonMemory.clear();
  if (!text.includes("rip")) commonMemory.set(text, made);
  return made;
}

export function operandsOf(decoded: Decoded): Operand[] {
  const operands: Operand[] = [];
  if (!decoded.operands) return operands;
  decoded.operands.split(", ").forEach((text) => operands.push(operandFrom(text, decoded, operands[0])));
  return operands;
}

/** Takes all of an operand as unknown. */
export function forget(path: Path, operand: Operand): void {
  const size = operand.kind === "vector" ? LANES * 8 : operand.size;
  for (let lane = 0; lane * 8 < size; lane++) operand.write(path, null, lane);
}
