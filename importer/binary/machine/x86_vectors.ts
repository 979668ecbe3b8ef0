// The SSE and AVX instructions with which compilers copy, clear and fill in structs.
import { and, type Operation, or, plus, xor } from "./arithmetic.ts";
import { type Effect, named, range } from "./instruction.ts";
import type { Path } from "./path.ts";
import { slice, splice, type Value } from "./values.ts";
import type { Operand } from "./x86_operands.ts";

/** Gives the result's 64-bit lanes. `a` is the first source, which without AVX is also the destination. */
type Lanes = (path: Path, a: Operand, b: Operand, control: number, count: number) => Value[];

const lanesOf = (path: Path, operand: Operand, count: number): Value[] =>
  range(0, count).map((lane) => operand.read(path, lane));

const eachLane = (operation: Operation): Lanes => (path, a, b, _, count) =>
  range(0, count).map((lane) => operation(a.read(path, lane), b.read(path, lane), 8));

const interleave = (half: number): Lanes => (path, a, b, _, count) =>
  range(0, count).map((lane) => (lane % 2 ? b : a).read(path, (lane & ~1) + half));

const pair = (low: Value, high: Value): Value => splice(low, 4, 4, high);
const quarter = (path: Path, operand: Operand, index: number): Value =>
  slice(operand.read(path, index >> 1), index % 2 * 4, 4);

const insert = (size: number): Lanes => (path, a, b, control) => {
  const lanes = lanesOf(path, a, 2);
  const offset = control * size % 16;
  lanes[offset >> 3] = splice(lanes[offset >> 3], offset % 8, size, b.read(path));
  return lanes;
};

const INTO_REGISTER = named<Lanes>({
  "movaps movups movapd movupd movdqa movdqu movdqa64 movdqu64 movdqa32 movdqu32 movdqu8 lddqu": (
    path,
    _,
    b,
    __,
    count,
  ) => lanesOf(path, b, count),
  "movq": (path, _, b) => [b.read(path), 0n],
  "movd": (path, _, b) => [b.read(path), 0n],
  "movsd": (path, a, b) => [b.read(path), b.kind === "memory" ? 0n : a.read(path, 1)],
  "movss": (path, a, b) => b.kind === "memory" ? [b.read(path), 0n] : insert(4)(path, a, b, 0, 2),
  "movlps movlpd": (path, a, b) => [b.read(path), a.read(path, 1)],
  "movhps movhpd movlhps": (path, a, b) => [a.read(path), b.read(path)],
  "movhlps": (path, a, b) => [b.read(path, 1), a.read(path, 1)],
  "movddup": (path, _, b, __, count) => range(0, count).map((lane) => b.read(path, lane & ~1)),
  "pbroadcastq broadcastsd": (path, _, b, __, count) => new Array(count).fill(b.read(path)),
  "punpcklqdq unpcklpd": interleave(0),
  "punpckhqdq unpckhpd": interleave(1),
  "punpckldq unpcklps": (path, a, b) => [0, 1].map((index) => pair(quarter(path, a, index), quarter(path, b, index))),
  "pshufd": (path, _, b, control) =>
    [0, 4].map((shift) => pair(quarter(path, b, control >> shift & 3), quarter(path, b, control >> shift + 2 & 3))),
  "shufpd": (path, a, b, control) => [a.read(path, control & 1), b.read(path, control >> 1 & 1)],
  "pinsrq": insert(8),
  "pinsrd": insert(4),
  "pinsrw": insert(2),
  "pinsrb": insert(1),
  "inserti128 insertf128": (path, a, b, control) =>
    range(0, 4).map((lane) => lane >> 1 === (control & 1) ? b.read(path, lane % 2) : a.read(path, lane)),
  "pxor pxord pxorq xorps xorpd": (path, a, b, control, count) =>
    a === b ? new Array(count).fill(0n) : eachLane(xor)(path, a, b, control, count),
  "pcmpeqd pcmpeqb pcmpeqq": (_, a, b, __, count) => new Array(count).fill(a === b ? 2n ** 64n - 1n : null),
  "por orps orpd": eachLane(or),
  "pand andps andpd": eachLane(and),
  "paddq": eachLane(plus),
});

/** The first lane that each of these takes from a vector register, to memory or to a general register. */
const OUT_OF_REGISTER = named<(control: number) => number>({
  "movaps movups movapd movupd movdqa movdqu movdqa64 movdqu64 movdqa32 movdqu32 movdqu8 movntdq movntps": () => 0,
  "movq movd movsd movss movlps movlpd": () => 0,
  "movhps movhpd": () => 1,
  "pextrq": (control) => control & 1,
  "extracti128 extractf128": (control) => (control & 1) * 2,
});

/** Null for an instruction that is not modelled. */
export function vectorEffect(mnemonic: string, all: readonly Operand[]): Effect | null {
  const isAvx = mnemonic[0] === "v";
  const name = isAvx ? mnemonic.slice(1) : mnemonic;
  const immediate = all.find(({ kind }) => kind === "immediate");
  const controlIn = (path: Path): number => Number(immediate?.read(path) ?? 0) & 0xff;
  const operands = all.filter((each) => each !== immediate);
  const [to] = operands;
  const [a, b] = operands.slice(-2);
  const count = Math.ceil(to.size / 8);
  if (to.kind !== "vector") {
    const firstLane = OUT_OF_REGISTER.get(name);
    if (!firstLane) return null;
    return (path) => {
      for (let lane = 0; lane < count; lane++) to.write(path, b.read(path, firstLane(controlIn(path)) + lane), lane);
    };
  }
  const lanes = INTO_REGISTER.get(name);
  if (!lanes) return null;
  return (path) => {
    const values = lanes(path, a, b, controlIn(path), count);
    for (let lane = 0; lane < (isAvx ? 4 : 2); lane++) to.write(path, lane < count ? values[lane] ?? null : 0n, lane);
  };
}
