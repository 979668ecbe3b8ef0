// What AArch64's instructions do. One that is not modelled makes all that it writes unknown.
import * as math from "./arithmetic.ts";
import {
  ALL_KNOWN,
  Flag,
  type FlagRule,
  isLess,
  type Maybe,
  ofResult,
  type Operation,
  UNKNOWN_FLAGS,
} from "./arithmetic.ts";
import { memoryEffect } from "./arm64_memory.ts";
import {
  extended,
  immediateOf,
  LINK,
  type Register,
  registerNamed,
  source,
  SP,
  splitOperands,
} from "./arm64_operands.ts";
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
import { slice, splice, type Value } from "./values.ts";

export const AAPCS: Convention = {
  stackPointer: SP,
  result: 0,
  secondResult: 1,
  // x8 points to where a large result goes.
  arguments: range(0, 9),
  preserved: [...range(19, LINK), ...range(8, 16).map((index) => FIRST_LANE + index * 2)],
  returnAddressSize: 0,
};

const CONDITIONS: math.Conditions = [
  ["eq", "ne", (flags) => flags & Flag.ZERO],
  ["hs", "lo", (flags) => flags & Flag.CARRY],
  ["hi", "ls", (flags) => flags & Flag.CARRY && !(flags & Flag.ZERO)],
  ["lt", "ge", isLess],
  ["le", "gt", (flags) => flags & Flag.ZERO || isLess(flags)],
  ["mi", "pl", (flags) => flags & Flag.NEGATIVE],
  ["vs", "vc", (flags) => flags & Flag.OVERFLOW],
];

type Builder = (to: Register, ...operands: string[]) => Effect;

/** Here a subtraction sets the carry where it does not borrow. */
const ofDifference: FlagRule = (a, b, size) => {
  const flags = math.flagsOfDifference(a, b, size);
  return flags ^ flags >> 4 & Flag.CARRY;
};

const conditionNamed = (name: string): (path: Path) => Maybe => math.conditionIn(CONDITIONS, name);

function binary(operation: Operation, rule?: FlagRule): Builder {
  return (to, first, second, modifier) => {
    const [left, right] = [source(to.size, first), source(to.size, second, modifier)];
    return (path) => {
      const [a, b] = [left(path), right(path)];
      const result = operation(a, b, to.size);
      if (rule) path.flags = rule(a, b, to.size, result);
      to.write(path, result);
    };
  };
}

function unary(compute: (value: Value, size: number) => Value): Builder {
  return (to, text, modifier) => {
    const from = source(to.size, text, modifier);
    return (path) => to.write(path, compute(from(path), to.size));
  };
}

function compare(operation: Operation, rule: FlagRule): Builder {
  return (first, second, modifier) => {
    const right = source(first.size, second, modifier);
    return (path) => {
      const [a, b] = [first.read(path), right(path)];
      path.flags = rule(a, b, first.size, operation(a, b, first.size));
    };
  };
}

function compareIf(rule: FlagRule): Builder {
  return (first, second, otherwise, name) => {
    const [right, condition] = [source(first.size, second), conditionNamed(name)];
    const fixed = ALL_KNOWN | Number(immediateOf(otherwise));
    return (path) => {
      const [outcome, flags] = [condition(path), rule(first.read(path), right(path), first.size, null)];
      path.flags = outcome === null ? math.joinFlags(flags, fixed) : outcome ? flags : fixed;
    };
  };
}

type Change = (value: Value, size: number) => Value;
const increment: Change = (value, size) => math.plus(value, 1n, size);
const negate: Change = (value, size) => math.minus(0n, value, size);

/** `csel` and its kin change their second choice; their short forms have one source, and change their first. */
function select(change: Change): Builder {
  return (to, ...operands) => {
    const condition = conditionNamed(operands.pop()!);
    const [first, second] = (operands.length ? operands : ["#0"]).map((text) => source(to.size, text));
    return (path) => {
      const [kept, changed] = [first(path), change((second ?? first)(path), to.size)];
      const [yes, no] = operands.length === 2 ? [kept, changed] : [changed, kept];
      to.write(path, math.choose(condition(path), yes, no));
    };
  };
}

/** `a * b`, added to or taken from a third source. `widen` is for the forms that multiply 32-bit registers. */
function multiply(combine: Operation, widen = "uxtx"): Builder {
  return (to, a, b, third = "#0") => {
    const [left, right, base] = [source(to.size, a, widen), source(to.size, b, widen), source(to.size, third)];
    return (path) => to.write(path, combine(base(path), math.times(left(path), right(path), to.size), to.size));
  };
}

function bitField(compute: (value: bigint, position: bigint, width: number, old: Value) => Value): Builder {
  return (to, text, position, width) => {
    const from = source(to.size, text);
    return (path) => {
      const value = from(path);
      const [at, count] = [immediateOf(position)!, Number(immediateOf(width))];
      const result = typeof value === "bigint" ? compute(value, at, count, to.read(path)) : null;
      to.write(path, typeof result === "bigint" ? BigInt.asUintN(64, result) : result);
    };
  };
}

function withField(old: Value, position: bigint, width: number, field: bigint): Value {
  if (position % 8n === 0n && width % 8 === 0) return splice(old, Number(position) / 8, width / 8, field);
  const mask = BigInt.asUintN(width, -1n) << position;
  return typeof old === "bigint" ? old & ~mask | field << position & mask : null;
}

const andNot: Operation = (a, b, size) => math.and(a, math.not(b, size), size);

const EFFECTS = named<Builder>({
  "mov fmov movz umov ins adr adrp": unary((value) => value),
  "movn mvn": unary(math.not),
  "neg": unary(negate),
  "movk": (to, text, shift) => {
    const offset = Number(immediateOf(shift?.split(" ")[1]) ?? 0) / 8;
    return (path) => to.write(path, splice(to.read(path), offset, 2, immediateOf(text)));
  },
  ...Object.fromEntries(
    ["sxtb", "sxth", "sxtw", "uxtb", "uxth"].map((how) => [how, unary((value) => extended(value, how))]),
  ),
  "add": binary(math.plus),
  "adds": binary(math.plus, math.flagsOfSum),
  "sub": binary(math.minus),
  "subs": binary(math.minus, ofDifference),
  "and": binary(math.and),
  "ands": binary(math.and, ofResult),
  "bic": binary(andNot),
  "bics": binary(andNot, ofResult),
  "orr": binary(math.or),
  "orn": binary((a, b, size) => math.or(a, math.not(b, size), size)),
  "eor": binary(math.xor),
  "lsl": binary(math.shiftLeft),
  "lsr": binary(math.shiftRight),
  "asr": binary(math.shiftRightSigned),
  "ror": binary(math.rotateRight),
  "udiv": binary(math.exact((a, b) => b && a / b)),
  "sdiv": binary(math.exact((a, b, bits) => b && BigInt.asIntN(bits, a) / BigInt.asIntN(bits, b))),
  "umulh": binary(math.exact((a, b) => a * b >> 64n)),
  "mul madd": multiply(math.plus),
  "msub mneg": multiply(math.minus),
  "umull umaddl": multiply(math.plus, "uxtw"),
  "smull smaddl": multiply(math.plus, "sxtw"),
  "cmp": compare(() => null, ofDifference),
  "cmn": compare(() => null, math.flagsOfSum),
  "tst": compare(math.and, ofResult),
  "ccmp": compareIf(ofDifference),
  "ccmn": compareIf(math.flagsOfSum),
  "csel": select((value) => value),
  "csinc cinc cset": select(increment),
  "csinv cinv csetm": select(math.not),
  "csneg cneg": select(negate),
  "ubfx": bitField((value, position, width) => BigInt.asUintN(width, value >> position)),
  "sbfx": bitField((value, position, width) => BigInt.asIntN(width, value >> position)),
  "ubfiz": bitField((value, position, width) => BigInt.asUintN(width, value) << position),
  "sbfiz": bitField((value, position, width) => BigInt.asIntN(width, value) << position),
  "bfi": bitField((value, position, width, old) => withField(old, position, width, value)),
  "bfxil": bitField((value, position, width, old) => withField(old, 0n, width, value >> position)),
});

/** Sets every item of a vector to one value. */
function fill(change: Change): Builder {
  return (to, text, modifier) => {
    const from = source(Math.min(to.itemSize, 8), text, modifier);
    return (path) => {
      const item = slice(change(from(path), to.itemSize), 0, to.itemSize);
      let lane = item;
      for (let offset = to.itemSize; offset < 8; offset += to.itemSize) lane = splice(lane, offset, to.itemSize, item);
      to.write(path, lane, lane);
    };
  };
}

const VECTOR_EFFECTS = named<Builder>({
  "movi dup": fill((value) => value),
  "mvni": fill(math.not),
  "mov fmov": (to, text) => {
    const from = registerNamed(text);
    return (path) => to.write(path, from ? from.read(path) : null, from?.size === 16 ? from.read(path, 1) : null);
  },
  "add": (to, first, second) => {
    const [a, b] = [first, second].map(registerNamed);
    const sum = (path: Path, lane: number): Value =>
      a && b && to.itemSize === 8 ? math.plus(a.read(path, lane), b.read(path, lane), 8) : null;
    return (path) => to.write(path, sum(path, 0), sum(path, 1));
  },
});

function unmodelled(decoded: Decoded, first: Register | undefined): Effect {
  const written = [...decoded.written(), ...decoded.mnemonic === "svc" ? ["x0"] : []]
    .flatMap((name) => registerNamed(name) ?? []);
  if (first && !/^fc?cmp/.test(decoded.mnemonic)) written.push(first);
  const setsFlags = /^(fc?cmp|msr|while|ptest|(adc|sbc|neg|ngc)s)/.test(decoded.mnemonic);
  return (path) => {
    for (const each of written) each.write(path, null);
    if (setsFlags) path.flags = UNKNOWN_FLAGS;
  };
}

function branch(mnemonic: string, operands: readonly string[]): Instruction | null {
  const last = operands.at(-1)!;
  if (/^bl(r|raaz?|rabz?)?$|^b(r|raaz?|rabz?)?$/.test(mnemonic)) {
    const target = registerNamed(operands[0])?.read ?? Number(immediateOf(last));
    return instruction(4, mnemonic.startsWith("bl") ? "call" : "jump", { target });
  }
  const jump = (condition: Instruction["condition"]): Instruction =>
    instruction(4, "jump", { target: Number(immediateOf(last)), condition });
  if (/^bc?\./.test(mnemonic)) return jump(conditionNamed(mnemonic.split(".")[1]));
  if (!/^[ct]bn?z$/.test(mnemonic)) return null;
  const { read } = registerNamed(operands[0])!;
  const bit = mnemonic[0] === "t" ? 1n << immediateOf(operands[1])! : null;
  return jump((path) => {
    const isClear = math.isZero(bit ? math.and(read(path), bit, 8) : read(path));
    return isClear === null ? null : isClear === (mnemonic[2] === "z");
  });
}

export function compileArm64(decoded: Decoded): Instruction {
  const { mnemonic } = decoded;
  if (mnemonic === "nop") return instruction(4, "padding");
  if (/^(hint|bti|pac|aut|xpac|dmb|dsb|isb|yield|clrex|prfu?m)/.test(mnemonic)) return instruction(4, "next");
  if (mnemonic.startsWith("ret")) return instruction(4, "return");
  if (/^(brk|udf|hlt|eret)/.test(mnemonic)) return instruction(4, "trap");
  const operands = splitOperands(decoded.operands);
  const jumps = branch(mnemonic, operands);
  if (jumps) return jumps;
  const to = registerNamed(operands[0] ?? "");
  const run = memoryEffect(mnemonic, operands) ??
    (to && operands[0][0] !== "z" ? (to.isVector ? VECTOR_EFFECTS : EFFECTS).get(mnemonic) : null)?.(
      to!,
      ...operands.slice(1),
    ) ??
    unmodelled(decoded, to);
  return instruction(4, "next", { run });
}
