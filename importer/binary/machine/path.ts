// The processor's state along one path through the code, or along several that have met again.
import { Area, areaOf } from "../addresses.ts";
import { type Flags, joinFlags, UNKNOWN_FLAGS } from "./arithmetic.ts";
import type { Memory } from "./memory.ts";
import { addressOf, join, Pointers, THEIRS, type Value } from "./values.ts";

/** General registers come first, then each vector register as 64-bit lanes. */
export const FIRST_LANE = 32;
const REGISTERS = 96;
/** A leaf function may keep its variables this far below the stack pointer. */
const RED_ZONE = 128;
const NULL_PAGE = 4096;

let stretches = 0;

export class Path {
  flags: Flags = UNKNOWN_FLAGS;
  /** What has happened that must not be blurred. Paths join only if theirs is the same value. */
  story: unknown = null;
  /** Changes at each fork and join. While it stays, the code is running on known values, and loops are unrolled. */
  stretch: number = ++stretches;
  hasUsedNull = false;
  /** Where the frames of the functions that are running end, innermost last. */
  frameEnds: readonly number[] = [];

  constructor(readonly memory: Memory, readonly registers: Value[] = new Array(REGISTERS).fill(null)) {}

  copy(): Path {
    const copy = new Path(this.memory.copy(), this.registers.slice());
    copy.flags = this.flags;
    copy.story = this.story;
    copy.stretch = this.stretch;
    copy.frameEnds = this.frameEnds;
    return copy;
  }

  startStretch(): this {
    this.stretch = ++stretches;
    return this;
  }

  /** Keeps only what `other` agrees on, and says whether anything was lost. */
  absorb(other: Path, stackPointer: number): boolean {
    const { registers, flags } = this;
    let changed = flags !== (this.flags = joinFlags(flags, other.flags));
    for (let index = 0; index < REGISTERS; index++) {
      const ours = registers[index];
      if (ours !== other.registers[index] && ours !== (registers[index] = join(ours, other.registers[index]))) {
        changed = true;
      }
    }
    const top = registers[stackPointer];
    return this.memory.absorb(other.memory, typeof top === "bigint" ? Number(top) - RED_ZONE : 0) || changed;
  }

  load(pointer: Value, size: number): Value {
    const address = addressOf(pointer);
    if (address === null) return this.#loadEither(pointer, size);
    if (address < NULL_PAGE) this.hasUsedNull = true;
    return this.memory.read(address, size);
  }

  #loadEither(pointer: Value, size: number): Value {
    if (!(pointer instanceof Pointers) || pointer.spreads) return pointer === THEIRS && size === 8 ? THEIRS : null;
    const either = pointer.targets.map((target) => this.memory.read(target, size)).reduce(join);
    return pointer.isOpen ? join(either, null) : either;
  }

  store(pointer: Value, size: number, value: Value): void {
    const address = addressOf(pointer);
    if (address === null) return this.spoil(pointer, size, value);
    if (address < NULL_PAGE) this.hasUsedNull = true;
    this.memory.write(address, size, value);
  }

  /** Takes `size` bytes behind a pointer as perhaps overwritten, with `value` if that is known. */
  spoil(pointer: Value, size: number, value: Value = null): void {
    const { memory } = this;
    const spreads = pointer instanceof Pointers && pointer.spreads;
    for (const target of pointer instanceof Pointers ? pointer.targets : typeof pointer === "bigint" ? [pointer] : []) {
      const start = Number(target);
      if (value !== null && !spreads) memory.write(start, size, join(memory.read(start, size), value));
      else memory.forget(start, Math.min(spreads ? Infinity : start + size, this.#endOfObject(start)));
    }
  }

  #endOfObject(address: number): number {
    const frameEnd = areaOf(address) === Area.STACK ? this.frameEnds.findLast((end) => end > address) : undefined;
    return frameEnd ?? this.memory.endOfBlock(address);
  }
}
