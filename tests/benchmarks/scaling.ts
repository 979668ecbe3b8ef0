// How time and memory grow with the size of the work, and whether memory stays flat when work is repeated.
import * as py from "slotlab/capi";
import { type Library, Runtime } from "slotlab";

const { gc } = globalThis as unknown as { gc(): void };

function heapBytes(): number {
  gc();
  gc();
  return Deno.memoryUsage().heapUsed;
}

const SAMPLE = { path: [import.meta.dirname!] };
const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function library(methods: py.PyMethodDef[]): () => py.PySlot[] {
  return () => [
    py.PySlot_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
    py.PySlot_STATIC_DATA(py.Py_mod_methods, methods),
    py.PySlot_END,
  ];
}

/** Each makes `count` things, and returns the runtime that holds them. */
const GROWTH: Record<string, (count: number) => Runtime> = {
  modules(count) {
    const libraries = Object.fromEntries(
      upTo(count).map((index): [string, Library] => [`m${index}`, { [`PyModExport_m${index}`]: library([]) }]),
    );
    const runtime = new Runtime({ libraries });
    for (const name of Object.keys(libraries)) runtime.main.import(name);
    return runtime;
  },
  types(count) {
    const runtime = new Runtime(SAMPLE);
    runtime.main.import("sample").method("make_types", count);
    return runtime;
  },
  methods(count) {
    const methods = upTo(count).map((index) => ({
      ml_name: `f${index}`,
      ml_meth: () => py.Py_None,
      ml_flags: py.METH_NOARGS,
    }));
    const runtime = new Runtime({ libraries: { wide: { PyModExport_wide: library(methods) } } });
    runtime.main.import("wide");
    return runtime;
  },
  interpreters(count) {
    const runtime = new Runtime(SAMPLE);
    for (let index = 0; index < count; index++) runtime.newInterpreter("isolated").import("sample");
    return runtime;
  },
};

/** The least time of several tries, for making the things and freeing them, and the memory that they took. */
function cost(make: (count: number) => Runtime, count: number): [milliseconds: number, bytes: number] {
  const tries = upTo(7).map(() => {
    const before = heapBytes();
    const start = performance.now();
    const runtime = make(count);
    const making = performance.now() - start;
    const bytes = heapBytes() - before;
    const closing = performance.now();
    runtime.close();
    return [making + performance.now() - closing, bytes];
  });
  return [Math.min(...tries.map(([time]) => time)), tries.at(-1)![1]];
}

function flatness(work: string, rounds: number, round: () => void): void {
  const [early, late] = [rounds / 10, rounds - rounds / 10].map((count) => (upTo(count).forEach(round), heapBytes()));
  console.log(`| ${rounds.toLocaleString("en")} ${work} | ${(late / early).toFixed(2)} |`);
}

export function measureScaling(): void {
  console.log("| 10,000 over 1,000 | time | memory |\n| --- | --- | --- |");
  for (const [name, make] of Object.entries(GROWTH)) {
    const [large, small] = [cost(make, 10_000), cost(make, 1000)];
    console.log(`| ${name} | ${(large[0] / small[0]).toFixed(1)} | ${(large[1] / small[1]).toFixed(1)} |`);
  }
  console.log("\n| work | heap at the end over heap after a tenth |\n| --- | --- |");
  using runtime = new Runtime(SAMPLE);
  flatness("rounds of import, forget and collect", 100_000, () => {
    runtime.main.import("sample").release();
    runtime.main.forget("sample");
    runtime.collect();
  });
  flatness("runtimes, each with an import", 10_000, () => {
    using each = new Runtime(SAMPLE);
    each.main.import("sample");
  });
}
