// An image's instructions, each decoded once, when it is first needed.
import type { Image } from "../containers/image.ts";
import { AAPCS, compileArm64 } from "./arm64.ts";
import { decode, LONGEST_INSTRUCTION } from "./capstone.ts";
import { type Convention, type Decoded, type Instruction, range } from "./instruction.ts";
import { compileX86, SYSTEM_V, WINDOWS } from "./x86.ts";

/** The instructions that mean the same at any address, by their text. Compilers repeat a few thousand of them. */
const common = new Map<string, Instruction>();
const MOST_COMMON = 2 ** 14;
const LONGEST_SEARCH_FOR_RETURN = 400;

export class Code {
  readonly convention: Convention;
  /** The registers that a call may change. */
  readonly scratch: readonly number[];
  readonly #compile: (decoded: Decoded) => Instruction;
  readonly #instructions = new Map<number, Instruction | null>();
  readonly #returns = new Map<number, boolean>();

  constructor(readonly image: Image) {
    const isArm = image.processor === "arm64";
    const { preserved, stackPointer } = this.convention = isArm
      ? AAPCS
      : image.system === "windows"
      ? WINDOWS
      : SYSTEM_V;
    this.scratch = range(0, 96).filter((index) => index !== stackPointer && !preserved.includes(index));
    this.#compile = isArm ? compileArm64 : compileX86;
  }

  decodeAt(address: number): Decoded | null {
    const segment = this.image.segmentAt(address);
    if (!segment?.isCode) return null;
    const offset = address - segment.start;
    return decode(this.image.processor, segment.bytes.upTo(offset, LONGEST_INSTRUCTION), address);
  }

  /** Null where there is no instruction. */
  at(address: number): Instruction | null {
    let found = this.#instructions.get(address);
    if (found === undefined) {
      const decoded = this.decodeAt(address);
      this.#instructions.set(address, found = decoded && this.#compiled(decoded));
    }
    return found;
  }

  #compiled(decoded: Decoded): Instruction {
    const { size, mnemonic, operands } = decoded;
    if (operands.includes("rip") || /0x[\da-f]{12}$/.test(operands)) return this.#compile(decoded);
    const key = `${this.image.processor}${size}${mnemonic} ${operands}`;
    let found = common.get(key);
    if (!found) {
      if (common.size >= MOST_COMMON) common.clear();
      common.set(key, found = this.#compile(decoded));
    }
    return found;
  }

  /** Whether a function ends at an address, which after a call says that the call does not return. */
  endsAt(address: number): boolean {
    for (let next = address, padding = 0; padding < 16; padding++) {
      if (this.image.isFunctionStart(next)) return true;
      const found = this.at(next);
      if (found?.flow !== "padding") return !found || found.flow === "trap";
      next += found.size;
    }
    return false;
  }

  /** False for a function with no way out, such as a Rust panic. Following those would cost more than all the rest. */
  mayReturn(entry: number): boolean {
    if (!this.#returns.has(entry)) this.#returns.set(entry, this.#findsReturn(entry));
    return this.#returns.get(entry)!;
  }

  #findsReturn(entry: number): boolean {
    const seen = new Set<number>();
    const waiting = [entry];
    for (let address = waiting.pop(); address !== undefined; address = waiting.pop()) {
      if (seen.has(address)) continue;
      const found = this.at(address);
      if (!found || found.flow === "return" || seen.add(address).size > LONGEST_SEARCH_FOR_RETURN) return true;
      const { flow, target, condition, size } = found;
      if (flow === "jump") {
        if (typeof target !== "number") return true;
        waiting.push(target);
      }
      const goesOn = flow === "call" ? !this.endsAt(address + size) : flow === "jump" ? condition : flow !== "trap";
      if (goesOn) waiting.push(address + size);
    }
    return false;
  }
}
