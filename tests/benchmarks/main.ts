// deno task bench [PYTHON]: prints the tables of docs/performance.md. PYTHON is a CPython 3.15 with its headers.
import { InputError } from "slotlab";
import { compareWithCPython } from "./against_cpython.ts";
import { measureScaling } from "./scaling.ts";

const [python] = Deno.args;
try {
  if (python) await compareWithCPython(python);
  else console.log("The comparison with CPython is skipped: name a CPython 3.15, as in `deno task bench python3.15`.");
  console.log();
  measureScaling();
} catch (thrown) {
  if (!(thrown instanceof InputError)) throw thrown;
  console.error(`error: ${thrown.message}`);
  Deno.exitCode = 2;
}
