// What x86-64's instructions do. One that is not modelled makes all that it writes unknown.
import * as math from "./arithmetic.ts";
import {
  Flag,
  type FlagRule,
  type Flags,
  holds,
  isLess,
  type Maybe,
  ofResult,
  type Operation,
  UNKNOWN_FLAGS,
} from "./arithmetic.ts";
import { copyBytes, fillBytes } from "./blocks.ts";
import {
  type Convention,
  type Decoded,
  type Effect,
  type Instruction,
  instruction,
  named,
  range,
} from "./instruction.ts";
import { FIRST_LANE, type Path } from "./path.ts";
import { add, join, signExtend, slice, type Value } from "./values.ts";
import * as x86 from "./x86_operands.ts";
import { forget, type Operand, operandsOf, RAX, RBP, RCX, RDI, RDX, register, RSI, RSP } from "./x86_operands.ts";
import { vectorEffect } from "./x86_vectors.ts";

const SHARED = { stackPointer: RSP, result: RAX, secondResult: RDX, returnAddressSize: 8 };
export const SYSTEM_V: Convention = {
  ...SHARED,
  arguments: [RDI, RSI, RDX, RCX, 8, 9],
  preserved: [x86.RBX, RBP, ...range(12, 16)],
};
export const WINDOWS: Convention = {
  ...SHARED,
  arguments: [RCX, RDX, 8, 9],
  preserved: [...SYSTEM_V.preserved, RSI, RDI, ...range(FIRST_LANE + 6 * 4, FIRST_LANE + 16 * 4)],
};

const CONDITIONS: math.Conditions = [
  ["e", "ne", (flags) => flags & Flag.ZERO],
  ["b", "ae", (flags) => flags & Flag.CARRY],
  ["be", "a", (flags) => flags & (Flag.CARRY | Flag.ZERO)],
  ["l", "ge", isLess],
  ["le", "g", (flags) => flags & Flag.ZERO || isLess(flags)],
  ["s", "ns", (flags) => flags & Flag.NEGATIVE],
  ["o", "no", (flags) => flags & Flag.OVERFLOW],
];

const conditionNamed = (name: string): (path: Path) => Maybe => math.conditionIn(CONDITIONS, name);

type Builder = (...operands: Operand[]) => Effect;

const withoutCarry = (flags: Flags): Flags => flags & ~((Flag.CARRY | Flag.OVERFLOW) * 0x11);
const ofShift: FlagRule = (_, count, size, result) =>
  count === 0n ? UNKNOWN_FLAGS : withoutCarry(math.flagsOfResult(result, size));
const constant = (value: bigint): Operand => ({ ...register(RAX), kind: "immediate", read: () => value });

function binary(operation: Operation, rule: FlagRule | null, keepsResult = true): Builder {
  return (to, from = constant(1n)) => (path) => {
    const [a, b] = [to.read(path), from.read(path)];
    const result = operation(a, b, to.size);
    path.flags = rule ? rule(a, b, to.size, result) : UNKNOWN_FLAGS;
    if (keepsResult) to.write(path, result);
  };
}

/** Of a register with itself, these give zero whatever it holds. */
function zeroing(build: Builder): Builder {
  return (to, from) => to === from ? binary(() => 0n, ofResult)(to, from) : build(to, from);
}

function withCarry(operation: Operation): Builder {
  return (to, from) => (path) => {
    const carry = holds(path.flags, (flags) => flags & Flag.CARRY);
    const first = to === from && operation === math.minus ? 0n : operation(to.read(path), from.read(path), to.size);
    to.write(path, operation(first, carry === null ? null : BigInt(carry), to.size));
    path.flags = UNKNOWN_FLAGS;
  };
}

function push(path: Path, value: Value): void {
  path.store(path.registers[RSP] = math.minus(path.registers[RSP], 8n, 8), 8, value);
}

function pop(path: Path): Value {
  const value = path.load(path.registers[RSP], 8);
  path.registers[RSP] = add(path.registers[RSP], 8n);
  return value;
}

const extend: Builder = (to, from) => (path) => to.write(path, signExtend(from.read(path), from.size));
const signOfAccumulator = (size: number): Builder => () => (path) =>
  register(RDX, size).write(path, math.shiftRightSigned(register(RAX, size).read(path), BigInt(size * 8 - 1), size));

/** `mul` and `div` work on the pair of rdx and rax. `compute` gives the pair's new halves. */
function onPair(compute: (high: bigint, low: bigint, operand: bigint, bits: bigint) => bigint[], readsHigh: boolean) {
  return (operand: Operand): Effect => (path) => {
    const [high, low] = [RDX, RAX].map((index) => register(index, Math.max(operand.size, 4)));
    const inputs = [readsHigh ? high.read(path) : 0n, low.read(path), operand.read(path)];
    const isKnown = operand.size >= 4 && inputs.every((each) => typeof each === "bigint");
    const halves = isKnown
      ? compute(inputs[0] as bigint, inputs[1] as bigint, inputs[2] as bigint, BigInt(operand.size * 8))
      : [];
    [high, low].forEach((half, index) => half.write(path, index in halves ? BigInt.asUintN(64, halves[index]) : null));
    path.flags = UNKNOWN_FLAGS;
  };
}

const compareAndSwap: Builder = (to, from) => (path) => {
  const expected = register(RAX, to.size);
  const found = to.read(path);
  path.flags = math.flagsOfDifference(expected.read(path), found, to.size);
  const isEqual = holds(path.flags, (flags) => flags & Flag.ZERO);
  if (isEqual !== false) to.write(path, isEqual ? from.read(path) : join(found, from.read(path)));
  if (isEqual !== true) expected.write(path, found);
};

const bitTest = (change?: Operation): Builder => (to, index) => (path) => {
  const [value, bit] = [to.read(path), math.shiftLeft(1n, index.read(path), to.size)];
  // With memory and a register, the bit may lie in any word.
  const isFar = to.kind === "memory" && index.kind === "register";
  const isClear = isFar ? null : math.isZero(math.and(value, bit, to.size));
  path.flags = isClear === null ? UNKNOWN_FLAGS : Flag.CARRY << 4 | (isClear ? 0 : Flag.CARRY);
  if (change) to.write(path, isFar ? null : change(value, bit, to.size));
};

const withoutFlags = (operation: Operation): Builder => (to, a, b) => (path) =>
  to.write(path, operation(a.read(path), b.read(path), to.size));

const EFFECTS = named<Builder>({
  "mov movabs movzx": (to, from) => (path) => to.write(path, from.read(path)),
  "movsx movsxd": extend,
  "cdqe": () => extend(register(RAX), register(RAX, 4)),
  "cwde": () => extend(register(RAX, 4), register(RAX, 2)),
  "cdq": signOfAccumulator(4),
  "cqo": signOfAccumulator(8),
  "lea": (to, from) => (path) => to.write(path, from.address?.(path) ?? null),
  "push": (from) => (path) => push(path, from.read(path)),
  "pop": (to) => (path) => to.write(path, pop(path)),
  "pushfq": () => (path) => push(path, null),
  "popfq": () => (path) => void (pop(path), path.flags = UNKNOWN_FLAGS),
  "leave": () => (path) => {
    path.registers[RSP] = path.registers[RBP];
    path.registers[RBP] = pop(path);
  },
  "add": binary(math.plus, math.flagsOfSum),
  "sub": zeroing(binary(math.minus, math.flagsOfDifference)),
  "cmp": binary(() => null, math.flagsOfDifference, false),
  "inc": binary(math.plus, ofShift),
  "dec": binary(math.minus, ofShift),
  "adc": withCarry(math.plus),
  "sbb": withCarry(math.minus),
  "neg": binary((a, _, size) => math.minus(0n, a, size), (a, _, size) => math.flagsOfDifference(0n, a, size)),
  "not": (to) => (path) => to.write(path, math.not(to.read(path), to.size)),
  "and": binary(math.and, ofResult),
  "or": binary(math.or, ofResult),
  "xor": zeroing(binary(math.xor, ofResult)),
  "test": (a, b) => binary(a === b ? (value) => value : math.and, ofResult, false)(a, b),
  "shl sal": binary(math.shiftLeft, ofShift),
  "shr": binary(math.shiftRight, ofShift),
  "sar": binary(math.shiftRightSigned, ofShift),
  "ror": binary(math.rotateRight, null),
  "rol": binary((a, b, size) => math.rotateRight(a, math.minus(0n, b, 1), size), null),
  "shlx": withoutFlags(math.shiftLeft),
  "shrx": withoutFlags(math.shiftRight),
  "sarx": withoutFlags(math.shiftRightSigned),
  "imul": (to, a, b) => {
    if (!a) return onPair(() => [], false)(to);
    return binary(math.times, null)(b ? { ...to, read: a.read } : to, b ?? a);
  },
  "mul": onPair((_, low, factor, bits) => [low * factor >> bits, low * factor], false),
  "div": onPair((high, low, by, bits) => by ? [(high << bits | low) % by, (high << bits | low) / by] : [], true),
  "bt": bitTest(),
  "bts": bitTest(math.or),
  "btc": bitTest(math.xor),
  "btr": bitTest((value, bit, size) => math.and(value, math.not(bit, size), size)),
  "xchg": (a, b) => (path) => {
    const first = a.read(path);
    a.write(path, b.read(path));
    b.write(path, first);
  },
  "xadd": (to, from) => (path) => {
    const first = to.read(path);
    binary(math.plus, math.flagsOfSum)(to, from)(path);
    from.write(path, first);
  },
  "cmpxchg": compareAndSwap,
  "pause mfence lfence sfence cld vzeroupper prefetcht0 prefetcht1 prefetcht2 prefetchnta prefetchw": () => () => {},
});

/** `movs` and `stos`, going upwards, as the ABI has it. */
function stringEffect(name: string, size: number, repeats: boolean): Effect {
  return (path) => {
    const { registers } = path;
    const length = math.times(repeats ? registers[RCX] : 1n, BigInt(size), 8);
    if (name === "movs") copyBytes(path, registers[RDI], registers[RSI], length);
    else fillBytes(path, registers[RDI], slice(registers[RAX], 0, size), size, length);
    for (const index of name === "movs" ? [RDI, RSI] : [RDI]) registers[index] = add(registers[index], length);
    if (repeats) registers[RCX] = 0n;
  };
}

function unmodelled(decoded: Decoded, [first]: readonly Operand[]): Effect {
  // The decoder does not list what the kernel changes, nor the count of a repeated comparison.
  const more = decoded.mnemonic === "syscall"
    ? ["rax", "rcx", "r11"]
    : decoded.mnemonic.startsWith("rep")
    ? ["rcx"]
    : [];
  const written = [...decoded.written(), ...more].flatMap((name) => x86.REGISTERS.get(name) ?? []);
  const onlyReads = /^(v?u?comis|v?ptest|fld|fild|fadd|fmul|fdiv|fsub|fcom|idiv|ldmxcsr|rep\w* (cmps|scas))/;
  if (first && !onlyReads.test(decoded.mnemonic)) written.unshift(first);
  return (path) => {
    for (const operand of written) forget(path, operand);
    path.flags = UNKNOWN_FLAGS;
  };
}

function effectOf(decoded: Decoded, name: string, operands: readonly Operand[]): Effect {
  const [to, from] = operands;
  if (operands.some(({ kind }) => kind === "vector")) {
    return !decoded.operands.includes("{") && vectorEffect(name, operands) || unmodelled(decoded, operands);
  }
  if (/^(movs|stos)[bwdq]$/.test(name) && decoded.operands.includes("[rdi]")) {
    return stringEffect(name.slice(0, 4), to.size, decoded.mnemonic.startsWith("rep"));
  }
  if (name.startsWith("set") && to) {
    const condition = conditionNamed(name.slice(3));
    return (path) => to.write(path, condition(path) === null ? null : BigInt(condition(path)!));
  }
  if (name.startsWith("cmov")) {
    const condition = conditionNamed(name.slice(4));
    return (path) => to.write(path, math.choose(condition(path), from.read(path), to.read(path)));
  }
  return EFFECTS.get(name)?.(...operands) ?? unmodelled(decoded, operands);
}

export function compileX86(decoded: Decoded): Instruction {
  const { size, mnemonic } = decoded;
  const name = mnemonic.slice(mnemonic.lastIndexOf(" ") + 1);
  if (name === "nop" || name === "endbr64") return instruction(size, name === "nop" ? "padding" : "next");
  if (name === "ret") return instruction(size, "return");
  if (/^(ud\d|int3?|hlt|retf|iret|ljmp|lcall)/.test(name)) return instruction(size, "trap");
  const isBranch = name === "call" || name[0] === "j" || name.startsWith("loop");
  if (!isBranch) return instruction(size, "next", { run: effectOf(decoded, name, operandsOf(decoded)) });
  const target = /^\d/.test(decoded.operands) ? Number(decoded.operands) : operandsOf(decoded)[0].read;
  if (name === "call" || name === "jmp") return instruction(size, name === "call" ? "call" : "jump", { target });
  const run: Effect | null = name[0] === "j" ? null : ({ registers }) => registers[RCX] = null;
  return instruction(size, "jump", { target, run, condition: conditionNamed(name.slice(1)) });
}
