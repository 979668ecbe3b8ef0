// growth.ts NAME COUNT: the milliseconds and bytes that so many things cost. Each size has a process of its own, so that
// nothing which another has left behind is freed while this one is measured.
import * as py from "slotlab/capi";
import { type Library, Runtime } from "slotlab";
import { heapBytes, median, SAMPLE, upTo } from "./measure.ts";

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

const [make, count] = [GROWTH[Deno.args[0]], Number(Deno.args[1])];

function timeOfOne(): number {
  const start = performance.now();
  make(count).close();
  return performance.now() - start;
}

/** The runtime is held only by an array, since a variable may outlive its last use in the frame. */
const held: Runtime[] = [];
const hold = (): void => void held.push(make(count));
const letGo = (): void => held.pop()!.close();

/** What the heap loses when the things are let go of. By then, all the code that makes them has been compiled. */
function bytesOfOne(): number {
  hold();
  const holding = heapBytes();
  letGo();
  return holding - heapBytes();
}

// The same number of things warms each process up.
upTo(20_000 / count).forEach(timeOfOne);
console.log(JSON.stringify([Math.min(...upTo(7).map(timeOfOne)), median(upTo(5).map(bytesOfOne))]));
