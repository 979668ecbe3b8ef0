import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { ExtensionCrash, InputError, PythonError, Runtime } from "slotlab";
import { assertRaises, exporting, EXTENSIONS, folderWith, makeType, runtimeWith, thrownBy } from "./support.ts";

const source = (name, value = "1") =>
  `import * as py from "slotlab/capi";
   export const PyModExport_${name} = () => [
     py.PySlot_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
     py.PySlot_FUNC(py.Py_mod_exec, (module) => py.PyModule_AddIntConstant(module, "value", ${value})),
     py.PySlot_END,
   ];`;

Deno.test("two runtimes share no module, static or GIL state", () => {
  using first = new Runtime({ profile: "cpython-3.15t", path: [EXTENSIONS] });
  using second = new Runtime({ profile: "cpython-3.15t", path: [EXTENSIONS] });
  first.main.import("oldstyle").method("increment");
  assert.equal(first.main.import("oldstyle").method("increment").toNumber(), 2);
  assert.deepEqual([first.main.gil, second.main.gil], [true, false]);
  assert.equal(second.main.isImported("oldstyle"), false);
  assert.equal(second.main.import("oldstyle").method("increment").toNumber(), 1);
  const error = thrownBy(() => second.main.import("counter").set("stolen", first.main.import("counter")));
  assert.equal(error.hint.rule, "foreign-object");
});

Deno.test("built-in types, which runtimes do share, cannot be changed", () => {
  using runtime = new Runtime();
  const list = runtime.main.import("builtins").get("list");
  assertRaises(() => list.set("x", 1), "TypeError: cannot set 'x' attribute of immutable type 'list'");
  runtime.main.run(() => py.PyType_GetDict(py.PyList_Type)).method("clear");
  assert.equal(list.has("append"), true);
});

Deno.test("packages: folders, __init__ files, and .js beside .ts", () => {
  using folder = folderWith({
    "plain/inner.js": source("inner", "2"),
    "full/__init__.ts": source("full", "3"),
    "full/deep/leaf.ts": source("leaf", "4"),
  });
  using runtime = new Runtime({ path: [folder.path] });
  const { main } = runtime;
  assert.equal(main.import("plain.inner").get("value").toNumber(), 2);
  assert.equal(main.import("full.deep.leaf").get("__package__").toString(), "full.deep");
  assert.equal(main.import("full").get("value").toNumber(), 3);
  assert.equal(main.import("full").get("deep").get("leaf").get("value").toNumber(), 4);
  assertRaises(
    () => main.import("plain.inner.x"),
    "ModuleNotFoundError: No module named 'plain.inner.x'; 'plain.inner' is not a package",
  );
  assert.equal(thrownBy(() => main.import("absent")).matches("ImportError"), true);
});

Deno.test("an extension's own imports are linked in", () => {
  using folder = folderWith({
    "demo.ts": `import { n } from "./lib/n.ts";\n${source("demo", "n")}`,
    "lib/n.ts": "export const n: number = 7;",
  });
  using runtime = new Runtime({ path: [folder.path] });
  assert.equal(runtime.main.import("demo").get("value").toNumber(), 7);
});

Deno.test("a module's name cannot reach outside the path", () => {
  using folder = folderWith({ "secret.ts": source("secret"), "inside/sub/x.ts": source("x") });
  using runtime = new Runtime({ path: [folder.file("inside")] });
  for (const name of ["../secret", "sub/x", "sub\\x", "sub...secret", folder.file("secret"), "sub\0", ""]) {
    assert.ok(thrownBy(() => runtime.main.import(name)) instanceof PythonError, name);
  }
});

Deno.test("a failing export hook never falls back on PyInit_", () => {
  using runtime = runtimeWith({
    PyModExport_demo: () => py.PyErr_SetString(py.PyExc_ValueError, "no"),
    PyInit_demo: () => py.PyModuleDef_Init({ m_name: "demo" }),
  });
  assertRaises(() => runtime.main.import("demo"), "ValueError: no");
  assert.equal(runtime.main.isImported("demo"), false);
});

Deno.test("the runtime stays usable after a crash, which extension code cannot hide", () => {
  let attempts = 0;
  using runtime = runtimeWith(exporting(py.PySlot_FUNC(py.Py_mod_exec, (module) => {
    try {
      if (!attempts++) py.Py_DECREF(module);
    } catch { /* hidden */ }
    return 0;
  })));
  assert.ok(thrownBy(() => runtime.main.import("demo")) instanceof ExtensionCrash);
  assert.equal(runtime.main.isImported("demo"), false);
  assert.equal(runtime.main.import("demo").get("__name__").toString(), "demo");
});

Deno.test("imports that never end are a RecursionError", () => {
  using runtime = runtimeWith({ PyInit_demo: () => py.PyImport_ImportModule("demo") });
  assertRaises(() => runtime.main.import("demo"), "RecursionError: maximum recursion depth exceeded");
});

Deno.test("values go to Python and back", () => {
  using runtime = new Runtime();
  const value = runtime.main.value([null, true, 1, 2n ** 70n, 0.5, "é'", new Uint8Array([0, 65]), { a: [] }]);
  assert.equal(value.repr(), `[None, True, 1, 1180591620717411303424, 0.5, "é'", b'\\x00A', {'a': []}]`);
  assert.deepEqual(value.toJS(), [null, true, 1, 2n ** 70n, 0.5, "é'", new Uint8Array([0, 65]), new Map([["a", []]])]);
  assert.ok(thrownBy(() => runtime.main.value(undefined)) instanceof InputError);
});

Deno.test("a host's mistakes are named", () => {
  assertRaises(
    () => new Runtime({ profile: "cpython-3.51" }),
    /unknown profile "cpython-3.51" \(did you mean "cpython-3\.1\d"\?\)/,
  );
  assertRaises(() => new Runtime({ paths: [] }), 'InputError: unknown option "paths" (did you mean "path"?)');
  assertRaises(() => new Runtime({ gil: 0 }), "InputError: cpython-3.15 cannot run without the GIL");
  using runtime = new Runtime();
  assertRaises(() => runtime.newInterpreter("isolate"), /did you mean "isolated"/);
  const sub = runtime.newInterpreter("legacy");
  sub.end();
  assertRaises(() => sub.import("sys"), "InputError: the legacy interpreter has ended");
});

Deno.test("a type's common slots are fields, as in C", () => {
  using runtime = new Runtime();
  const calls = [];
  const type = makeType(
    runtime.main,
    py.PySlot_FUNC(py.Py_tp_new, (type) => (calls.push(type.tp_alloc, type.tp_clear), type.tp_alloc(type, 0))),
    py.PySlot_FUNC(py.Py_tp_dealloc, (self) => {
      const type = py.Py_TYPE(self);
      calls.push(type.tp_free);
      type.tp_free(self);
      py.Py_DECREF(type);
    }),
  );
  assert.equal(type.call().typeName, "T");
  runtime.close();
  assert.deepEqual([calls, runtime.leaks], [[py.PyType_GenericAlloc, null, py.PyObject_Free], []]);
});
