// The tables of names and symbols, against a compile for every target that SLOTLAB_PYTHON has the headers of.
import assert from "node:assert/strict";
import * as capi from "slotlab/capi";
import { resolveSymbols, symbolTable } from "../importer/link/symbols.ts";
import { minorVersion } from "../runtime/facts/profiles/derive.ts";
import { fixedTargets } from "../runtime/facts/profiles/build_target.ts";
import { DRAFT_NAMES } from "../runtime/facts/profiles/drafts.ts";
import { isExported, stableSince } from "../runtime/facts/profiles/exports.ts";
import { STRUCT_NEEDED_BY } from "../runtime/facts/profiles/macros.ts";
import { NameTable } from "../runtime/facts/profiles/name_table.ts";
import { hiddenField } from "../runtime/facts/profiles/stable_abi.ts";
import { Compiler } from "../scripts/headers/compiler.ts";
import { readLibrary } from "../scripts/headers/linker.ts";
import { PUBLIC } from "../scripts/headers/names.ts";
import { execute } from "../tools/conformance/real/processes.ts";
import { findToolchain } from "../tools/conformance/real/toolchain.ts";
import { data } from "./profile_support.ts";

const python = Deno.env.get("SLOTLAB_PYTHON");
const label = (name, lack) => `on a real interpreter${lack ? ` (skipped, as ${lack})` : ""}: ${name}`;
const withPython = (name, fn, lack = null) => {
  const why = python ? lack : "SLOTLAB_PYTHON names none";
  Deno.test({ name: label(name, why), ignore: Boolean(why), fn });
};

/** Runs `check` as a step for each target. */
const forEachTarget = (check) => async (test) => {
  const toolchain = await findToolchain(python);
  const targets = fixedTargets().filter(({ headers }) =>
    toolchain.version.replace(/t$/, "") === `cpython-${minorVersion(headers.version)}`
  ).filter(({ headers }) => headers.freeThreaded || !toolchain.version.endsWith("t"));
  assert.ok(targets.length > 0, `no target is built with ${toolchain.version}`);
  for (const target of targets) {
    await test.step(target.name, () => check(target, new Compiler(toolchain, target), toolchain));
  }
};

const PROVIDED = Object.keys(capi).filter((name) => PUBLIC.test(name) && !(name in DRAFT_NAMES));

/** The macros that are not used by calling them with objects. */
const SPELLINGS = [
  [/^Py_(BEGIN|END)_ALLOW_THREADS$/, "Py_BEGIN_ALLOW_THREADS Py_END_ALLOW_THREADS"],
  [/^Py_(BEGIN|END)_CRITICAL_SECTION$/, "Py_BEGIN_CRITICAL_SECTION(o); Py_END_CRITICAL_SECTION()"],
  [/^Py_(BEGIN|END)_CRITICAL_SECTION2$/, "Py_BEGIN_CRITICAL_SECTION2(o, o); Py_END_CRITICAL_SECTION2()"],
  [/^PyObject_(GC_)?New$/, "$&(PyObject, 0)"],
  [/^PyObject_(GC_)?NewVar$/, "$&(PyObject, 0, 0)"],
  [/^PyObject_NEW$/, "$&(PyObject, 0)"],
  [/^PyObject_NEW_VAR$/, "$&(PyObject, 0, 0)"],
  [/^PyMem_(New|NEW)$/, "$&(int, 1)"],
  [/^PyMem_(Resize|RESIZE)$/, "int *p = 0; $&(p, int, 1)"],
  [/^PyMutex$/, "PyMutex mutex = {0}"],
  [/^Py_TRASHCAN_(BEGIN|END)$/, "Py_TRASHCAN_BEGIN(o, 0) Py_TRASHCAN_END"],
  [/^PySlot_END$/, "PySlot slot = $&"],
  [/^PySlot_(DATA|FUNC|SIZE|U?INT64|PTR|PTR_STATIC|STATIC_DATA)$/, "PySlot slot = $&(0, 0)"],
  [/^PyModuleDef_HEAD_INIT$/, "PyModuleDef def = { $& }"],
  [/^PyTypeObject$|^PyVarObject_HEAD_INIT$/, "PyTypeObject type = { PyVarObject_HEAD_INIT(0, 0) }"],
  [/^PyABIInfo_VAR$/, "$&(info)"],
  [/^Py_VISIT$/, "visitproc visit = 0; void *arg = 0; $&(o)"],
  [/^Py_CLEAR$/, "$&(o)"],
  [/^Py\w+_Type$|^Py_GenericAliasType$/, "(void)&$&"],
  [/^PySlice_GetIndicesEx$/, "Py_ssize_t n; $&(o, 0, &n, &n, &n, &n)"],
  [/^Py_PACK_VERSION$/, "$&(3, 2)"],
  [/^Py_X?SETREF$/, "$&(o, o)"],
  [/^Py_(GIL_DISABLED|LIMITED_API|TARGET_ABI3T)$/, "(void)($& + 0)"],
];

/** C that uses a name as an extension would. A zero will do for a number as for any pointer. */
function statementWith(name, macros) {
  const spelling = SPELLINGS.find(([names]) => names.test(name));
  const count = macros.get(name) ?? null;
  const plain = count === null ? `(void)(${name})` : `${name}(${Array(count).fill("0")})`;
  const use = spelling ? name.replace(...spelling) : plain;
  return STRUCT_NEEDED_BY.has(name) ? `${STRUCT_NEEDED_BY.get(name)} needed; ${use}` : use;
}

function links(name, target) {
  const uses = [{ name, isCapi: true, within: null, guards: [], site: 0 }];
  try {
    return Boolean(resolveSymbols({ file: "probe.ts", code: "", sites: [null], uses }, target.headers, target));
  } catch (error) {
    if (error.name === "InputError") return false;
    throw error;
  }
}

/** Conditions can be written with these in every build. */
const ALWAYS_LINKED = /^Py_(GIL_DISABLED|TARGET_ABI3T|PACK_VERSION)$/;

withPython(
  "each name that slotlab provides is defined, and links, where C that uses it compiles",
  forEachTarget(async (target, compiler) => {
    const macros = await compiler.macros();
    const compiles = await compiler.accepted(new Map(PROVIDED.map((name) => [name, statementWith(name, macros)])));
    const { defined } = symbolTable(target.headers, target);
    assert.ok(compiles.size > PROVIDED.length / 2);
    assert.deepEqual(PROVIDED.filter((name) => defined(name) !== compiles.has(name)), []);
    if (!target.limitedApi) return;
    // It compiles for abi3t, but CPython's guide to that ABI rules it out.
    const isRuledOut = (name) => target.tag === "abi3t" && name === "Py_tp_itemsize";
    const shouldLink = (name) => ALWAYS_LINKED.test(name) || compiles.has(name) && !isRuledOut(name);
    assert.deepEqual(PROVIDED.filter((name) => links(name, target) !== shouldLink(name)), []);
  }),
);

withPython(
  "each constant has the value that the headers give it",
  forEachTarget(async (target, compiler) => {
    const table = symbolTable(target.headers, target);
    // These vary with the patch release, have no value in C, or do not fit JavaScript's bit operators.
    const names = PROVIDED.filter((name) => typeof table[name] === "number" && table.defined(name))
      .filter((name) => !/^(Py_Version|PY_VERSION_HEX|Py_GIL_DISABLED|PY_VECTORCALL_ARGUMENTS_OFFSET)$/.test(name));
    const claim = (name) => `_Static_assert((unsigned long long)(${name}) == ${BigInt(table[name])}ULL, "")`;
    const hold = await compiler.accepted(new Map(names.map((name) => [name, claim(name)])));
    assert.ok(names.length > 100);
    assert.deepEqual(names.filter((name) => !hold.has(name)), []);
  }),
);

withPython(
  "a field is hidden where C that reads it does not compile",
  forEachTarget(async (target, compiler) => {
    const fields = [
      ...["name", "basicsize", "itemsize", "flags", "base", "alloc", "free", "new", "init", "dealloc", "traverse"]
        .map((field) => ["PyTypeObject", `tp_${field}`]),
      ["PyObject", "ob_type"],
      ["PyVarObject", "ob_size"],
      ["PyModuleDef", "m_name"],
      ["PyThreadState", "interp"],
    ];
    const compiles = await compiler.accepted(
      new Map(fields.map(([type, field]) => [field, `((${type} *)o)->${field}`])),
    );
    assert.deepEqual(fields.filter(([type, field]) => !hiddenField(type, field, target) !== compiles.has(field)), []);
  }),
);

const recorded = data("headers");
const release = python && (await findToolchain(python)).fullVersion.split(" ")[1];

withPython(
  "every other name is defined where the headers have it",
  forEachTarget(async (target, compiler) => {
    const kinds = new NameTable(recorded);
    const names = [...kinds.rows.keys()].filter((name) => !(name in capi) && !name.startsWith("sizeof"));
    const macros = await compiler.macros();
    const probe = (name) => `${STRUCT_NEEDED_BY.get(name) ?? "int"} needed; __typeof__(${name}) *p`;
    const declared = await compiler.accepted(
      new Map(names.filter((name) => !macros.has(name)).map((name) => [name, probe(name)])),
    );
    const { defined } = symbolTable(target.headers, target);
    const isThere = (name) => declared.has(name) || macros.has(name) && kinds.cell(name, target.name) !== "x";
    assert.ok(names.length > 1000);
    assert.deepEqual(names.filter((name) => defined(name) !== isThere(name)), []);
  }),
  // Patch releases and debug builds add macros.
  python && !(recorded.releases.includes(release) && !(await readLibrary(await findToolchain(python))).isDebug) &&
    `it needs a release build of ${recorded.releases.join(", ")}`,
);

const notLinux = Deno.build.os !== "linux" && "it reads an ELF library";

withPython("no symbol is said to be exported, or not to be, against the library", async () => {
  const toolchain = await findToolchain(python);
  const { exported } = await readLibrary(toolchain);
  const [, minor, threading] = /\.(\d+)(t?)$/.exec(toolchain.version);
  const build = { minor: Number(minor), freeThreaded: threading === "t", system: "linux" };
  assert.deepEqual([...exported].filter((symbol) => isExported(symbol, build) === false), []);
  // Another patch release may not have a private symbol yet.
  const claimed = [...new NameTable(data("libraries")).rows.keys()]
    .filter((symbol) => isExported(symbol, build) && (stableSince(symbol) || !/^_|^PyUnstable_/.test(symbol)));
  assert.ok(claimed.length > 1000);
  assert.deepEqual(claimed.filter((symbol) => !exported.has(symbol)), []);
}, notLinux);

const LIST_STABLE_ABI = `
import importlib.util, re
source = open(importlib.util.find_spec("test.test_stable_abi_ctypes").origin).read()
print(*re.findall(r"(?m)^ +.(_?Py\\w+).,$", source.split("SYMBOL_NAMES = (")[1].split("EXPECTED_FEATURE_MACROS")[0]))
`;
const stableList = python && await execute([python, "-c", LIST_STABLE_ABI], 60);

withPython("the Stable ABI is the one that CPython's own test lists", () => {
  const listed = new Set(stableList.stdout.trim().split(" "));
  const isStable = (symbol) => (stableSince(symbol) ?? Infinity) <= Number(release.split(".")[1]);
  assert.ok(listed.size > 800);
  assert.deepEqual([...listed].filter((symbol) => !isStable(symbol)), []);
  // That test leaves these two out, as a build with Py_TRACE_REFS renames them.
  const ours = [...new NameTable(data("libraries")).rows.keys()].filter(isStable);
  assert.deepEqual(
    ours.filter((symbol) => !listed.has(symbol) && !/^PyModule_(Create|FromDefAndSpec)2$/.test(symbol)),
    [],
  );
}, stableList?.failure && "it needs CPython's test package");
