import assert from "node:assert/strict";
import { profiles, Runtime } from "slotlab";
import * as py from "slotlab/capi";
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
    ["PyModule_FromDefAndSpec", "abi3-3.6", "is in the Stable ABI only since 3.7"],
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
/** Exported late, but macros before that. */
const ONCE_MACROS =
  /^Py_(TYPE|REFCNT|SIZE|SET_SIZE|IS_TYPE|PACK_VERSION|PACK_FULL_VERSION)$|^PyObject_DelAttr(String)?$/;

Deno.test("defined() follows each version's exports and slots", () => {
  for (const { name: profile } of RELEASED) {
    const version = /3\.\d+/.exec(profile)[0];
    const { api } = build(profile);
    const wrong = Object.keys(py).filter((name) => {
      const { exported, stable_since: since } = SYMBOLS[name] ?? {};
      if (ONCE_MACROS.test(name)) return !api.defined(name);
      if (exported) return api.defined(name) !== exported.includes(version) || api.defined(name) !== name in api;
      return since && api.defined(name) !== minorOf(since) <= minorOf(version);
    });
    assert.deepEqual(wrong, [], profile);
  }
});

Deno.test("defined() follows each Stable ABI", () => {
  for (const abi of ["abi3-3.8", "abi3-3.12", "abi3-3.13", "abi3-3.14", "abi3-3.15", "abi3t-3.15"]) {
    const { defined } = apiOf("3.15", abi);
    const wrong = Object.keys(py).filter((name) => {
      if (!SYMBOLS[name] || ONCE_MACROS.test(name)) return false;
      const since = SYMBOLS[name].stable_since;
      const isOpaque = abi.startsWith("abi3t") && ["PyModuleDef_Init", "PyModule_ExecDef"].includes(name);
      return defined(name) !== (Boolean(since) && minorOf(since) <= minorOf(abi) && !isOpaque);
    });
    assert.deepEqual(wrong, [], abi);
    assert.deepEqual(HELPERS.filter((name) => !defined(name)), [], abi);
  }
});

Deno.test("defined() knows the macros, which no list of CPython's has", () => {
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
    Py_RETURN_NONE: "111111",
    PySlot_HAS_FALLBACK: "000000",
    Py_nonsense: "000000",
    toString: "000000",
    ...Object.fromEntries(HELPERS.map((name) => [name, "111111"])),
  };
  for (const [name, row] of Object.entries(expected)) {
    assert.equal(apis.map(({ defined }) => Number(defined(name))).join(""), row, name);
  }
});
