// Extensions with the faults of public bug reports. Each must fare as on CPython 3.15, and be blamed on the wrong line.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Runtime } from "slotlab";
import { subclassOf } from "./capi_table.ts";
import { ROOT, slotlab, thrownBy } from "./support.ts";

const FOLDER = `${ROOT}/tests/extensions`;
const textAt = ({ file, line }) => readFileSync(file, "utf8").split("\n")[line - 1].trim();
const blamed = ({ rule, location }) => [rule, textAt(location)];
const IN_DEALLOC = "function dealloc(self) {";

function report(name, title, body) {
  Deno.test(`${name}: ${title}`, () => {
    const runtime = new Runtime({ path: [FOLDER] });
    body(runtime.main.import(name), runtime);
  });
}

report("use_after_decref", "a crash, with where the list was made, freed and used", (module) => {
  const { hint } = thrownBy(() => module.method("f"));
  assert.equal(hint.rule, "use-after-free");
  assert.deepEqual(Object.entries(hint.places).map(([what, place]) => [what, textAt(place)]), [
    ["made", "const l = py.PyList_New(0)!;"],
    ["freed", "py.Py_DECREF(l);"],
    ["used", "py.PyList_Append(l, py.Py_None);"],
  ]);
});

report("borrowed_return", "one finding, and the missing count is supplied", (module, runtime) => {
  for (let call = 0; call < 3; call++) module.method("f").release();
  assert.equal(module.get("__name__").toJS(), "borrowed_return");
  assert.deepEqual(runtime.findings.map(({ rule }) => rule), ["borrowed-result"]);
  assert.match(textAt(runtime.findings[0].location), /PyModule_GetDict/);
});

// PyO3/pyo3#6269
report("novisit", "an instance that its own class holds is never freed", (module, runtime) => {
  const subclass = subclassOf(runtime.main, module.get("T"));
  const instance = subclass.call();
  subclass.set("default", instance);
  for (const handle of [instance, subclass]) handle.release();
  runtime.collect();
  assert.equal(module.method("freed").toNumber(), 0);
  assert.deepEqual(runtime.findings.map(blamed), [["traverse-skips-type", "const traverse = () => 0;"]]);
});

// PyO3/pyo3#3064
report("tracked", "a finding, and a crash if a collection runs meanwhile", (module, runtime) => {
  module.method("T").release();
  assert.deepEqual(runtime.findings.map(blamed), [["dealloc-without-untrack", IN_DEALLOC]]);
  const { main } = runtime;
  const collects = subclassOf(main, main.import("builtins").get("object"), {
    __del__: main.import("gc").get("collect"),
  });
  const [instance, link] = [module.method("T"), collects.call()];
  instance.set("link", link);
  link.release();
  assert.deepEqual(blamed(thrownBy(() => instance.release()).hint), ["dealloc-without-untrack", IN_DEALLOC]);
});

// cython/cython#5971
report("untracked", "OSError's dealloc crashes on an untracked object", (module) => {
  const { hint } = thrownBy(() => module.method("T").release());
  assert.equal(hint.rule, "dealloc-calls-base-wrongly");
  assert.match(hint.fix, /PyObject_GC_Track/);
});

// python/cpython#115874
report("latestate", "a crash at exit, once the collector has cleared the type", (module, runtime) => {
  runtime.collect();
  const instance = module.method("T");
  instance.set("link", [instance, module]);
  const { hint } = thrownBy(() => runtime.close());
  assert.deepEqual(blamed(hint), ["module-cleared", "State.at(py.PyType_GetModuleState(type)).freed++;"]);
});

// zopefoundation/zope.interface#324
report("clearweak", "a SystemError", (module, runtime) => {
  module.method("T").release();
  assert.deepEqual(runtime.unraisable.map(String), ["SystemError: bad argument to internal function"]);
  assert.deepEqual(blamed(runtime.findings[0]), ["clear-weakrefs-misused", "py.PyObject_ClearWeakRefs(self);"]);
});

// python/cpython#148325
report("varsize", "the type's data lies over ob_size", (module) => {
  assert.deepEqual(["fresh_tag", "size"].map((name) => module.get(name).toNumber()), [3, 99]);
});

// aboSamoor/pycld2#50
report("stolen", "the line that hands the reference over is blamed", (_, runtime) => {
  runtime.close();
  assert.deepEqual(blamed(runtime.findings[0]), [
    "borrowed-result",
    'return py.PyModule_AddObject(m, "Error", state(m).error);',
  ]);
});

// PyO3/pyo3#6223
report("typeleak", "the dealloc is told to release the type", (module, runtime) => {
  for (let count = 0; count < 100; count++) module.method("T").release();
  runtime.close();
  assert.deepEqual(runtime.findings.map(blamed), [["dealloc-keeps-type", IN_DEALLOC]]);
  assert.match(runtime.findings[0].fix, /Py_DECREF\(type\)/);
});

// pygame/pygame#970
report("plainfree", "only a subclass's instance crashes", (module, runtime) => {
  module.method("T").release();
  const { hint } = thrownBy(() => subclassOf(runtime.main, module.get("T")).call().release());
  assert.deepEqual(blamed(hint), ["wrong-free", "py.PyObject_Free(self);"]);
  assert.match(hint.fix, /tp_free/);
});

Deno.test("the command line prints findings, and lists them in its JSON", async () => {
  const args = ["import", `${FOLDER}/typeleak.js`, "--call", "T"];
  assert.match(
    (await slotlab(args)).stdout,
    /Finding: the dealloc of 'typeleak.T' does not release the instance's type/,
  );
  assert.deepEqual(JSON.parse((await slotlab([...args, "--json"])).stdout).findings.map(({ rule }) => rule), [
    "dealloc-keeps-type",
  ]);
});
