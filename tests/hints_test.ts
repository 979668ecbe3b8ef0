// A hint names the things involved, and the cause at hand.
import assert from "node:assert/strict";
import { defineProfile, Runtime } from "slotlab";
import { inspectExtension } from "../importer/check/inspect.ts";
import { BASETYPE, exec, init, method, moduleSlots, OWN_GIL, withImports } from "./rules/templates.ts";
import { folderWith, ROOT } from "./support.ts";

Deno.env.set("SLOTLAB_CACHE", "");
const folder = folderWith();
addEventListener("unload", () => folder[Symbol.dispose]());
const path = [`${ROOT}/tests/extensions`];
let written = 0;

function runtimeWith(source, profile) {
  return new Runtime({ profile, libraries: { demo: folder.write(`${written++}/demo.ts`, withImports(source)) } });
}

function hintOf(action) {
  try {
    action();
  } catch (thrown) {
    if (!("hint" in thrown)) throw thrown;
    return thrown.hint;
  }
  assert.fail("nothing was raised");
}

/** Each part must be in the fix. `@A` stands for the place of the line that ends in `// A`. */
function assertHint(hint, rule, parts, source = "") {
  assert.equal(hint?.rule, rule);
  const placeOf = (_, mark) => `demo.ts:${source.split("\n").findIndex((line) => line.endsWith(`// ${mark}`)) + 1}`;
  for (const part of parts.map((each) => each.replace(/@(\w)/g, placeOf))) {
    assert.ok(hint.fix.includes(part), `"${part}" is not in: ${hint.fix}`);
  }
}

const flags = (...names) => `PySlot_UINT64(Py_tp_flags, ${names.map((name) => `Py_TPFLAGS_${name}`).join(" | ")}),`;
const base = (type) => `PySlot_DATA(Py_tp_base, ${type}),`;
const metaclass = (type) => `PySlot_DATA(Py_tp_metaclass, ${type}),`;
const bases = (...types) => `PySlot_DATA(Py_tp_bases, PyTuple_Pack(${types.length}, ${types})),`;
const type = (name, ...slots) =>
  `const ${name} = PyType_FromSlots([PySlot_DATA(Py_tp_name, "demo.${name}"), ${
    slots.join(" ")
  } PySlot_END]); // ${name}`;
const subclass = (name, of) => `const ${name} = PyObject_CallFunction(PyType_Type, "s(O){}", "${name}", ${of});`;
const lines = (...statements) => exec(statements.join("\n"));
const EXTRA = "PySlot_SIZE(Py_tp_extra_basicsize, 8),";
const ITEMS = "PySlot_SIZE(Py_tp_basicsize, 24), PySlot_SIZE(Py_tp_itemsize, 8),";
const TRAVERSE = "PySlot_FUNC(Py_tp_traverse, () => 0),";
const COMPARE = "PySlot_FUNC(Py_tp_richcompare, () => Py_NewRef(Py_NotImplemented)),";
const MODULE = "PySlot_DATA(Py_tp_module, module),";
const META = base("PyType_Type");
const DICT_OFFSET = `PySlot_SIZE(Py_tp_basicsize, 24), PySlot_STATIC_DATA(Py_tp_members, [{ name: "__dictoffset__", ` +
  "type: Py_T_PYSSIZET, flags: Py_READONLY, offset: 16 }]),";
const MANAGED = type("A", flags("BASETYPE", "HAVE_GC", "MANAGED_DICT"), TRAVERSE);
const support = (value) => `PySlot_DATA(Py_mod_multiple_interpreters, ${value}),`;
const SINGLE_PHASE = init("m_size: -1", "return PyModule_Create(def);");
const FUTURE = defineProfile({
  name: "future-3.16",
  base: "cpython-3.15",
  version: "3.16",
  symbols: { PyModule_Add: false },
});
const FREE_THREADED = { profile: "cpython-3.15t" };

// deno-fmt-ignore
const CASES = [
  ["layout-conflict", "own and inherited fields", lines(type("A", BASETYPE, EXTRA), subclass("P", "PyList_Type"), type("T", bases("A", "P"))),
    ["'demo.A' (@A) has fields of its own", "'P' (a Python class) has"]],
  ["layout-conflict", "fields from a base", lines(type("A", BASETYPE, base("PyList_Type")), type("T", bases("A", "PyDict_Type"))),
    ["'demo.A' (@A) has the fields of the built-in 'list'", "the built-in 'dict'"]],
  ["metaclass-conflict", "two bases", lines(type("M", META), type("N", META), type("A", BASETYPE, metaclass("M")), type("B", BASETYPE, metaclass("N")), type("T", bases("A", "B"))),
    ["'demo.B' (@B) has the metaclass 'demo.N' (@N)", "'demo.A' (@A) has 'demo.M' (@M)"]],
  ["metaclass-conflict", "the one asked for", lines(type("M", META), type("N", META), type("A", BASETYPE, metaclass("M")), type("T", base("A"), metaclass("N"))),
    ["the new class asks for 'demo.N' (@N)"]],
  ["metaclass-conflict", "no metaclass", lines(type("T", metaclass("PyLong_Type"))), ["The built-in 'int'", "does not extend 'type'"]],
  ["metaclass-with-new", "inherited", lines(type("M", META, BASETYPE, "PySlot_FUNC(Py_tp_new, PyType_GenericNew),"), type("N", base("M")), type("T", metaclass("N"))),
    ["'demo.N' (@N) inherits tp_new from 'demo.M' (@M)", "remove Py_tp_new from 'demo.M'"]],
  ["inconsistent-mro", "a base first", lines(type("A", BASETYPE), type("B", BASETYPE, base("A")), type("T", bases("A", "B"))),
    ["'demo.A' (@A) is listed before its subclass 'demo.B' (@B)"]],
  ["inconsistent-mro", "bases that disagree", lines(type("A", BASETYPE), type("B", BASETYPE), type("X", BASETYPE, bases("A", "B")), type("Y", BASETYPE, bases("B", "A")), type("T", bases("X", "Y"))),
    ["'demo.X' (@X) puts 'demo.A' before 'demo.B'", "'demo.Y' (@Y) puts 'demo.B' before 'demo.A'"]],
  ["inconsistent-mro", "a duplicate", lines(type("A", BASETYPE), type("T", bases("A", "A"))), ["'demo.A' (@A) is among the bases more than once"]],
  ["final-base", "one's own", lines(type("A"), type("T", base("A"))), ["Py_TPFLAGS_BASETYPE to the flags of 'demo.A' (@A)"]],
  ["final-base", "a built-in", lines(type("T", base("PyBool_Type"))), ["The built-in 'bool' cannot be extended"]],
  ["mutable-base", "one's own", lines(type("A", BASETYPE), type("T", base("A"), flags("IMMUTABLETYPE"))), ["to the base 'demo.A' (@A)"]],
  ["mutable-base", "a Python class", lines(subclass("P", "PyBaseObject_Type"), type("T", base("P"), flags("IMMUTABLETYPE"))), ["'P' (a Python class) is mutable"]],
  ["mutable-base", "freezing", lines(type("A", BASETYPE), type("T", base("A")), "PyType_Freeze(T);"), ["'demo.A' (@A) is still mutable"]],
  ["variable-size-base", "a built-in", lines(type("T", base("PyTuple_Type"), EXTRA)), ["the built-in 'tuple'", "no extra size"]],
  ["variable-size-base", "one's own", lines(type("A", BASETYPE, ITEMS), type("T", base("A"), EXTRA)), ["(@A)", "Give 'demo.A' Py_TPFLAGS_ITEMS_AT_END"]],
  ["basicsize-too-small", "the sizes", lines(type("A", BASETYPE, "PySlot_SIZE(Py_tp_basicsize, 48),"), type("T", base("A"), "PySlot_SIZE(Py_tp_basicsize, 24),")),
    ["has 24 bytes, but its base, 'demo.A' (@A), needs 48", "-24"]],
  ["gc-without-traverse", "its own flag", lines(type("T", flags("HAVE_GC"))), ["'demo.T' sets Py_TPFLAGS_HAVE_GC. Add"]],
  ["gc-without-traverse", "a lost traverse", lines(type("T", base("PyList_Type"), flags("HAVE_GC"))), ["does not inherit the tp_traverse of the built-in 'list'"]],
  ["managed-without-gc", "its own flag", lines(type("T", flags("MANAGED_WEAKREF"))), ["sets Py_TPFLAGS_MANAGED_WEAKREF", "and a Py_tp_traverse"]],
  ["managed-without-gc", "a lost flag", lines(MANAGED, type("T", base("A"), TRAVERSE)), ["inherits Py_TPFLAGS_MANAGED_DICT from 'demo.A' (@A)", "its own tp_traverse"]],
  ["managed-with-offset", "both its own", lines(type("T", flags("HAVE_GC", "MANAGED_DICT"), TRAVERSE, DICT_OFFSET)), ["has both", "__dictoffset__ member at @T"]],
  ["managed-with-offset", "an inherited flag", lines(MANAGED, type("T", base("A"), DICT_OFFSET)), ["from 'demo.A' (@A). Remove the __dictoffset__"]],
  ["managed-with-offset", "an inherited offset", lines(type("T", base("PyExc_Exception"), flags("MANAGED_DICT"))), ["from the built-in 'BaseException'", "Clear the flag"]],
  ["items-not-at-end", "a built-in", lines("PyObject_GetItemData(PyTuple_New(1));"), ["the built-in 'tuple'"]],
  ["items-not-at-end", "no items", lines(type("T"), "PyObject_GetItemData(PyObject_CallNoArgs(T));"), ["'demo.T' (@T) has no items"]],
  ["items-not-at-end", "no flag", lines(type("T", ITEMS), "PyObject_GetItemData(PyObject_CallNoArgs(T));"), ["'demo.T' (@T) lacks Py_TPFLAGS_ITEMS_AT_END"]],
  ["module-not-in-mro", "a subclass", lines(type("A", BASETYPE, MODULE), subclass("P", "A"), "PyType_GetModuleState(P);"),
    ["got 'P' (a Python class)", "its base 'demo.A' (@A)", "METH_METHOD", "PyType_GetModuleByToken"]],
  ["module-not-in-mro", "no module", lines(type("T"), "PyType_GetModule(T);"), ["'demo.T' (@T) was made without a module"]],
  ["module-not-in-mro", "a built-in", lines("PyType_GetModuleByToken(PyLong_Type, slots);"), ["The built-in 'int' is no extension's type"]],
  ["module-not-in-mro", "a wrong token", lines(type("T", MODULE), "PyType_GetModuleByToken(T, module);"),
    ["'demo.T' (@T) belongs to module demo", "the slot array that its hook returns", "gave a 'module' object"]],
  ["repeated-slot", "a doc", moduleSlots(`PySlot_DATA(Py_mod_doc, "a"), // A\nPySlot_DATA(Py_mod_doc, "b"),`), ["at @A (slots[1] Py_mod_doc). Keep one of them."]],
  ["repeated-slot", "exec", moduleSlots("PySlot_FUNC(Py_mod_exec, () => 0), // A\nPySlot_FUNC(Py_mod_exec, () => 0),"), ["at @A", "call the others"]],
  ["subinterpreter-unsupported", "no slot", moduleSlots(""), ["has no Py_mod_multiple_interpreters slot", "needs Py_MOD_PER_INTERPRETER_GIL_SUPPORTED"], { kind: "isolated" }],
  ["subinterpreter-unsupported", "a refusal", moduleSlots(support("Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED")),
    ["declares Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED", "shared-gil interpreter needs Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED"], { kind: "shared-gil" }],
  ["subinterpreter-unsupported", "single-phase", SINGLE_PHASE, ["single-phase", "PyModuleDef_Init"], { kind: "isolated" }],
  ["gil-enabled", "no slot", moduleSlots(""), ["The module has no Py_mod_gil slot"], FREE_THREADED],
  ["gil-enabled", "asked for", moduleSlots("PySlot_DATA(Py_mod_gil, Py_MOD_GIL_USED),"), ["slot is Py_MOD_GIL_USED"], FREE_THREADED],
  ["gil-enabled", "single-phase", SINGLE_PHASE, ["PyUnstable_Module_SetGIL", "Py_GIL_DISABLED"], FREE_THREADED],
  ["use-after-free", "a block", lines("const block = PyMem_Malloc(8); // A", "PyMem_Free(block); // B", "memset(block, 0, 8);"), ["allocated at @A was freed at @B"]],
  ["use-after-free", "an object", lines("const list = PyList_New(0);", "Py_DECREF(list); // A", "PyList_Size(list);"), ["'list' object was freed at @A", "Py_INCREF"]],
  ["bad-argument", "a JavaScript value", lines("PyList_Append(PyList_New(0), 1);"), ["Give PyList_Append a PyObject, not the number 1", "PyLong_FromLong"]],
  ["bad-argument", "a missing argument", lines("PyList_Append(PyList_New(0));"), ["missing argument"]],
  ["bad-argument", "an unchecked failure", lines(`const none = PyObject_GetAttrString(module, "no"); // A`, "Py_INCREF(none);"), ["the call at @A"]],
  ["bad-argument", "a short format", lines(`Py_BuildValue("ii", 1);`), ["an argument for each unit"]],
  ["bad-method-flags", "a module's class method", moduleSlots(`PySlot_STATIC_DATA(Py_mod_methods, [{ ml_name: "f", ml_meth: () => null, ml_flags: METH_O | METH_CLASS }]),`), [`from "f"`]],
  ["hash-lost", "a subclass as a key", lines(type("A", BASETYPE, COMPARE), subclass("P", "A"), "PyDict_SetItem(PyDict_New(), PyObject_CallNoArgs(P), Py_None);"),
    ["'P' extends 'demo.A' (@A)", "the built-in 'object'"]],
  ["undefined-symbol", "a newer function", init("", "return PyModule_Add(null, null, null);"), ["3.13 is the first version that has PyModule_Add", ">= 0x030d0000"], { profile: "cpython-3.12" }],
  ["undefined-symbol", "a removed function", init("", "return PyModule_Add(null, null, null);"), ["3.15 is the last version", "< 0x03100000"], { profile: FUTURE }],
  ["init-failed-in-main", "the exception", init("", `return PyErr_SetString(PyExc_ValueError, "no luck"), null;`), ["raised ValueError (no luck)"], { kind: "isolated" }],
];

for (const [rule, title, source, parts, { profile, kind } = {}] of CASES) {
  Deno.test(`${rule}: ${title}`, () => {
    using runtime = runtimeWith(source, profile);
    const load = () => (kind ? runtime.newInterpreter(kind) : runtime.main).import("demo");
    assertHint(rule === "gil-enabled" ? (load(), runtime.main.warnings[0].hint) : hintOf(load), rule, parts, source);
  });
}

Deno.test("under check, a GC flag that is inherited without a traverse is traced to its base", () => {
  const source = lines(type("A", flags("BASETYPE", "HAVE_GC")), type("T", base("A")));
  const findings = inspectExtension(folder.write("checked/demo.ts", withImports(source)), {});
  const hint = findings.findLast(({ rule }) => rule === "gc-without-traverse");
  assertHint(hint, "gc-without-traverse", ["'demo.T' has Py_TPFLAGS_HAVE_GC from 'demo.A' (@A)"], source);
});

Deno.test("a block that is freed twice gets no advice on references", () => {
  using runtime = runtimeWith(lines("const block = PyMem_Malloc(8);", "PyMem_Free(block), PyMem_Free(block);"));
  const hint = hintOf(() => runtime.main.import("demo"));
  assertHint(hint, "use-after-free", ["Free it after its last use"]);
  assert.doesNotMatch(hint.fix, /Py_INCREF/);
});

Deno.test("a foreign object is traced to its line and its interpreter", () => {
  const source = method("kept ??= PyList_New(0); // A\nreturn Py_NewRef(kept);", OWN_GIL, "let kept;");
  using runtime = runtimeWith(source);
  runtime.newInterpreter().import("demo").method("f");
  const hint = hintOf(() => runtime.main.import("demo").method("f"));
  assertHint(hint, "foreign-object", ["made at @A by isolated interpreter 1"], source);
});

for (
  const [title, name, prepare, where] of [
    ["a re-import", "registry", (runtime) => (runtime.main.forget("registry"), runtime.main), "for an earlier import"],
    ["a restart", "registry", (runtime) => (runtime.restart(), runtime.main), "ended and started again"],
    ["another interpreter", "oneinterp", (runtime) => runtime.newInterpreter("legacy"), "runs in legacy interpreter 1"],
  ]
) {
  Deno.test(`an exec function that fails after ${title} is said to have run before`, () => {
    using runtime = new Runtime({ path });
    runtime.main.import(name);
    const hint = hintOf(() => prepare(runtime).import(name));
    assertHint(hint, "extension-raised", ["second time", "first ran in the main interpreter", where, "statics"]);
    assert.ok(hint.location.file.endsWith(`${name}.js`));
  });
}

Deno.test("a hook that fails on its second run is said to have run before", () => {
  const once = `if (runs++) return PyErr_SetString(PyExc_ImportError, "again"), null;`;
  for (
    const [source, role] of [
      [`let runs = 0; ${init("", `${once} return PyModuleDef_Init(def);`)}`, "init hook"],
      [moduleSlots("", "let runs = 0;").replace("return slots", `${once} return slots`), "export hook"],
    ]
  ) {
    using runtime = runtimeWith(source);
    runtime.main.import("demo");
    runtime.main.forget("demo");
    assertHint(hintOf(() => runtime.main.import("demo")), "extension-raised", [`${role} of demo`, "second time"]);
  }
});

Deno.test("statics are not blamed where the first run failed too", () => {
  using runtime = runtimeWith(lines(`PyErr_SetString(PyExc_ValueError, "always");`));
  const load = () => runtime.main.import("demo");
  assert.doesNotMatch(hintOf(load).fix, /time/);
  assertHint(hintOf(load), "extension-raised", ["No earlier run succeeded"]);
});

Deno.test("a lost hash names the type and the base, and one that is meant has no hint", () => {
  using runtime = new Runtime({ path });
  const instance = runtime.main.import("losthash").method("T");
  const parts = ["'losthash.T' (losthash.js:", "hides the hash of 'losthash.Base' (losthash.js:"];
  assertHint(hintOf(() => runtime.main.import("builtins").method("hash", instance)), "hash-lost", parts);

  const meant = type("T", COMPARE, "PySlot_FUNC(Py_tp_hash, PyObject_HashNotImplemented),");
  using other = runtimeWith(lines(meant, `PyModule_Add(module, "T", T);`));
  const unhashable = other.main.import("demo").method("T");
  assert.notEqual(hintOf(() => other.main.import("builtins").method("hash", unhashable))?.rule, "hash-lost");
});

Deno.test("a function of free-threaded builds is to be guarded, and the guard works", () => {
  using runtime = new Runtime({ path });
  const parts = ["Only free-threaded builds export PyUnstable_Module_SetGIL", "if (Py_GIL_DISABLED)"];
  assertHint(hintOf(() => runtime.main.import("gilcall")), "undefined-symbol", parts);

  const body = "const m = PyModule_Create(def); if (Py_GIL_DISABLED) PyUnstable_Module_SetGIL(m, 1); return m;";
  using guarded = runtimeWith(init("m_size: -1", body));
  guarded.main.import("demo");
});
