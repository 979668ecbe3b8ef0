import assert from "node:assert/strict";
import { profiles, Runtime } from "slotlab";
import * as py from "slotlab/capi";
import { readdirSync } from "node:fs";
import { build, data, extensionFile } from "./profile_support.ts";
import { assertRaises, EXTENSIONS } from "./support.ts";

const RELEASED = profiles.filter(({ evidence }) => evidence !== "draft");
const apiOf = (profile, abi?) => build(`cpython-${profile}`, undefined, { abi }).api;
const HELPERS = ["struct", "box", "array", "bufferView", "memcpy", "memmove", "memset", "defined"];

/** An extension with `code` from its second line, whose exec slot calls `run()`. */
function fileWith(code) {
  return extensionFile(`import * as py from "slotlab/capi";\n${code}
    const def = { m_name: "demo", m_slots: [{ slot: py.Py_mod_exec, value: () => (run(), 0) }, { slot: 0 }] };
    export const PyInit_demo = py.defined("PyModuleDef_Init") && (() => py.PyModuleDef_Init(def));`);
}

Deno.test("by default a library sees its profile's version, ABI information and slot numbers", () => {
  for (const { name, version, freeThreaded } of RELEASED) {
    const { api } = build(name);
    const minor = Number(/3\.(\d+)/.exec(name)[1]);
    assert.deepEqual([api.Py_Version, api.PY_VERSION_HEX, api.PY_MAJOR_VERSION, api.PY_MINOR_VERSION], [
      version,
      version,
      3,
      minor,
    ]);
    assert.deepEqual([api.Py_GIL_DISABLED, api.Py_LIMITED_API], [Number(freeThreaded), 0]);
    assert.deepEqual([api.Py_mod_exec, api.Py_mp_length], minor < 15 ? [2, 4] : [85, 91]);
    const { flags, build_version, abi_version } = api.PyABIInfo_VAR();
    assert.deepEqual([flags, build_version, abi_version], [freeThreaded ? 4 : 2, version, version]);
  }
});

Deno.test("with an ABI, slot numbers and ABI information are fixed, and Py_Version is the interpreter's", () => {
  const targets = [
    ["abi3-3.12", ["3.12", "3.15"], 2, 1 | 2, 0x030c0000],
    ["abi3t-3.15", ["3.15", "3.15t"], 85, 1 | 2 | 4, 0x030f0000],
    ["cp315", ["3.15"], 85, 2, 0x030f02f0],
  ];
  for (const [abi, versions, exec, flags, abiVersion] of targets) {
    for (const version of versions) {
      const api = apiOf(version, abi);
      const info = api.PyABIInfo_VAR();
      assert.deepEqual([api.Py_mod_exec, info.flags, info.abi_version], [exec, flags, abiVersion], abi);
      assert.deepEqual([api.PY_VERSION_HEX >> 16, api.Py_LIMITED_API], [abiVersion >> 16, flags & 1 ? abiVersion : 0]);
      assert.equal(api.Py_Version, apiOf(version).PY_VERSION_HEX);
    }
  }
  assertRaises(() => new Runtime({ abi: "abi3-3.51" }), /^InputError: unknown ABI "abi3-3.51"/);
});

const NEW = `py.PyType_FromSlots([py.PySlot_DATA(py.Py_tp_name, "demo.T"), py.PySlot_END]) && console.taken()`;
const HAS = `py.defined("PyType_FromSlots")`;
const CONDITIONS = {
  "if": `function run() { if (py.PY_VERSION_HEX >= 0x030f0000) ${NEW}; }`,
  "else": `function run() { if (py.PY_MINOR_VERSION < 15) { py.PyErr_Clear(); } else { ${NEW}; } }`,
  "else if": `function run() { if (py.Py_LIMITED_API) py.PyErr_Clear(); else if (${HAS}) ${NEW}; }`,
  "a ternary": `const run = () => py.PY_VERSION_HEX >= py.Py_PACK_VERSION(3, 15) ? ${NEW} : null;`,
  "&&": `const run = () => ${HAS} && ${NEW};`,
  "||": `const run = () => !${HAS} || ${NEW};`,
  "&& with a run-time condition": `function run() { if (py.Py_Version > 0 && ${HAS}) ${NEW}; }`,
  "a negated mixture": `function run() { if (!(py.Py_Version > 0 && ${HAS})) return; ${NEW}; }`,
  "an early return": `function run() { if (!${HAS}) return; ${NEW}; }`,
  "a const alias": `const has = ${HAS}, lacks = !has; function run() { if (!lacks) ${NEW}; }`,
  "an alias of a ternary": `const LEVEL = ${HAS} ? 2 : 1; function run() { if (LEVEL > 1) ${NEW}; }`,
  "a named number": `const V3_15 = 0x030f0000; function run() { if (py.PY_VERSION_HEX >= V3_15) ${NEW}; }`,
  "guarded functions": `function inner() { ${NEW}; } const outer = () => inner(); const run = () => ${HAS} && outer();`,
  "named imports": `import { defined, PyType_FromSlots as make, PY_VERSION_HEX } from "slotlab/capi";
    function run() { if (defined("Py_tp_name") && PY_VERSION_HEX) ${NEW.replace("py.PyType_FromSlots", "make")}; }`,
};

for (const [form, code] of Object.entries(CONDITIONS)) {
  Deno.test(`#if as ${form}`, () => {
    using file = fileWith(code.replace("console.taken()", `py.PyImport_ImportModule("operator")`));
    const taken = ["3.12", "3.15"].map((version) => {
      const { main } = new Runtime({ profile: `cpython-${version}`, libraries: { demo: file.path } });
      return main.import("demo"), main.isImported("operator");
    });
    assert.deepEqual(taken, [false, true]);
  });
}

Deno.test("a function that the profile lacks is an undefined symbol, even if it is never called", () => {
  for (const guard of ["py.Py_Version >= 0x030f0000", "calls > 0"]) {
    using file = fileWith(`let calls = 0;\nfunction run() { if (${guard}) py.PyType_FromSlots([]); calls++; }`);
    const error = assertRaises(
      () => file.load("cpython-3.14"),
      `ImportError: ${file.path}: undefined symbol: PyType_FromSlots`,
    );
    assert.deepEqual([error.hint.location.line, error.hint.draft], [3, undefined]);
  }
});

Deno.test("a name outside the Stable ABI is refused with its file and line", () => {
  const refusals = [
    ["PyTuple_GET_ITEM", "abi3-3.12", "is not in the Stable ABI"],
    ["PyObject_CallMethodNoArgs", "abi3-3.15", "is not in the Stable ABI"],
    ["PyModule_Add", "abi3-3.12", "is in the Stable ABI only since 3.13"],
    ["Py_mod_gil", "abi3-3.12", "is in the Stable ABI only since 3.13"],
    ["PySlot_END", "abi3-3.14", "is in the Stable ABI only since 3.15"],
    ["PyModule_FromDefAndSpec", "abi3-3.4", "is in the Stable ABI only since 3.5"],
    ["PyExc_ModuleNotFoundError", "abi3-3.5", "is in the Stable ABI only since 3.6"],
    ["PySequence_Fast_GET_ITEM", "abi3-3.12", "is not in the Stable ABI"],
    ["Py_bf_getbuffer", "abi3-3.10", "is in the Stable ABI only since 3.11"],
    ["Py_BEGIN_CRITICAL_SECTION", "abi3-3.14", "is in the Stable ABI only since 3.15"],
    ["PyModule_Create", "abi3t-3.15", "cannot be used in abi3t-3.15"],
  ];
  for (const [name, abi, why] of refusals) {
    using file = fileWith(`const run = () => 0;\nexport const used = py.${name};`);
    const error = assertRaises(
      () => file.load("cpython-3.15", abi),
      new RegExp(`^InputError: .*demo.ts:3:\\d+: ${name} ${why}`),
    );
    assert.equal(error.location.file, file.path);
    assert.equal(file.load("cpython-3.15", "cp315").typeName, "module");
  }
  using file = fileWith(`const run = () => 0;\nconst Point = py.struct({ base: "PyObject" });`);
  assertRaises(() => file.load("cpython-3.15", "abi3t-3.15"), /^InputError: .*demo.ts:3:\d+: .* opaque/);
});

Deno.test("each profile finds a binary only under a suffix that it knows", () => {
  const finders = (abi) =>
    RELEASED.filter((profile) => {
      try {
        return new Runtime({ profile, abi, path: [EXTENSIONS] }).main.import("portable");
      } catch (error) {
        return error.name !== "ModuleNotFoundError";
      }
    }).map(({ name }) => name.slice("cpython-".length)).join(" ");
  assert.equal(finders("abi3-3.12"), "3.12 3.13 3.13t 3.14 3.14t 3.15");
  assert.equal(finders("abi3t-3.15"), "3.15 3.15t");
  assert.equal(finders("cp315"), "3.15");
  assert.equal(finders("cp314t"), "3.14t");
  for (const [version, { extension_suffixes: suffixes }] of Object.entries(data("builtins"))) {
    const tags = suffixes.flatMap((suffix) =>
      /^\.(cpython-\d+|abi3t?)/.exec(suffix)?.[1].replace("cpython-", "cp") ?? []
    );
    assert.deepEqual(RELEASED.find(({ name }) => name === `cpython-${version}`).abis, [...new Set(tags)]);
  }
});

Deno.test("a name that slotlab lacks is told from one that nobody has, and a macro says what to write", () => {
  const lacking =
    Object.entries(data("symbols")).find(([name, { exported }]) => exported?.length === 4 && !(name in py))[0];
  const messages = {
    [lacking]: /: CPython has \w+, but slotlab does not provide it$/,
    PyList_Neww: /: slotlab\/capi has no PyList_Neww.*PyList_New/,
    constructor: /: slotlab\/capi has no constructor/,
    Py_RETURN_NONE:
      /: CPython has Py_RETURN_NONE, but slotlab does not provide it; write `return Py_NewRef\(Py_None\)`/,
    PyObject_HEAD: /CPython has PyObject_HEAD.*ob_base: "PyObject"/,
    PyDoc_STR: /CPython has PyDoc_STR.*a plain string/,
    PyMODINIT_FUNC: /CPython has PyMODINIT_FUNC.*export function PyInit_/,
    Py_BLOCK_THREADS: /CPython has Py_BLOCK_THREADS.*Py_END_ALLOW_THREADS\(\)/,
  };
  for (const [name, message] of Object.entries(messages)) {
    using file = fileWith(`const run = () => py.${name};`);
    assert.equal(assertRaises(() => file.load("cpython-3.15"), message).location.line, 2);
  }
  using file = fileWith("function run() { py.Py_BEGIN_ALLOW_THREADS(); py.Py_END_ALLOW_THREADS(); }");
  assert.equal(file.load("cpython-3.12", "abi3-3.12").typeName, "module");
});

const SYMBOLS = data("symbols");
const minorOf = (version) => Number(version.split(".")[1]);
const STABLE_TARGETS = [...Array.from({ length: 14 }, (_, index) => `abi3-3.${index + 2}`), "abi3t-3.15"];
/** Exported late, but macros before that. */
/** 3.15 still exports this for old binaries, but its headers no longer declare it. */
const UNDECLARED = "PyWeakref_GetObject";
const ONCE_MACROS = /^Py_(TYPE|REFCNT|SIZE|SET_SIZE|IS_TYPE)$|^PyObject_DelAttr(String)?$|^PyUnicode_(DATA|KIND)$/;

Deno.test("defined() follows each version's exports", () => {
  for (const { name: profile } of RELEASED) {
    const version = /3\.\d+/.exec(profile)[0];
    const { api } = build(profile);
    const wrong = Object.keys(py).filter((name) => {
      const { exported } = SYMBOLS[name] ?? {};
      if (ONCE_MACROS.test(name)) return !api.defined(name);
      if (name === UNDECLARED) return api.defined(name) !== (version !== "3.15");
      if (!exported) return false;
      const isOffered = api.defined(name) || name === "Py_PACK_VERSION";
      return api.defined(name) !== exported.includes(version) || isOffered !== name in api;
    });
    assert.deepEqual(wrong, [], profile);
  }
});

// Headers also declare some names for older targets than the manual says; tests/headers_test.ts has the exact check.
Deno.test("a Stable ABI has all that CPython's manual promises, and no function that it leaves out", () => {
  for (const abi of STABLE_TARGETS) {
    const { defined } = apiOf("3.15", abi);
    const wrong = Object.keys(py).filter((name) => {
      const { exported, stable_since: since } = SYMBOLS[name] ?? {};
      // The manual promises only a pointer to one.
      if (name === "PyTypeObject") return defined(name);
      if (name === UNDECLARED) return defined(name) !== minorOf(abi) < 15;
      if (!since) return exported && defined(name);
      // The manual lists it, but only the full API's headers declare it.
      if (name === "PyObject_GetItemData_DuringGC") return defined(name);
      // The manual says 3.7, but the flag came with 3.9.
      if (name === "METH_METHOD") return defined(name) !== minorOf(abi) >= 9;
      const isOpaque = abi.startsWith("abi3t") &&
        ["PyModuleDef_Init", "PyModule_ExecDef", "PyModule_Create2"].includes(name);
      return isOpaque ? defined(name) : minorOf(since) <= minorOf(abi) && !defined(name);
    });
    assert.deepEqual(wrong, [], abi);
    assert.deepEqual(HELPERS.filter((name) => !defined(name)), minorOf(abi) < 11 ? ["bufferView"] : [], abi);
  }
});

/** An extension for any target, abi3t included, with `code` from its second line, whose exec slot calls `run()`. */
function portableFileWith(code) {
  return extensionFile(`import * as py from "slotlab/capi";\n${code}
    const exec = (module) => (run(module), py.PyErr_Occurred() ? -1 : 0);
    const def = { m_name: "demo", m_slots: [{ slot: py.Py_mod_exec, value: exec }, { slot: 0 }] };
    export const PyInit_demo = () => py.Py_TARGET_ABI3T ? null : py.PyModuleDef_Init(def);
    export const PyModExport_demo = py.defined("Py_TARGET_ABI3T") &&
      (() => [py.PySlot_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()), py.PySlot_FUNC(py.Py_mod_exec, exec), py.PySlot_END]);`);
}

const refusedAt = (line, reason) => new RegExp(`^InputError: .*demo.ts:${line}:\\d+: ${reason}`);

Deno.test("exceptions can be raised under every Stable ABI", () => {
  using file = portableFileWith(`const run = () => py.PyErr_SetString(py.PyExc_TypeError, "no");`);
  for (const abi of STABLE_TARGETS.slice(3)) assertRaises(() => file.load("cpython-3.15", abi), "TypeError: no");
});

Deno.test("an old Stable ABI has the macros that the headers give to every version", () => {
  using file = portableFileWith(`function run(module) {
    py.PyModule_AddIntConstant(module, "member", py.Py_T_INT + py.Py_READONLY);
    py.Py_DECREF(py.Py_NewRef(module));
  }`);
  for (const abi of ["abi3-3.5", "abi3-3.10"]) assert.equal(file.load("cpython-3.12", abi).get("member").toJS(), 2);
});

Deno.test("the samples load under the Stable ABIs, but for those that need the object header", () => {
  const names = readdirSync(EXTENSIONS).filter((name) => name.endsWith(".ts")).map((name) => name.slice(0, -3)).sort();
  const refused = (abi) =>
    names.filter((name) => {
      try {
        return !new Runtime({ abi, path: [EXTENSIONS] }).main.import(name);
      } catch (error) {
        return assert.match(error.message, /is opaque/), true;
      }
    });
  assert.deepEqual([refused("abi3-3.15"), refused("abi3t-3.15")], [[], ["answer", "oldstyle", "point", "ring"]]);
});

Deno.test("Py_TARGET_ABI3T is the version under abi3t, and makes an #if", () => {
  const builds = [[], ["abi3-3.15"], ["abi3t-3.15"]].map(([abi]) => apiOf("3.15", abi));
  assert.deepEqual(builds.map((api) => api.Py_TARGET_ABI3T), [0, 0, 0x030f0000]);
  using file = portableFileWith(`const run = (module) => py.Py_TARGET_ABI3T >= py.Py_PACK_VERSION(3, 15)
    ? py.PyModule_Add(module, "how", py.PyUnicode_FromString("abi3t"))
    : py.PyModule_AddStringConstant(module, "how", module.ob_type === py.PyModule_Type ? "abi3" : "");`);
  assert.equal(file.load("cpython-3.15t", "abi3t-3.15").get("how").toJS(), "abi3t");
  assert.equal(file.load("cpython-3.12", "abi3-3.12").get("how").toJS(), "abi3");
});

Deno.test("the fields of an opaque struct are refused, even in code that never runs", () => {
  const uses = [
    ["type.tp_alloc(type, 0)", "abi3-3.12", "tp_alloc .* PyTypeObject is opaque; use PyType_GetSlot.type, Py_tp_alloc"],
    ["type?.tp_name", "abi3-3.15", "tp_name .* use PyType_GetName"],
    [`type["tp_basicsize"]`, "abi3t-3.15", "tp_basicsize .* __basicsize__"],
    ["{ const { tp_flags: flags } = type; return flags; }", "abi3-3.8", "tp_flags .* use PyType_GetFlags"],
    ["type.ob_type", "abi3t-3.15", "ob_type .* PyObject is opaque; use Py_TYPE"],
    ["py.PyModule_GetDef(type).m_size", "abi3t-3.15", "m_size .* PyModuleDef is opaque"],
  ];
  for (const [use, abi, reason] of uses) {
    using file = portableFileWith(`const run = () => 0;\nexport const unused = (type) => ${use};`);
    assertRaises(() => file.load("cpython-3.15", abi), refusedAt(3, reason));
    assert.equal(file.load("cpython-3.15", "cp315").typeName, "module");
  }
});

Deno.test("a field is allowed under a false #if, and in the library's own struct", () => {
  using file = portableFileWith(`const row = { tp_doc: "own" };
    const run = (m) => py.PyModule_AddStringConstant(m, "text", py.Py_LIMITED_API ? row.tp_doc : py.Py_TYPE(m).tp_name);`);
  const texts = ["abi3-3.12", undefined].map((abi) => file.load("cpython-3.15", abi).get("text").toJS());
  assert.deepEqual(texts, ["own", "module"]);
});

Deno.test("thread and interpreter states are opaque in a Stable ABI, and still work", () => {
  const uses = {
    "py.PyInterpreterState_Get().id": "id .* PyInterpreterState is opaque; use PyInterpreterState_GetID",
    "py.PyThreadState_Get().interp": "interp .* PyThreadState is opaque",
  };
  for (const [use, reason] of Object.entries(uses)) {
    using file = portableFileWith(`const run = () => ${use};`);
    assertRaises(() => file.load("cpython-3.15", "abi3-3.12"), refusedAt(2, reason));
    assert.equal(file.load("cpython-3.15").typeName, "module");
  }
  using file = portableFileWith(`function run(module) {
    py.PyEval_RestoreThread(py.PyEval_SaveThread());
    const interpreter = py.PyInterpreterState_Get();
    py.PyModule_AddIntConstant(module, "same", Number(interpreter === py.PyInterpreterState_Get()));
    py.PyModule_AddIntConstant(module, "id", py.PyInterpreterState_GetID(interpreter));
  }`);
  const module = new Runtime({ abi: "abi3-3.12", libraries: { demo: file.path } }).newInterpreter("legacy").import(
    "demo",
  );
  assert.deepEqual([module.get("same").toJS(), module.get("id").toJS()], [1, 1]);
});

Deno.test("abi3t has no variable-size types, however the item size is given", () => {
  const fromSlots = (slot) =>
    `py.PyType_FromSlots([py.PySlot_DATA(py.Py_tp_name, "demo.T"), py.PySlot_SIZE(py.Py_tp_basicsize, 48), ${slot}, {}])`;
  const spec = `{ name: "demo.T", basicsize: 48, itemsize: 8, slots: [{ slot: 0 }] }`;
  const makers = [
    fromSlots("py.PySlot_SIZE(py.Py_tp_itemsize, 8)"),
    fromSlots(`py.PySlot_SIZE(${py.Py_tp_itemsize}, 8)`),
    `py.PyType_FromSpec(${spec})`,
    `py.PyType_FromMetaclass(null, module, ${spec}, null)`,
  ];
  for (const maker of makers) {
    using file = portableFileWith(`const run = (module) => py.PyModule_Add(module, "T", ${maker});`);
    assertRaises(
      () => file.load("cpython-3.15", "abi3t-3.15"),
      refusedAt(2, ".*abi3t-3.15 has no variable-size types"),
    );
    assert.equal(file.load("cpython-3.15", "abi3-3.15").get("T").get("__itemsize__").toJS(), 8);
  }
  const metaclass =
    `py.PyType_FromSpecWithBases({ name: "demo.M", basicsize: -8, slots: [{ slot: 0 }] }, py.PyType_Type)`;
  using file = portableFileWith(`const run = (module) => py.PyModule_Add(module, "M", ${metaclass});`);
  assert.equal(file.load("cpython-3.15", "abi3t-3.15").get("M").get("__itemsize__").toJS(), 40);
});

Deno.test("3.12 has no critical sections", () => {
  for (const [begin, end] of [["(module)", "()"], ["2(module, module)", "2()"]]) {
    using file = portableFileWith(
      `function run(module) { py.Py_BEGIN_CRITICAL_SECTION${begin}; py.Py_END_CRITICAL_SECTION${end}; }`,
    );
    assertRaises(() => file.load("cpython-3.12"), /^ImportError: .*undefined symbol: Py_BEGIN_CRITICAL_SECTION/);
    assert.equal(file.load("cpython-3.13").typeName, "module");
  }
});

Deno.test("a free-threaded build crashes on an abi3 library only if it finds the hook", () => {
  using onlyExport = extensionFile(`import * as py from "slotlab/capi";
    const slots = [py.PySlot_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()), py.PySlot_END];
    export const PyModExport_demo = () => slots;`);
  using withInit = fileWith("const run = () => 0;");
  for (const profile of ["cpython-3.13t", "cpython-3.14t"]) {
    assertRaises(() => onlyExport.load(profile, "abi3-3.15"), /^ImportError: .*export function \(PyInit_demo\)/);
    assertRaises(() => withInit.load(profile, "abi3-3.12"), /^ExtensionCrash: .*loaded by a free-threaded build/);
  }
});

Deno.test("defined() knows macros, slots and helpers", () => {
  const builds = [["3.12"], ["3.13t"], ["3.15"], ["3.15", "abi3-3.12"], ["3.15", "abi3-3.15"], ["3.15", "abi3t-3.15"]];
  const apis = builds.map((each) => apiOf(...each));
  const expected = {
    PyModule_Create: "111110",
    PyModuleDef_HEAD_INIT: "111110",
    PyList_GET_ITEM: "111000",
    PySlot_DATA: "001011",
    PyABIInfo_VAR: "001011",
    Py_MOD_GIL_NOT_USED: "011011",
    Py_BEGIN_CRITICAL_SECTION: "011011",
    Py_TPFLAGS_INLINE_VALUES: "011000",
    PyUnstable_Module_SetGIL: "010000",
    Py_GIL_DISABLED: "010001",
    Py_LIMITED_API: "000111",
    Py_TARGET_ABI3T: "000001",
    Py_PACK_VERSION: "001011",
    Py_mod_gil: "011011",
    Py_RETURN_NONE: "111111",
    PyObject_HEAD: "111110",
    PyErr_SetFromWindowsErr: "000000",
    PySlot_HAS_FALLBACK: "000000",
    Py_nonsense: "000000",
    toString: "000000",
    ...Object.fromEntries(HELPERS.map((name) => [name, "111111"])),
  };
  for (const [name, row] of Object.entries(expected)) {
    assert.equal(apis.map(({ defined }) => Number(defined(name))).join(""), row, name);
  }
});
