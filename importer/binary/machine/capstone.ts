// Capstone, the instruction decoder. Its JavaScript wrapper starts asynchronously and an import cannot wait, so this
// calls its C interface, which is ready as soon as the WebAssembly is.
import { lazily, packageBytes } from "../../files.ts";
import type { Processor } from "../containers/image.ts";
import type { Decoded } from "./instruction.ts";

interface Capstone {
  _malloc(size: number): number;
  _cs_open(architecture: number, mode: number, handleOut: number): number;
  _cs_option(handle: number, option: number, value: number): number;
  _cs_malloc(handle: number): number;
  _cs_disasm_iter(handle: number, code: number, size: number, address: number, instruction: number): number;
  _cs_regs_access(handle: number, instruction: number, ...readAndWritten: number[]): number;
  _cs_reg_name(handle: number, register: number): number;
}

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

class Engine {
  readonly #library: Capstone;
  readonly #memory: WebAssembly.Memory;
  readonly #scratch: number;
  readonly #handles = new Map<string, readonly [handle: number, instruction: number]>();
  #bytes: Uint8Array = new Uint8Array();
  #view: DataView = new DataView(this.#bytes.buffer);

  constructor() {
    let memory: unknown;
    const library = {
      instantiateWasm(imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void): void {
        const code = new WebAssembly.Module(packageBytes("@alexaltea/capstone-js/dist/capstone.wasm"));
        const instance = new WebAssembly.Instance(code, imports);
        memory = Object.values(instance.exports).find((each) => each instanceof WebAssembly.Memory);
        receive(instance);
      },
    };
    lazily<(library: object) => unknown>("@alexaltea/capstone-js")(library);
    if (!memory) throw new Error("the instruction decoder did not start");
    this.#library = library as unknown as Capstone;
    this.#memory = memory as WebAssembly.Memory;
    this.#scratch = this.#library._malloc(Scratch.END);
  }

  /** Memory that grows leaves the old views empty. */
  #refreshViews(): void {
    if (this.#bytes.length) return;
    this.#bytes = new Uint8Array(this.#memory.buffer);
    this.#view = new DataView(this.#memory.buffer);
  }

  #open(processor: Processor, withDetail: boolean): readonly [handle: number, instruction: number] {
    const key = withDetail ? `${processor} in detail` : processor;
    if (!this.#handles.has(key)) {
      this.#library._cs_open(...ARCHITECTURES[processor], this.#scratch);
      this.#refreshViews();
      const handle = this.#view.getUint32(this.#scratch, true);
      if (withDetail) this.#library._cs_option(handle, DETAIL, ON);
      this.#handles.set(key, [handle, this.#library._cs_malloc(handle)]);
    }
    return this.#handles.get(key)!;
  }

  #run(handle: number, instruction: number, code: Uint8Array, address: number): boolean {
    const at = this.#scratch;
    this.#refreshViews();
    this.#bytes.set(code, at + Scratch.BYTES);
    this.#view.setUint32(at + Scratch.CODE, at + Scratch.BYTES, true);
    this.#view.setUint32(at + Scratch.SIZE, code.length, true);
    this.#view.setUint32(at + Scratch.ADDRESS, address >>> 0, true);
    this.#view.setUint32(at + Scratch.ADDRESS + 4, Math.floor(address / 2 ** 32), true);
    const isValid = this.#library._cs_disasm_iter(handle, at, at + Scratch.SIZE, at + Scratch.ADDRESS, instruction);
    this.#refreshViews();
    return Boolean(isValid);
  }

  #text(start: number): string {
    const bytes = this.#bytes;
    let end = start;
    while (bytes[end]) end++;
    return String.fromCharCode.apply(null, bytes.subarray(start, end) as unknown as number[]);
  }

  decode(processor: Processor, code: Uint8Array, address: number): Decoded | null {
    const [handle, instruction] = this.#open(processor, false);
    if (!this.#run(handle, instruction, code, address)) return null;
    return {
      address,
      size: this.#view.getUint16(instruction + Field.SIZE, true),
      mnemonic: this.#text(instruction + Field.MNEMONIC),
      operands: this.#text(instruction + Field.OPERANDS),
      written: () => this.#written(processor, code, address),
    };
  }

  #written(processor: Processor, code: Uint8Array, address: number): string[] {
    const [handle, instruction] = this.#open(processor, true);
    const [read, written, counts] = [Scratch.READ, Scratch.WRITTEN, Scratch.COUNTS].map((at) => this.#scratch + at);
    this.#run(handle, instruction, code, address);
    if (this.#library._cs_regs_access(handle, instruction, read, counts, written, counts + 1)) return [];
    return Array.from(
      { length: this.#bytes[counts + 1] },
      (_, index) => this.#text(this.#library._cs_reg_name(handle, this.#view.getUint16(written + index * 2, true))),
    );
  }
}

let engine: Engine | undefined;

/** The instruction that `code` starts with, or null if it is none. */
export function decode(processor: Processor, code: Uint8Array, address: number): Decoded | null {
  return (engine ??= new Engine()).decode(processor, code, address);
}
