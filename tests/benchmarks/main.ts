// deno task bench [PYTHON [PACKAGE...]]: prints the tables of docs/performance.md. PYTHON is a CPython 3.15 with its
// headers. With the paths of some packages that it can import, only `scan` is measured, on those.
// deno task bench playground: only the playground's table.
import { InputError } from "slotlab";
import { compareWithCPython } from "./against_cpython.ts";
import { measureScaling } from "./scaling.ts";
import { measureScanning } from "./scanning.ts";

async function measure([python, ...packages]: readonly string[]): Promise<void> {
  if (packages.length) return await measureScanning(python, packages);
  if (python === "playground") return await (await import("./playground.ts")).measurePlayground();
  if (python) await compareWithCPython(python);
  else console.log("The comparison with CPython is skipped: name a CPython 3.15, as in `deno task bench python3.15`.");
  console.log();
  measureScaling();
}

try {
  await measure(Deno.args);
} catch (thrown) {
  if (!(thrown instanceof InputError)) throw thrown;
  console.error(`error: ${thrown.message}`);
  Deno.exitCode = 2;
}
