// Capstone's C interface, straight from its WebAssembly. The package's JavaScript starts asynchronously, which an
// import cannot wait for, and takes as long to load as the decoder itself.
import { packageBytes } from "../../files.ts";

export interface Capstone {
  readonly memory: WebAssembly.Memory;
  malloc(size: number): number;
  cs_open(architecture: number, mode: number, handleOut: number): number;
  cs_option(handle: number, option: number, value: number): number;
  cs_malloc(handle: number): number;
  cs_disasm_iter(handle: number, code: number, size: number, address: number, instruction: number): number;
  cs_regs_access(handle: number, instruction: number, ...readAndWritten: number[]): number;
  cs_reg_name(handle: number, register: number): number;
}

/** The package's build shortens the names. For another version, see `assignWasmExports` in its `capstone.js`. */
const EXPORTS: Readonly<Record<keyof Capstone, string>> = {
  memory: "d",
  malloc: "z",
  cs_open: "j",
  cs_option: "l",
  cs_malloc: "o",
  cs_disasm_iter: "p",
  cs_regs_access: "y",
  cs_reg_name: "q",
};

const NOT_SUPPORTED = 52;
/** `fd_write`, `emscripten_resize_heap` and `fd_close` all refuse, so views of the memory stay good. */
const IMPORTS = { a: { a: () => NOT_SUPPORTED, b: () => 0, c: () => NOT_SUPPORTED } };

export function startCapstone(): Capstone {
  const code = new WebAssembly.Module(packageBytes("@alexaltea/capstone-js/dist/capstone.wasm"));
  const { exports } = new WebAssembly.Instance(code, IMPORTS);
  const runConstructors = exports.e as () => void;
  runConstructors();
  const entries = Object.entries(EXPORTS).map(([name, short]) => [name, exports[short]]);
  return Object.fromEntries(entries) as Capstone;
}
