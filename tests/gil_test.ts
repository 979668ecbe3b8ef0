import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import { assertRaises, exporting, EXTENSIONS, runtimeWith } from "./support.ts";

const profile = "cpython-3.15t";
const OWN_GIL = py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED);

Deno.test("a module that declares nothing turns the GIL on, with one warning", () => {
  using runtime = runtimeWith(exporting(), { profile, path: [EXTENSIONS] });
  runtime.main.import("counter");
  assert.equal(runtime.main.gil, false);
  runtime.main.import("demo");
  runtime.main.import("oldstyle");
  runtime.main.forget("demo");
  runtime.collect();
  assert.equal(runtime.main.gil, true);
  assert.deepEqual(runtime.main.warnings.map(({ category, message }) => [category, message]), [[
    "RuntimeWarning",
    "The global interpreter lock (GIL) has been enabled to load module 'demo', which has not declared that it can run " +
    "safely without the GIL. To override this behavior and keep the GIL disabled (at your own risk), run with " +
    "PYTHON_GIL=0 or -Xgil=0.",
  ]]);
});

Deno.test("the gil option decides, with no warning", () => {
  for (const gil of [0, 1]) {
    using runtime = runtimeWith(exporting(), { profile, gil });
    runtime.main.import("demo");
    assert.deepEqual([runtime.main.gil, runtime.main.warnings], [gil === 1, []]);
  }
});

Deno.test("an isolated interpreter has its own GIL, and the others have main's", () => {
  using runtime = runtimeWith(exporting(OWN_GIL), { profile });
  const [isolated, shared] = [runtime.newInterpreter("isolated"), runtime.newInterpreter("shared-gil")];
  isolated.import("demo");
  assert.deepEqual([isolated.gil, shared.gil, runtime.main.gil], [true, false, false]);
  shared.import("demo");
  assert.deepEqual([shared.gil, runtime.main.gil], [true, true]);
});

Deno.test("a module from slots turns the GIL on before a subinterpreter refuses it, and one from a def after", () => {
  for (
    const [library, turnsOn] of [[exporting(), true], [
      { PyInit_demo: () => py.PyModuleDef_Init({ m_name: "demo" }) },
      false,
    ]]
  ) {
    using runtime = runtimeWith(library, { profile });
    const isolated = runtime.newInterpreter("isolated");
    assertRaises(() => isolated.import("demo"), /does not support loading in subinterpreters/);
    assert.deepEqual([isolated.gil, isolated.warnings.length], [turnsOn, Number(turnsOn)]);
  }
});

Deno.test("on 3.15, any value but Py_MOD_GIL_NOT_USED needs the GIL", () => {
  for (const [version, needsGil] of [["cpython-3.15t", true], ["cpython-3.14t", false]]) {
    const library = (api) => ({
      PyInit_demo: () =>
        api.PyModuleDef_Init({ m_name: "demo", m_slots: [{ slot: api.Py_mod_gil, value: 2 }, { slot: 0 }] }),
    });
    using runtime = runtimeWith(library, { profile: version });
    runtime.main.import("demo");
    assert.equal(runtime.main.gil, needsGil);
  }
});

Deno.test("PyUnstable_Module_SetGIL on what is no module is a SystemError", () => {
  const { main } = new Runtime({ profile });
  assertRaises(() => main.run(() => (py.PyUnstable_Module_SetGIL(py.Py_None, 1), null)), /^SystemError: bad argument/);
});

Deno.test("a single-phase module declares it with PyUnstable_Module_SetGIL", () => {
  const PyInit_demo = () => {
    const module = py.PyModule_Create({ m_name: "demo", m_size: -1 });
    py.PyUnstable_Module_SetGIL(module, py.Py_MOD_GIL_NOT_USED);
    return module;
  };
  using runtime = runtimeWith({ PyInit_demo }, { profile });
  runtime.main.import("demo");
  assert.equal(runtime.main.gil, false);
});

Deno.test("a free-threaded build checks extensions even in a legacy subinterpreter", () => {
  using runtime = new Runtime({ profile, path: [EXTENSIONS] });
  assertRaises(
    () => runtime.newInterpreter("legacy").import("oldstyle"),
    /does not support loading in subinterpreters/,
  );
});

Deno.test("as an error, the warning fails the import, and the GIL stays on", () => {
  using runtime = runtimeWith(exporting(), { profile });
  runtime.main.warningsAreErrors = true;
  assertRaises(() => runtime.main.import("demo"), /^RuntimeWarning: The global interpreter lock/);
  assert.deepEqual([runtime.main.gil, runtime.main.isImported("demo")], [true, false]);
});
