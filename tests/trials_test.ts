// `check` uses a module as its users will.
import assert from "node:assert/strict";
import { join } from "node:path";
import { tryExtension } from "../importer/check/inspect.ts";
import { exec, method, moduleSlots, twinsOf, withImports } from "./rules/templates.ts";
import trials from "./rules/trials.ts";
import { deno, folderWith, ROOT, slotlab } from "./support.ts";

Deno.env.set("SLOTLAB_CACHE", "");
const isFault = ({ severity }) => severity === "fault";

function findingsFor(source, options = {}) {
  using folder = folderWith({ "demo.ts": source });
  return tryExtension(folder.file("demo.ts"), options);
}

for (const [rule, title, source, { also, ...options } = {}] of trials) {
  Deno.test(`${rule}: ${title}`, () => {
    const { faulty, mended, line } = twinsOf(source);
    const placesIn = (text) =>
      findingsFor(text, options).filter((each) => each.rule === rule || isFault(each) && each.rule !== also)
        .map((each) => `${each.rule} ${each.location.line}`);
    assert.deepEqual([placesIn(faulty), placesIn(mended)], [[`${rule} ${line}`], []]);
  });
}

// deno-fmt-ignore
const REPORTED = {
  "use_after_decref.ts": ["use-after-free", "calls f()"],
  "borrowed_return.ts": ["borrowed-result", "calls f()"],
  "novisit.js": ["traverse-skips-type", "makes and drops T()"],
  "tracked.js": ["dealloc-without-untrack", "calls T()"],
  "untracked.js": ["dealloc-calls-base-wrongly", "calls T()"],
  "latestate.js": ["module-cleared", "ends with T() in a cycle through its attribute link"],
  "clearweak.js": ["clear-weakrefs-misused", "calls T()"],
  "varsize.js": ["field-over-ob-size", undefined],
  "stolen.js": ["borrowed-result", "imports it"],
  "typeleak.js": ["dealloc-keeps-type", "calls T()"],
  "oneinterp.js": ["fails-after-main", "imports it in a shared-gil interpreter after main"],
  "matrix_misses_static.ts": ["foreign-object", "imports it in an isolated interpreter after main"],
  "registry.js": ["fails-second-import", "imports it again"],
  "losthash.js": ["hash-lost", undefined],
  "gilcall.js": ["undefined-symbol", "imports it"],
  "plainfree.js": ["wrong-free", "calls a subclass of T"],
};

for (const [file, [rule, trial]] of Object.entries(REPORTED)) {
  Deno.test(`with no script, check finds ${rule} in ${file}`, () => {
    const found = tryExtension(join(ROOT, "tests/extensions", file), {}).filter(isFault);
    assert.deepEqual(found.filter((each) => each.rule === rule).map((each) => each.trial).slice(0, 1), [trial]);
  });
}

Deno.test("a module that declares its use of the GIL only where there is none gets no note for it", () => {
  const rules = tryExtension(join(ROOT, "tests/extensions/gil_note_false.ts"), {}).map(({ rule }) => rule);
  assert.deepEqual(rules, ["soft-deprecated"]);
});

Deno.test("an exception that is raised on purpose is no fault, but state that a subclass cannot reach is", () => {
  const onPurpose = method(`PyErr_SetString(PyExc_ValueError, "no"); return null;`);
  assert.deepEqual(findingsFor(withImports(onPurpose)).filter(isFault), []);
  const byOwnType = exec(`add("T", PySlot_DATA(Py_tp_module, module), PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_BASETYPE),
    PySlot_FUNC(Py_tp_repr, (self) => PyType_GetModule(Py_TYPE(self)) && PyUnicode_FromString("T")));`);
  const [fault, ...more] = findingsFor(withImports(byOwnType)).filter(isFault);
  assert.deepEqual([fault.trial, more], ["evaluates repr(Sub())", []]);
  assert.match(fault.message, /'Sub' has no associated module/);
});

Deno.test("one crash hides nothing", () => {
  const source = moduleSlots(
    "PySlot_STATIC_DATA(Py_mod_methods, methods),",
    `const crashes = () => PyObject_Repr(Py_TYPE(null));
    const leaks = () => (PyList_New(0), Py_None);
    const methods = Object.entries({ crashes, leaks })
      .map(([ml_name, ml_meth]) => ({ ml_name, ml_meth, ml_flags: METH_NOARGS }));`,
  );
  assert.deepEqual(findingsFor(withImports(source)).filter(isFault).map(({ rule, trial }) => [rule, trial]), [
    ["bad-argument", "calls crashes()"],
    ["leak", "calls leaks()"],
  ]);
});

Deno.test("--repro prints a test that fails until the fault is mended", async () => {
  const { faulty, mended } = twinsOf(
    method("return «PyModule_GetDict(module) → Py_NewRef(PyModule_GetDict(module))»;"),
  );
  using folder = folderWith({ "demo.ts": faulty });
  const { code, stdout } = await slotlab(["check", "demo.ts", "--repro"], { cwd: folder.path });
  assert.equal(code, 1);
  const test = () => deno(["test", "-A", "--config", join(ROOT, "deno.json"), folder.write("demo_test.ts", stdout)]);
  assert.match((await test()).stdout, /borrowed-result[^]*0 passed \| 1 failed/);
  folder.write("demo.ts", mended);
  assert.match((await test()).stdout, /1 passed \| 0 failed/);
});

Deno.test("a scenario supplies what could not be tried", async (test) => {
  const source = method("Py_INCREF(arguments[1]); return Py_None;").replace("METH_NOARGS", "METH_O");
  using folder = folderWith({
    "demo.ts": withImports(source),
    "args.ts": "export const args = { f: [[]] };",
    "own.ts": `export const twice = (module) => void module.method("f", {});`,
    "typo.ts": "export const args = { f: [[]], g: [] };",
    "throws.ts": "\nexport const broken = (module) => module.nothing();",
  });
  const check = (...more) => slotlab(["check", "demo.ts", ...more], { cwd: folder.path });
  const [none, args, own, typo, throws] = await Promise.all([
    check(),
    ...["args", "own", "typo", "throws"].map((name) => check("--scenario", `${name}.ts`)),
  ]);
  await test.step("without one, it says what it left", () => {
    assert.match(none.stdout, /not-tried note: f\(\) needs an argument/);
    assert.equal(none.code, 0);
  });
  await test.step("arguments", () => assert.match(args.stdout, /leak .*'list'.*\n {2}trial: calls f\(…\)/));
  await test.step("a trial", () =>
    assert.match(own.stdout, /leak .*'dict'.*\n {2}trial: runs the scenario's twice\(\)/));
  await test.step("its own mistakes are wrong input", () => {
    assert.deepEqual([typo.code, throws.code], [2, 2]);
    assert.match(typo.stderr, /args has "g"/);
    assert.match(throws.stderr, /throws\.ts:2:\d+: the scenario threw TypeError/);
  });
});

/** The findings for a type with an object field, and these slots. */
function findingsForType(slots) {
  const source = exec(
    `add("T", PySlot_SIZE(Py_tp_basicsize, Box.size), PySlot_FUNC(Py_tp_dealloc, dealloc), ${slots});`,
    "",
    `const Box = struct({ ob_base: "PyObject", item: "PyObject*" });
    function dealloc(self) { const type = Py_TYPE(self); Py_CLEAR(Box.at(self), "item"); type.tp_free(self); Py_DECREF(type); }`,
  );
  return findingsFor(withImports(source)).filter(({ trial }) => trial);
}

Deno.test("an operand of another type and a deleted attribute are tried", () => {
  const [cast] = findingsForType("PySlot_FUNC(Py_nb_add, (left) => Py_NewRef(Box.at(left).item ?? Py_None))");
  assert.deepEqual([cast.severity, cast.trial], ["fault", "evaluates object() + T()"]);
  assert.match(cast.fix, /PyObject_TypeCheck/);
  const setter = `{ name: "item", set: (self, value) => (Py_DECREF(PyObject_Repr(Py_TYPE(value))), 0) }`;
  const [deleted] = findingsForType(`PySlot_STATIC_DATA(Py_tp_getset, [${setter}])`);
  assert.deepEqual([deleted.severity, deleted.trial], ["fault", "deletes T().item"]);
  assert.match(deleted.fix, /for del, a setter's value is NULL/);
});

Deno.test("an __init__ that is left out or repeated gives notes", () => {
  const found = findingsForType(`PySlot_FUNC(Py_tp_init, (self) => (Box.at(self).item = PyLong_FromLong(1e6), 0)),
    PySlot_FUNC(Py_tp_repr, (self) => PyLong_AsLong(Py_NewRef(Box.at(self).item)) && (Py_DECREF(Box.at(self).item), PyUnicode_FromString("T")))`);
  assert.deepEqual(found.map(({ severity, rule, trial }) => [severity, rule, trial]), [
    ["note", "bad-argument", "evaluates repr(T.__new__(T))"],
    ["note", "leak", "calls __init__ again on a T"],
  ]);
});

Deno.test("a str in module state need not be visited", () => {
  const field = `struct({ text: "PyObject*" }).at(PyModule_GetState(module))`;
  const slots =
    `PySlot_SIZE(Py_mod_state_size, 8), PySlot_FUNC(Py_mod_state_free, (module) => Py_CLEAR(${field}, "text")),`;
  const source = exec(`${field}.text = PyUnicode_FromString("kept");`, slots);
  assert.deepEqual(findingsFor(withImports(source)).filter(isFault), []);
});

Deno.test("a scenario that cannot be used is refused, with its file", async () => {
  const scenarios = {
    "empty.ts": ["", /exports `args`, or functions/],
    "waits.ts": ["export async function later() {}", /later must be a plain function/],
    "raises.ts": [
      `export const typo = (module) => module.method("g");`,
      /typo\(\) lets an exception out: AttributeError/,
    ],
    "closes.ts": ["export const early = (module, runtime) => (runtime.close(), module);", /with what it gives/],
  };
  using folder = folderWith({ "demo.ts": withImports(method("return Py_None;")) });
  await Promise.all(
    Object.entries(scenarios).map(async ([name, [text, message]]) => {
      const { code, stderr } = await slotlab(["check", folder.file("demo.ts"), "--scenario", folder.write(name, text)]);
      assert.deepEqual([code, stderr.includes(name)], [2, true], stderr);
      assert.match(stderr, message);
    }),
  );
});
