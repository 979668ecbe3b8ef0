import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { deno, ROOT } from "./support.ts";

const PRINTS = {
  "demo.ts": [
    "imported counter on cpython-3.15",
    "increment() = 1",
    "increment() = 2",
    "in an isolated subinterpreter, ImportError: module counter does not support loading in subinterpreters",
    "fix: The module has no Py_mod_multiple_interpreters slot, which means Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED; " +
    "an isolated interpreter needs Py_MOD_PER_INTERPRETER_GIL_SUPPORTED. Keep all state in the module, then add the slot.",
  ],
  "module_state.ts": ["first: 2", "second: 1"],
  "token.ts": ["Ticket 1", "Express 2", "Ticket 3"],
  "both_hooks.ts": ["cpython-3.12 used PyInit", "cpython-3.14 used PyInit", "cpython-3.15 used PyModExport"],
  "single_phase.ts": ["main 1", "legacy 2", "main 3"],
  "subinterpreters.ts": [
    "legacy: oldstyle loads, counter loads, tickets loads",
    "shared-gil: oldstyle is refused, counter loads, tickets loads",
    "isolated: oldstyle is refused, counter is refused, tickets loads",
  ],
  "gil.ts": ["after counter: GIL off", "after oldstyle: GIL on RuntimeWarning", "after records: GIL on"],
  "metaclass.ts": [
    "Point has made 2",
    "Line has made 1",
    "0: header of object",
    "16: fields of type",
    "944: data of records.Meta",
    "960: items of type",
  ],
  "new_operator.ts": ["future-3.16: loads, 1 |> box = (1,)", "cpython-3.15: loads, no such operator"],
  "non_ascii.ts": ["looked for PyModExportU_gre_6ka8i", "maß = 42"],
};

for (const name of readdirSync(`${ROOT}/examples`).filter((name) => name.endsWith(".ts"))) {
  Deno.test(`examples/${name} prints what it should`, async () => {
    const { code, stdout, stderr } = await deno([
      "run",
      "--allow-read=.",
      "--allow-env",
      "--allow-run",
      `examples/${name}`,
    ]);
    assert.equal(code, 0, stderr);
    assert.deepEqual(stdout.trimEnd().split("\n"), PRINTS[name]);
  });
}
