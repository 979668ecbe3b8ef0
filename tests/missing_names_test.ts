import assert from "node:assert/strict";
import { Runtime } from "slotlab";
import { folderWith, thrownBy } from "./support.ts";

/** What importing a module throws that uses these names, one a line from line 3 on. */
function failureWith(names, options) {
  const lines = ['import * as py from "slotlab/capi";', "export const PyInit_demo = () => ["];
  using folder = folderWith({ "demo.ts": [...lines, ...names.map((name) => `py.${name},`), "];"].join("\n") });
  using runtime = new Runtime({ path: [folder.path], ...options });
  return thrownBy(() => runtime.main.import("demo"));
}

const listed = (error) => [error, ...error.others].map(({ location, reason }) => `${location.line} ${reason}`);

Deno.test("every name that slotlab or the profile lacks is listed once, with its line", () => {
  const error = failureWith(["PyType_FromSlots", "PyFrame_New", "PyFrame_New", "Nothing"], { profile: "cpython-3.12" });
  assert.deepEqual(listed(error), [
    "4 CPython has PyFrame_New, but slotlab does not provide it",
    "3 cpython-3.12 has no PyType_FromSlots",
    "6 slotlab/capi has no Nothing",
  ]);
  assert.deepEqual(error.message.match(/(?<=demo\.ts:)\d+/g), ["4", "3", "6"]);
  assert.match(error.message.split("\n")[0], /:4:4: CPython has PyFrame_New, but slotlab does not provide it$/);
});

Deno.test("every name outside a Stable ABI is listed", () => {
  const error = failureWith(["PyList_GET_ITEM", "PyList_New", "PyUnicode_New"], { abi: "abi3-3.12" });
  assert.deepEqual(listed(error).map((line) => line.split(" is ")[0]), ["3 PyList_GET_ITEM", "5 PyUnicode_New"]);
});

Deno.test("an undefined symbol keeps the loader's message, and its hint lists the others", () => {
  const error = failureWith(["PyType_FromSlots", "PyModule_Add", "PyMutex_Lock"], { profile: "cpython-3.12" });
  assert.match(String(error), /^ImportError: .*undefined symbol: PyType_FromSlots$/);
  assert.equal(error.hint.location.line, 3);
  assert.match(error.hint.fix, /Also missing: PyModule_Add \(demo\.ts:4\), PyMutex_Lock \(demo\.ts:5\)\.$/);
});

Deno.test("a function that only 3.12 has is an undefined symbol later", () => {
  const names = ["_PyObject_VisitManagedDict", "_PyObject_ClearManagedDict"];
  assert.match(String(failureWith(names, { profile: "cpython-3.13" })), /undefined symbol: _PyObject_VisitManagedDict/);
  assert.doesNotMatch(String(failureWith(names, { profile: "cpython-3.12" })), /ManagedDict/);
});
