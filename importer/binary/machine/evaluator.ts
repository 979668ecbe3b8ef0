// Follows machine code along all its paths at once, with "unknown" as a value, within a budget of steps.
//
// A branch on a known value goes one way. One on an unknown value goes both, and where the ways meet again, only what
// they agree on is kept. A call is followed if it can be; otherwise it is *skipped*, and whoever asked is told.
import { Area, areaOf, STACK_TOP } from "../addresses.ts";
import { UNKNOWN_FLAGS } from "./arithmetic.ts";
import type { Code } from "./code.ts";
import type { Path } from "./path.ts";
import { add, addressOf, THEIRS, type Value } from "./values.ts";

/** The steps ran out. */
export class Exhausted extends Error {}

/** A function is given up, to be skipped by its caller. */
class Abandoned {}

export interface Surroundings {
  /** Applies a call of an imported function, and gives the paths that come back. The name is empty where it is unknown. */
  callImport(name: string, path: Path): Path[];
  /** Is told that code of the library's own may have run without being followed. */
  skipped(path: Path): void;
}

/** How many bytes behind a pointer a function that is not followed is taken to change: those of a `PyModuleDef`. */
export const REACH_OF_CALL = 120;
const [DEEPEST_CALL, DEEPEST_RECURSION] = [48, 2];
/** How many steps the stub of an imported function takes at most. */
const STUB = 12;
const WORK_OF_STEP = 16;
const MOST_STORIES = 32;

interface Waiting {
  readonly address: number;
  readonly path: Path;
}

/** One running function. */
class Frame {
  /** Sorted so that the lowest address is last: ways that meet again further on then arrive together. */
  readonly waiting: Waiting[] = [];
  /** What has been followed from each branch's target already. */
  readonly seen = new Map<number, Path[]>();
  readonly returned: Path[] = [];

  constructor(readonly entryRegisters: readonly Value[], readonly stackPointer: number) {}

  wait(address: number, path: Path): void {
    let index = this.waiting.length;
    for (; index > 0 && this.waiting[index - 1].address <= address; index--) {
      const other = this.waiting[index - 1];
      if (other.address !== address || other.path.story !== path.story) continue;
      other.path.absorb(path, this.stackPointer);
      return void other.path.startStretch();
    }
    this.waiting.splice(index, 0, { address, path });
  }

  /** The path to go on with from a branch's target, or null if it would show nothing new. */
  arrive(address: number, path: Path): Path | null {
    if (!this.seen.has(address)) this.seen.set(address, []);
    const earlier = this.seen.get(address)!;
    const same = earlier.find(({ story }) => story === path.story);
    if (same?.stretch === path.stretch) return path;
    if (same) return same.absorb(path, this.stackPointer) ? same.startStretch().copy() : null;
    if (earlier.push(path.copy()) > MOST_STORIES) throw new Exhausted("it can take too many different ways");
    return path;
  }

  return(path: Path): void {
    const same = this.returned.find(({ story }) => story === path.story);
    if (same) same.startStretch().absorb(path, this.stackPointer);
    else this.returned.push(path);
  }
}

export class Evaluator {
  steps = 0;
  hasSkipped = false;
  /** Whether a way that raises an error has been dropped. A handler might have gone on from it. */
  hasFailed = false;
  /** Past this many steps, only short functions are followed. */
  patience = Infinity;
  /** How many steps a short function may take. */
  shortCall = 0;
  /** Past this many steps, only the stubs of imported functions are followed. */
  interest = Infinity;
  /** Past this many steps, it throws `Exhausted`. */
  limit = Infinity;
  /** The addresses of the instructions that have been followed. */
  readonly followed: number[] = [];
  /** The instruction that the outermost function has reached. */
  outermost = 0;
  readonly #tooLong = new Set<number>();
  /** The functions that are being followed. */
  readonly #running: number[] = [];
  #deadline = Infinity;
  #spoils = 0;

  constructor(readonly code: Code, readonly surroundings: Surroundings) {}

  argument(path: Path, index: number): Value {
    return path.registers[this.code.convention.arguments[index]];
  }

  result(path: Path): Value {
    return path.registers[this.code.convention.result];
  }

  /** Calls a function from outside the code that is being followed. */
  start(target: number, path: Path, args: readonly Value[]): Path[] {
    const { stackPointer, arguments: places } = this.code.convention;
    path.registers.fill(null);
    path.frameEnds = [];
    path.registers[stackPointer] = BigInt(STACK_TOP - 2 ** 12);
    args.forEach((value, index) => path.registers[places[index]] = value);
    return this.#follow(target, path);
  }

  /** Ends a call that was not followed, with this result. */
  finishCall(path: Path, result: Value): Path[] {
    const { registers } = path;
    const { scratch } = this.code;
    for (let index = 0; index < scratch.length; index++) registers[scratch[index]] = null;
    registers[this.code.convention.result] = result;
    path.flags = UNKNOWN_FLAGS;
    return [path];
  }

  /** Takes what the arguments point to as perhaps changed. */
  spoilArguments(path: Path, reach: number, registers: readonly Value[] = path.registers): void {
    for (const index of this.code.convention.arguments) {
      if (registers[index] !== null) path.spoil(registers[index], reach);
    }
    this.#spoils++;
  }

  fail(): Path[] {
    this.hasFailed = true;
    return [];
  }

  noteSkip(path: Path): void {
    this.hasSkipped = true;
    this.surroundings.skipped(path);
  }

  skip(path: Path, registers?: readonly Value[]): Path[] {
    this.spoilArguments(path, REACH_OF_CALL, registers);
    this.noteSkip(path);
    return this.finishCall(path, null);
  }

  /** The paths that come back from a call. */
  call(target: Value, path: Path): Path[] {
    const address = addressOf(target);
    const name = address === null ? undefined : this.code.image.importAt(address);
    if (target === THEIRS) return this.surroundings.callImport("", path);
    if (name !== undefined) return this.surroundings.callImport(name, path);
    if (address === null || !this.code.image.isCode(address) || path.frameEnds.length > DEEPEST_CALL) {
      return this.skip(path);
    }
    if (!this.code.mayReturn(address)) return this.fail();
    if (this.#running.filter((entry) => entry === address).length >= DEEPEST_RECURSION) return this.skip(path);
    if (this.steps < this.patience || this.#deadline < Infinity) return this.#follow(address, path);
    return this.#tooLong.has(address) ? this.skip(path) : this.#followIfShort(address, path);
  }

  #followIfShort(address: number, path: Path): Path[] {
    const [before, followed] = [path.copy(), this.followed.length];
    this.#deadline = this.steps + (this.steps < this.interest ? this.shortCall : STUB);
    try {
      return this.#follow(address, path);
    } catch (thrown) {
      if (!(thrown instanceof Abandoned)) throw thrown;
      this.#tooLong.add(address);
      this.followed.length = followed;
      return this.skip(before);
    } finally {
      this.#deadline = Infinity;
    }
  }

  #follow(entry: number, path: Path): Path[] {
    const { stackPointer, returnAddressSize, preserved } = this.code.convention;
    const { frameEnds } = path;
    const before = path.registers.slice();
    const spoils = this.#spoils;
    const top = before[stackPointer];
    // After an `alloca` of unknown size, any place well below will do.
    const frameEnd = typeof top === "bigint" ? Number(top) : (frameEnds.at(-1) ?? STACK_TOP) - 2 ** 16;
    path.frameEnds = [...frameEnds, frameEnd];
    path.registers[stackPointer] = BigInt(frameEnd - returnAddressSize);
    const frame = new Frame(before, stackPointer);
    this.#running.push(entry);
    try {
      this.#run(frame, entry, path);
      for (let next = frame.waiting.pop(); next; next = frame.waiting.pop()) {
        const goesOn = frame.arrive(next.address, next.path);
        if (goesOn) this.#run(frame, next.address, goesOn);
      }
    } finally {
      this.#running.pop();
    }
    for (const each of frame.returned) {
      each.frameEnds = frameEnds;
      // The stack where these were saved may have been spoiled, but the convention promises them back.
      const isLost = (index: number): boolean => spoils !== this.#spoils && typeof each.registers[index] !== "bigint";
      for (const index of preserved) if (isLost(index)) each.registers[index] = before[index];
      // Code that a compiler has outlined for AArch64 may move the stack pointer on purpose.
      const mayHaveMoved = !returnAddressSize && typeof top === "bigint";
      if (!mayHaveMoved || typeof each.registers[stackPointer] !== "bigint") each.registers[stackPointer] = top;
    }
    return frame.returned;
  }

  /** Runs a path until it branches, ends, or reaches a place where another is waiting. */
  #run(frame: Frame, start: number, first: Path): void {
    for (let address = start, path = first;;) {
      // One instruction may copy a great deal, and the budget is to bound time.
      const { meter } = path.memory;
      this.steps += 1 + Math.floor(meter.work / WORK_OF_STEP);
      meter.work %= WORK_OF_STEP;
      if (this.steps > this.limit) throw new Exhausted(`it never ends, or takes more than ${this.limit} steps`);
      if (this.steps > this.#deadline) throw new Abandoned();
      const instruction = this.code.at(address);
      if (!instruction) return this.#lose(frame, path);
      const { flow, target, condition, run } = instruction;
      this.followed.push(address);
      if (this.#running.length === 1) this.outermost = address;
      address += instruction.size;
      run?.(path);
      // After a skipped call, a NULL may only be a variable that the call would have set.
      if (flow === "trap" || path.hasUsedNull && !this.hasSkipped) return;
      if (flow === "return") return frame.return(path);
      if (flow === "call") {
        if (this.code.endsAt(address)) return void this.fail();
        const paths = this.call(typeof target === "number" ? BigInt(target) : target!(path), path);
        if (paths.length !== 1) return paths.forEach((each) => frame.wait(address, each));
        path = paths[0];
      } else if (flow === "jump") {
        const isTaken = condition ? condition(path) : true;
        if (isTaken === null) {
          frame.wait(address, path.copy().startStretch());
          path.startStretch();
        }
        if (isTaken !== false) return this.#jump(frame, target!, path);
      }
      if (
        address >= (frame.waiting.at(-1)?.address ?? Infinity) && frame.waiting.some((each) => each.address === address)
      ) {
        return frame.wait(address, path);
      }
    }
  }

  #jump(frame: Frame, target: number | ((path: Path) => Value), path: Path): void {
    if (typeof target === "number") return frame.wait(target, path);
    const value = target(path);
    const address = addressOf(value);
    if (address !== null && areaOf(address) === Area.IMAGE) return frame.wait(address, path);
    const { stackPointer, returnAddressSize } = this.code.convention;
    const isTailCall =
      add(path.registers[stackPointer], BigInt(returnAddressSize)) === frame.entryRegisters[stackPointer];
    if (address === null && !((value === null || value === THEIRS) && isTailCall)) return this.#lose(frame, path);
    for (const each of this.call(value, path)) frame.return(each);
  }

  /** The rest of a function cannot be followed, as after a `switch` on an unknown value. */
  #lose(frame: Frame, path: Path): void {
    const { preserved, stackPointer } = this.code.convention;
    for (const value of path.registers.slice(0, 31)) if (value !== path.registers[stackPointer]) path.spoil(value, 8);
    for (const index of [...preserved, stackPointer]) path.registers[index] = frame.entryRegisters[index];
    frame.return(this.skip(path, frame.entryRegisters)[0]);
  }
}
