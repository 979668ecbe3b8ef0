// AArch64's loads and stores, the atomic ones included.
import * as math from "./arithmetic.ts";
import { immediateOf, type Register, registerNamed, source, splitOperands } from "./arm64_operands.ts";
import { type Effect, type Getter, named } from "./instruction.ts";
import type { Path } from "./path.ts";
import { add, signExtend, slice, spread, type Value } from "./values.ts";

/** Gives the address, and moves the base register on where the instruction does. */
function addressing(text: string, step: string | undefined): Getter {
  if (text[0] !== "[") return () => immediateOf(text);
  const [name, index, modifier] = splitOperands(text.slice(1, text.indexOf("]")));
  const base = registerNamed(name)!;
  const offset = index ? source(8, index, modifier) : () => 0n;
  const after = step && source(8, step);
  return (path) => {
    const address = add(base.read(path), offset(path));
    if (after) base.write(path, add(address, after(path)));
    else if (text.endsWith("!")) base.write(path, address);
    return address;
  };
}

/** The registers of a list such as `{v0.2d, v1.2d}` or `{v0.d}[1]`, or one plain register. */
function registersIn(text: string): (Register | undefined)[] {
  const [, list, position] = /^\{(.*)\}(.*)$/.exec(text) ?? [, text, ""];
  return list.split(",").map((name) => registerNamed(name.trim() + position));
}

function load(path: Path, address: Value, to: Register, size: number, isSigned: boolean): void {
  const value = path.load(address, Math.min(size, 8));
  to.write(path, isSigned ? signExtend(value, size) : value, size > 8 ? path.load(add(address, 8n), 8) : null);
}

function store(path: Path, address: Value, from: Register, size: number): void {
  path.store(address, Math.min(size, 8), slice(from.read(path), 0, Math.min(size, 8)));
  if (size > 8) path.store(add(address, 8n), 8, from.read(path, 1));
}

const SUFFIX_SIZES: Readonly<Record<string, number | undefined>> = { b: 1, h: 2, w: 4 };
const PLAIN = /^(ld|st)(?:u?r|n?p|1|ar|apu?r|lu?r|[al]?x[rp])(s?)([bhw]?)$/;
const ATOMIC = /^(cas|swp|(?:ld|st)(?:add|set|clr|eor))a?l?([bh]?)$/;

const UPDATES = named<math.Operation>({
  "swp": (_, given) => given,
  "ldadd stadd": math.plus,
  "ldset stset": math.or,
  "ldclr stclr": (found, given, size) => math.and(found, math.not(given, size), size),
  "ldeor steor": math.xor,
});

function atomic(name: string, size: number, [first, second]: readonly Register[], at: Getter): Effect {
  const update = UPDATES.get(name);
  return (path) => {
    const address = at(path);
    const [found, given] = [path.load(address, size), slice(first.read(path), 0, size)];
    const isExpected = math.isZero(math.xor(found, given, size));
    const stored = update?.(found, given, size) ?? (update ? null : math.choose(isExpected, second.read(path), found));
    path.store(address, size, slice(stored, 0, size));
    (update ? second : first)?.write(path, found);
  };
}

/** Null for an instruction that does not touch memory. */
export function memoryEffect(mnemonic: string, operands: readonly string[]): Effect | null {
  const place = mnemonic.startsWith("ldr") && operands.length === 2
    ? 1
    : operands.findIndex(([start]) => start === "[");
  if (place < 0) return null;
  const at = addressing(operands[place], operands[place + 1]);
  const listed = operands.slice(0, place).flatMap(registersIn);
  const registers = listed.filter((each) => each !== undefined);
  const isModelled = registers.length && registers.length === listed.length && !/^\{?\s*z/.test(operands[0]);
  const [, update, updateSuffix] = isModelled && ATOMIC.exec(mnemonic) || [];
  if (update) return atomic(update, SUFFIX_SIZES[updateSuffix] ?? registers[0].size, registers, at);
  const [, direction, sign, suffix] = isModelled && PLAIN.exec(mnemonic) || [];
  if (!direction) {
    return (path) => {
      const address = at(path);
      if (!/^ld\d/.test(mnemonic)) path.spoil(spread(address), 0);
      if (!mnemonic.startsWith("st")) { for (const each of registers) each.write(path, null); }
    };
  }
  // With one thread, an exclusive store always succeeds.
  const status = /^stl?x/.test(mnemonic) ? registers.shift() : undefined;
  const size = SUFFIX_SIZES[suffix] ?? registers[0].size;
  return (path) => {
    const address = at(path);
    registers.forEach((each, index) => {
      const next = add(address, BigInt(index * size));
      if (direction === "ld") load(path, next, each, size, Boolean(sign));
      else store(path, next, each, size);
    });
    status?.write(path, 0n);
  };
}
