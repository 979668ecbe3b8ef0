// The files that `slotlab new` writes.

export function starterExtension(name: string): string {
  return `import * as py from "slotlab/capi";

const State = py.struct({ count: "long" });

function increment(module: py.PyObject): py.PyObject | null {
  const state = State.at(py.PyModule_GetState(module));
  return py.PyLong_FromLong(++state.count);
}

const methods: py.PyMethodDef[] = [
  { ml_name: "increment", ml_meth: increment, ml_flags: py.METH_NOARGS },
];

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "${name}"),
  py.PySlot_SIZE(py.Py_mod_state_size, State.size),
  py.PySlot_STATIC_DATA(py.Py_mod_methods, methods),
  py.PySlot_DATA(
    py.Py_mod_multiple_interpreters,
    py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED,
  ),
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_NOT_USED),
  py.PySlot_END,
];

export function PyModExport_${name}(): py.PySlot[] {
  return slots;
}
`;
}

export function starterTest(name: string): string {
  return `import assert from "node:assert/strict";
import { Runtime } from "slotlab";
import * as library from "./${name}.ts";

// Given as an object, the library needs no permissions. For hints with lines,
// and for other profiles, give its path: deno test -R -E --allow-run.
const libraries = { ${name}: library };

Deno.test("each interpreter counts for itself", () => {
  using runtime = new Runtime({ libraries });
  const first = runtime.main.import("${name}");
  const second = runtime.newInterpreter("isolated").import("${name}");
  assert.equal(first.method("increment").toNumber(), 1);
  assert.equal(first.method("increment").toNumber(), 2);
  assert.equal(second.method("increment").toNumber(), 1);
  runtime.close();
  assert.deepEqual(runtime.leaks, []);
});
`;
}
