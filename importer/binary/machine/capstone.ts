// Capstone, the instruction decoder.
import type { Processor } from "../containers/image.ts";
import { startCapstone } from "./capstone_library.ts";
import type { Decoded } from "./instruction.ts";

const ARCHITECTURES: Record<Processor, readonly [architecture: number, mode: number]> = {
  x86_64: [3, 8],
  arm64: [1, 0],
};
const [DETAIL, ON] = [2, 3];
/** Offsets in `cs_insn`. */
const Field = { SIZE: 16, MNEMONIC: 42, OPERANDS: 74 };
/** Offsets in the block through which arguments are passed. */
const Scratch = { CODE: 0, SIZE: 4, ADDRESS: 8, BYTES: 16, READ: 32, WRITTEN: 160, COUNTS: 288, END: 296 };
export const LONGEST_INSTRUCTION = 15;

/** A decoder for one processor, and the `cs_insn` that it fills in. */
interface Decoder {
  readonly handle: number;
  readonly instruction: number;
}

class Engine {
  readonly #library = startCapstone();
  readonly #scratch = this.#library.malloc(Scratch.END);
  readonly #bytes = new Uint8Array(this.#library.memory.buffer);
  readonly #view = new DataView(this.#library.memory.buffer);
  readonly #plain: Partial<Record<Processor, Decoder>> = {};
  readonly #detailed: Partial<Record<Processor, Decoder>> = {};

  #open(processor: Processor, withDetail: boolean): Decoder {
    this.#library.cs_open(...ARCHITECTURES[processor], this.#scratch);
    const handle = this.#view.getUint32(this.#scratch, true);
    if (withDetail) this.#library.cs_option(handle, DETAIL, ON);
    return { handle, instruction: this.#library.cs_malloc(handle) };
  }

  #run({ handle, instruction }: Decoder, code: Uint8Array, address: number): boolean {
    const at = this.#scratch;
    this.#bytes.set(code, at + Scratch.BYTES);
    this.#view.setUint32(at + Scratch.CODE, at + Scratch.BYTES, true);
    this.#view.setUint32(at + Scratch.SIZE, code.length, true);
    this.#view.setUint32(at + Scratch.ADDRESS, address >>> 0, true);
    this.#view.setUint32(at + Scratch.ADDRESS + 4, Math.floor(address / 2 ** 32), true);
    return Boolean(this.#library.cs_disasm_iter(handle, at, at + Scratch.SIZE, at + Scratch.ADDRESS, instruction));
  }

  #text(start: number): string {
    const text = this.#bytes.subarray(start, this.#bytes.indexOf(0, start));
    return String.fromCharCode.apply(null, text as unknown as number[]);
  }

  decode(processor: Processor, code: Uint8Array, address: number): Decoded | null {
    const decoder = this.#plain[processor] ??= this.#open(processor, false);
    if (!this.#run(decoder, code, address)) return null;
    const { instruction } = decoder;
    return {
      address,
      size: this.#view.getUint16(instruction + Field.SIZE, true),
      mnemonic: this.#text(instruction + Field.MNEMONIC),
      operands: this.#text(instruction + Field.OPERANDS),
      written: () => this.#written(processor, code, address),
    };
  }

  #written(processor: Processor, code: Uint8Array, address: number): string[] {
    const decoder = this.#detailed[processor] ??= this.#open(processor, true);
    const { handle, instruction } = decoder;
    const [read, written, counts] = [Scratch.READ, Scratch.WRITTEN, Scratch.COUNTS].map((at) => this.#scratch + at);
    this.#run(decoder, code, address);
    if (this.#library.cs_regs_access(handle, instruction, read, counts, written, counts + 1)) return [];
    return Array.from(
      { length: this.#bytes[counts + 1] },
      (_, index) => this.#text(this.#library.cs_reg_name(handle, this.#view.getUint16(written + index * 2, true))),
    );
  }
}

let engine: Engine | undefined;

/** The instruction that `code` starts with, or null if it is none. */
export function decode(processor: Processor, code: Uint8Array, address: number): Decoded | null {
  return (engine ??= new Engine()).decode(processor, code, address);
}
