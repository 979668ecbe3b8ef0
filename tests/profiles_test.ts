import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { defineProfile, profiles, Runtime } from "slotlab";
import * as py from "slotlab/capi";
import backport from "../examples/profiles/backport.ts";
import future from "../examples/profiles/future.ts";
import minimal from "../examples/profiles/minimal.ts";
import { packVersion } from "../runtime/facts/profiles/derive.ts";
import { nearestRecorded, referenceFor } from "../runtime/facts/profiles/registry.ts";
import { assertFits, build, command, data, extensionFile } from "./profile_support.ts";
import { assertRaises, exporting, EXTENSIONS, folderWith, makeType, ROOT, runtimeWith, slotlab } from "./support.ts";

const named = (name) => profiles.find((each) => each.name === name);
const custom = (changes) => defineProfile({ name: "mine", ...changes });
const mainOf = (changes, library = {}) => runtimeWith(library, { profile: custom(changes) }).main;
const example = (name) => join(ROOT, "examples/profiles", `${name}.ts`);

Deno.test("a dropped slot is unknown", () => {
  const main = mainOf({ slots: { Py_nb_add: false } });
  const slot = py.PySlot_FUNC(py.Py_nb_add, () => null);
  assertRaises(() => makeType(main, slot), "SystemError: unknown type slot ID 7");
  assert.equal(makeType(main, { ...slot, sl_flags: py.PySlot_OPTIONAL }).has("__add__"), false);
});

Deno.test("an added slot has its owner, policies and behaviour", () => {
  const apply = (module, value) => py.PyModule_AddStringConstant(module, "licence", value);
  const row = { id: 200, owner: "module", value: "string", apply };
  const slot = py.PySlot_DATA(200, "MIT");
  const importing = (more, ...slots) => mainOf({ slots: { Py_mod_licence: { ...row, ...more } } }, exporting(...slots));
  assert.equal(importing({}, slot).import("demo").get("licence").toJS(), "MIT");
  assertRaises(() => importing({}, slot, slot).import("demo"), /multiple Py_mod_licence \(200\) slots/);
  assertRaises(
    () => importing({}, py.PySlot_DATA(200, null)).import("demo"),
    /NULL not allowed for slot Py_mod_licence/,
  );
  assertRaises(() => importing({ mustBeStatic: true }, slot).import("demo"), /Py_mod_licence requires PySlot_STATIC/);
  assertRaises(() => makeType(importing({}), slot), "SystemError: invalid type slot 200 (Py_mod_licence)");
  const lenient = importing({ repeats: "deprecate" }, slot, py.PySlot_DATA(200, "BSD"));
  assert.equal(lenient.import("demo").get("licence").toJS(), "BSD");
  assert.deepEqual(lenient.warnings.map(({ category }) => category), ["DeprecationWarning"]);
  const failing = importing({ apply: () => (py.PyErr_SetString(py.PyExc_ValueError, "no"), -1) }, slot);
  assertRaises(() => failing.import("demo"), "ValueError: no");
});

Deno.test("an added type slot is applied to the type, and a function slot is inherited", () => {
  const apply = (type, value) => py.PyObject_SetAttrString(type, "rank", py.PyLong_FromLong(value));
  const main = mainOf({
    slots: {
      Py_tp_rank: { id: 200, owner: "type", value: "size", apply },
      Py_tp_show: { id: 201, owner: "type", value: "unaryfunc", methods: ["__show__"] },
    },
  });
  const show = py.PySlot_FUNC(201, () => py.PyLong_FromLong(9));
  const base = makeType(main, py.PySlot_SIZE(200, 3), show, py.PySlot_UINT64(py.Py_tp_flags, py.Py_TPFLAGS_BASETYPE));
  assert.equal(base.get("rank").toJS(), 3);
  const child = makeType(main, py.PySlot_DATA(py.Py_tp_bases, base.pointer));
  assert.equal(child.call().method("__show__").toJS(), 9);
  const { pointer } = child;
  assert.equal(main.run(() => py.PyType_GetSlot(pointer, 201)(py.PyObject_CallNoArgs(pointer))).toJS(), 9);
});

Deno.test("flags can be dropped and added", () => {
  const changes = { flags: { PySlot_OPTIONAL: false, Py_TPFLAGS_IMMUTABLETYPE: false, Py_TPFLAGS_MINE: 1 << 21 } };
  const { api, main } = build(custom(changes));
  assert.deepEqual(Object.keys(changes.flags).map(api.defined), [false, false, true]);
  assertRaises(() => makeType(main, { sl_id: 5000, sl_flags: api.PySlot_OPTIONAL }), /unknown type slot ID 5000/);
  const type = makeType(main, py.PySlot_UINT64(py.Py_tp_flags, api.Py_TPFLAGS_IMMUTABLETYPE | api.Py_TPFLAGS_MINE));
  type.set("changed", 1);
  assert.ok(type.get("__flags__").toNumber() & 1 << 21);
});

Deno.test("symbols can be dropped and added", () => {
  using file = extensionFile(`import * as py from "slotlab/capi";
    export const PyInit_demo = () => py.PyModule_Create({ m_name: "demo", m_doc: py.PyMine_Doc() });`);
  const PyMine_Doc = () => "Mine.";
  assert.equal(file.load(custom({ symbols: { PyMine_Doc } })).get("__doc__").toJS(), "Mine.");
  for (const name of ["PyModule_Create", "PyModule_Create2"]) {
    const profile = custom({ symbols: { PyMine_Doc, [name]: false } });
    assertRaises(() => file.load(profile), /^ImportError: .*undefined symbol: PyModule_Create$/);
    assert.deepEqual(["PyMine_Doc", "PyModule_Create"].map(build(profile).api.defined), [true, false]);
  }
});

Deno.test("hooks are looked for in the profile's order", () => {
  const library = { ...exporting(), PyInit_demo: () => py.PyModuleDef_Init({ m_name: "demo", m_doc: "Old." }) };
  assert.equal(mainOf({ hooks: ["PyInit", "PyModExport"] }, library).import("demo").get("__doc__").toJS(), "Old.");
  assertRaises(() => mainOf({ hooks: ["PyInit"] }, exporting()).import("demo"), /export function \(PyInit_demo\)/);
});

Deno.test("policies, defaults and wording can be changed", () => {
  const bare = { PyModExport_demo: () => [py.PySlot_END] };
  assert.equal(mainOf({ policies: { abiSlotRequired: false } }, bare).import("demo").typeName, "module");
  const nested = exporting(py.PySlot_DATA(py.Py_slot_subslots, [py.PySlot_END]));
  assertRaises(() => mainOf({ policies: { maxNesting: 1 } }, nested).import("demo"), /too many levels/);
  assertRaises(
    () => mainOf({ wording: { "missing-abi": "ImportError: {name}?" } }, bare).import("demo"),
    "ImportError: demo?",
  );
  const profile = custom({ base: "cpython-3.15t", defaults: { gil: 1, multipleInterpreters: 2 } });
  const runtime = runtimeWith({
    PyModExport_demo: () => [py.PySlot_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()), py.PySlot_END],
  }, { profile });
  const sub = runtime.newInterpreter("isolated");
  sub.import("demo");
  assert.deepEqual([sub.gil, sub.warnings], [false, []]);
});

Deno.test("32-bit sizes reach structs, members, built-ins and PEP 697", () => {
  const profile = custom({ sizes: { pointer: 4, long: 4, maxAlign: 8 } });
  const { api, main, inside } = build(profile);
  const Point = inside(() => api.struct({ base: "PyObject", x: "long", next: "PyObject*", size: "Py_ssize_t" }));
  assert.deepEqual([Point.size, ...["x", "next", "size"].map(Point.offsetof)], [20, 8, 12, 16]);
  const members = [{ name: "x", type: py.Py_T_LONG, offset: 8 }, { name: "size", type: py.Py_T_PYSSIZET, offset: 16 }];
  const point = makeType(main, py.PySlot_SIZE(py.Py_tp_basicsize, 20), py.PySlot_STATIC_DATA(py.Py_tp_members, members))
    .call();
  point.set("x", -1), point.set("size", 7);
  const { pointer } = point;
  assert.deepEqual(inside(() => [Point.at(pointer).x, Point.at(pointer).next, Point.at(pointer).size]), [-1, null, 7]);
  for (const name of ["x", "size"]) assertRaises(() => point.set(name, 2 ** 31), /^OverflowError/);
  const extended = makeType(
    main,
    py.PySlot_DATA(py.Py_tp_bases, py.PyList_Type),
    py.PySlot_SIZE(py.Py_tp_extra_basicsize, 1),
  );
  assert.equal(extended.get("__basicsize__").toJS(), 24 + 8);
  const sizes = ["object", "float", "bytes", "list"].map((name) => profile.layouts[name].basicsize);
  assert.deepEqual([...sizes, profile.layouts.int.itemsize, profile.layouts.tuple.itemsize], [8, 16, 17, 20, 4, 4]);
  assert.deepEqual(custom({ base: profile, sizes: { pointer: 8 } }).layouts, named("cpython-3.15").layouts);
});

Deno.test("each kind of mistake in a profile is refused by name", () => {
  const slot = (more) => ({ slots: { Py_new: { id: 200, owner: "type", value: "binaryfunc", ...more } } });
  const mistakes = [
    [{ polices: {} }, /polices: unknown field.*policies/],
    [{ abis: ["cp3l5"] }, /abis\[0\]: expected a tag/],
    [{ base: "cpython-3.51" }, /base: unknown profile/],
    [{ base: { ...named("cpython-3.15") } }, /base: a profile must be/],
    [{ version: "three" }, /version: expected a version/],
    [{ sizes: { pointer: 3 } }, /sizes.pointer: /],
    [{ sizes: { pointer: undefined } }, /sizes.pointer: /],
    [{ layouts: { objcet: {} } }, /layouts.objcet: unknown field/],
    [{ slots: { Py_nb_ad: false } }, /slots.Py_nb_ad: no such slot.*Py_nb_add/],
    [{ slots: { Py_slot_end: false } }, /slots.Py_slot_end: /],
    [{ slots: { Py_nb_add: { value: "size" } } }, /slots.Py_nb_add: /],
    [{ slots: { Py_nb_add: { id: undefined } } }, /slots.Py_nb_add.id: /],
    [{ slots: { Py_new: { id: 200 } } }, /slots.Py_new: .*needs an id, an owner and a value/],
    [slot({ id: 7 }), /slots.Py_new: the ID 7 belongs to Py_nb_add/],
    [slot({ alias: 7 }), /slots.Py_new: the ID 7 belongs to Py_nb_add/],
    [slot({ id: 0xffff }), /slots.Py_new.id: /],
    [slot({ value: "binaryfun" }), /slots.Py_new.value: .*binaryfunc/],
    [slot({ nulls: "never" }), /slots.Py_new.nulls: /],
    [slot({ methods: ["pipe"] }), /slots.Py_new.methods\[0\]: /],
    [slot({ value: "string", methods: ["__a__"] }), /slots.Py_new: a string slot cannot have special methods/],
    [slot({ value: "unaryfunc", operator: "!" }), /slots.Py_new: only a binaryfunc/],
    [slot({ owner: "module", methods: ["__a__"] }), /slots.Py_new: a module slot cannot/],
    [{ flags: { PySlot_OPTIONL: false } }, /flags.PySlot_OPTIONL: no such flag.*PySlot_OPTIONAL/],
    [{ flags: { PySlot_OPTIONAL: 16 } }, /flags.PySlot_OPTIONAL: its value is 1/],
    [{ flags: { PySlot_NEW: 2 } }, /flags.PySlot_NEW: the value 2 belongs to PySlot_STATIC/],
    [{ flags: { PySlot_NEW: 1 << 16 } }, /flags.PySlot_NEW: .* 16 bits/],
    [{ symbols: { PyList_Neww: false } }, /symbols.PyList_Neww: .*PyList_New/],
    [{ symbols: { struct: false } }, /symbols.struct: it is slotlab's own/],
    [{ symbols: { Py_mod_gil: false } }, /symbols.Py_mod_gil: it is a slot/],
    [{ symbols: { PySlot_STATIC: false } }, /symbols.PySlot_STATIC: it is a flag/],
    [{ hooks: [] }, /hooks: expected at least one/],
    [{ hooks: ["PyExport"] }, /hooks\[0\]: /],
    [{ policies: { maxNestin: 1 } }, /policies.maxNestin: .*maxNesting/],
    [{ policies: { abiSlotRequired: 1 } }, /policies.abiSlotRequired: /],
    [{ defaults: { gil: 2 } }, /defaults.gil: /],
    [{ wording: { "mising-abi": "SystemError: a" } }, /wording.mising-abi: .*missing-abi/],
    [{ wording: { "missing-abi": "no class" } }, /wording.missing-abi: expected "ExceptionClass: text"/],
    [{ wording: { "null-slot:Py_nb_ad": "SystemError: a" } }, /wording.null-slot:Py_nb_ad: no such slot/],
  ];
  for (const [changes, message] of mistakes) {
    assert.match(String(assertRaises(() => custom(changes), message)), /^InputError: profile "mine": /);
  }
  assertRaises(() => defineProfile({}), "InputError: a profile needs a name");
});

Deno.test("nothing in a profile can be changed, and its definition stays its author's", () => {
  const [hooks, methods] = [["PyInit"], ["__a__"]];
  const mine = custom({ hooks, slots: { Py_new: { id: 200, owner: "type", value: "unaryfunc", methods } } });
  hooks.push("PyModExport"), methods.pop();
  assert.deepEqual([mine.hooks, mine.slots.Py_new.methods], [["PyInit"], ["__a__"]]);
  const check = (value, path) => {
    if (typeof value !== "object") return;
    assert.ok(Object.isFrozen(value), path);
    for (const [key, each] of Object.entries(value)) check(each, `${path}.${key}`);
  };
  check(profiles, "profiles"), check(mine, "mine");
});

Deno.test("the backport example makes types from PySlot on 3.14", () => {
  const { api, main } = build(backport);
  const repr = api.PySlot_FUNC(api.Py_tp_repr, () => api.PyUnicode_FromString("backported"));
  const nested = api.PySlot_DATA(api.Py_slot_subslots, [
    repr,
    { sl_id: 5000, sl_flags: api.PySlot_OPTIONAL },
    api.PySlot_END,
  ]);
  const type = makeType(main, nested, api.PySlot_SIZE(api.Py_tp_extra_basicsize, 8));
  assert.deepEqual([type.call().repr(), type.get("__basicsize__").toJS()], ["backported", 32]);
  assert.deepEqual(["PyType_FromSlots", "PySlot_DATA", "PyModule_FromSlotsAndSpec"].map(api.defined), [
    true,
    true,
    false,
  ]);
});

Deno.test("the minimal example loads only abi3t, by the export hook", () => {
  const load = (name, abi?) => new Runtime({ profile: minimal, abi, path: [EXTENSIONS] }).main.import(name);
  assert.equal(load("portable", "abi3t-3.15").get("hook").toJS(), "PyModExport");
  for (const abi of ["abi3-3.15", "cp315"]) assertRaises(() => load("portable", abi), /^ModuleNotFoundError/);
  assertRaises(() => load("oldstyle"), /^ImportError: .*undefined symbol: PyModule/);
});

Deno.test("the future example has an operator, which 3.15 skips", () => {
  const { main } = new Runtime({ profile: future, path: [EXTENSIONS] });
  const [box, operator] = [main.import("pipeline").method("Box"), main.import("operator")];
  assert.equal(operator.method("pipe", 1, box).repr(), "(1,)");
  assert.equal(box.method("__rpipe__", 2).repr(), "(2,)");
  assertRaises(() => operator.method("pipe", 1, 2), "TypeError: unsupported operand type(s) for |>: 'int' and 'int'");
  assert.equal(new Runtime({ path: [EXTENSIONS] }).main.import("pipeline").method("Box").has("__pipe__"), false);
});

const IMPORT = 'import { defineProfile } from "slotlab";\n';

Deno.test("--profile takes a file, from any folder", async () => {
  using folder = folderWith({
    "mine.ts": `${IMPORT}export const mine = defineProfile({ name: "m", hooks: ["PyInit"] });`,
  });
  const args = ["import", join(EXTENSIONS, "portable.ts"), "--profile", "mine.ts"];
  const { code, stdout } = await slotlab(args, { cwd: folder.path });
  assert.equal(code, 0);
  assert.match(stdout, /'PyInit'/);
});

Deno.test("a fault in a profile's file gives its line", async () => {
  const faults = [
    ['\nexport default defineProfile({ name: "m", hoks: [] });', /:3:\d+: profile "m": hoks: unknown field/],
    ["\n\nexport default defineProfile({ name: nothing });", /:4:\d+: ReferenceError: nothing/],
    ["export default defineProfile({ name: ; });", /:2:\d+: /],
    ['export default { name: "m" };', /:1:1: must export one profile/],
    ['export const a = defineProfile({ name: "a" }), b = defineProfile({ name: "b" });', /must export one profile/],
  ];
  using folder = folderWith();
  for (const [index, [source, message]] of faults.entries()) {
    const file = folder.write(`p${index}.ts`, IMPORT + source);
    const { code, stderr } = await command("profiles", "cpython-3.15", file);
    assert.deepEqual([code, stderr.includes(`p${index}.ts:`)], [2, true], stderr);
    assert.match(stderr, message);
  }
  assert.match((await command("profiles", "cpython-3.15", folder.file("absent.ts"))).stderr, /^error: .*absent\.ts/);
});

Deno.test("conform shows, by family, where a profile's file departs from 3.15", async () => {
  const cases = ["single-phase", "tokens"].map((name) => join(ROOT, "tests/cases", `${name}.jsonl`));
  const { code, stdout } = await command("conform", ...cases, "--profile", example("minimal"), "--json");
  const { subject, against, families } = JSON.parse(stdout);
  assert.deepEqual([code, subject, against], [1, "minimal", "cpython-3.15"]);
  assert.ok(families["single-phase"].failed > 0 && families.tokens.passed > 0);
});

Deno.test("results are expected of the nearest recorded version", () => {
  const nearest = ["3.9", "3.12", "3.14.99", "3.20"].map((version) => nearestRecorded(packVersion(version)).name);
  assert.deepEqual(nearest, ["cpython-3.12", "cpython-3.12", "cpython-3.14", "cpython-3.15"]);
  const references = [named("cpython-3.13"), named("cpython-3.14t"), named("pep-697-draft"), backport].map(
    referenceFor,
  );
  assert.deepEqual(references.map(({ name }) => name), [
    "cpython-3.13",
    "cpython-3.14",
    "cpython-3.15",
    "cpython-3.15",
  ]);
});

Deno.test("profiles lists them, and says which are only modelled", async () => {
  const { stdout } = await command("profiles");
  assertFits(stdout);
  assert.match(stdout, /^cpython-3.13t .*modelled from source, not recorded$/m);
  const listed = JSON.parse((await command("profiles", "--json")).stdout);
  assert.deepEqual(
    listed.map(({ name, evidence }) => [name, evidence]),
    profiles.map(({ name, evidence }) => [name, evidence]),
  );
  assert.equal((await command("profiles", "cpython-3.15")).code, 2);
});

Deno.test("profiles A B shows how two differ, with long lists whole only in JSON", async () => {
  const pair = ["cpython-3.14", "cpython-3.15"];
  const { stdout } = await command("profiles", ...pair);
  assertFits(stdout);
  assert.match(stdout, /hooks: PyInit → PyModExport PyInit/);
  assert.match(stdout, /^functions\n {2}(\w+,\s+){3}\w+\s+and\s+\d+\s+more: only in cpython-3.15$/m);
  const { differences } = JSON.parse((await command("profiles", ...pair, "--json")).stdout);
  const find = (wanted) => differences.find(({ name }) => name === wanted);
  assert.deepEqual(find("Py_mod_exec.id"), { section: "slots", name: "Py_mod_exec.id", from: 2, to: 85 });
  assert.deepEqual(find("PyType_FromSlots"), { section: "functions", name: "PyType_FromSlots", from: null, to: true });
  assert.match((await command("profiles", pair[1], pair[1])).stdout, /They do not differ/);
  assert.match((await command("profiles", pair[1], example("future"))).stdout, /Py_nb_pipe: only in future-3.16/);
});

Deno.test("built-in types have their recorded sizes and flags", () => {
  // The version tag's flag comes and goes as the real interpreter runs, and bits 1 and 22 are private to it.
  const stable = (flags) => (flags & ~(py.Py_TPFLAGS_VALID_VERSION_TAG | 1 << 1 | 1 << 22)) >>> 0;
  const wrong = [];
  for (const [version, { hexversion, types }] of Object.entries(data("builtins"))) {
    const { main, profile } = new Runtime({ profile: `cpython-${version}` });
    assert.equal(profile.version, Number(hexversion));
    const builtins = main.import("builtins");
    const samples = [main.value(null), builtins.get("NotImplemented"), builtins, builtins.get("len")];
    const find = (name) =>
      builtins.has(name)
        ? builtins.get(name)
        : samples.find(({ typeName }) => typeName === name)?.get("__class__") ?? main.import("types").get(name);
    for (const [name, recorded] of Object.entries(types)) {
      for (const [field, expected] of Object.entries(recorded)) {
        // Functions are not modelled with a vectorcall pointer.
        const unmodelled = name === "builtin_function_or_method" ? py.Py_TPFLAGS_HAVE_VECTORCALL : 0;
        const actual = find(name).get(`__${field}__`).toNumber();
        if (field === "flags" ? stable(actual | unmodelled) !== stable(expected) : actual !== expected) {
          wrong.push(`${version} ${name}.${field}: ${actual}, not ${expected}`);
        }
      }
    }
  }
  assert.deepEqual(wrong, []);
});

Deno.test("constants have their recorded values", () => {
  const { "3.15": latest, "before 3.15": older } = data("constants");
  for (const { name, version } of profiles.filter(({ evidence }) => evidence !== "draft")) {
    const { api } = build(name);
    const expected = { ...latest, ...version < packVersion("3.15") && older };
    assert.deepEqual(Object.fromEntries(Object.keys(expected).map((key) => [key, api[key] ?? 0])), expected, name);
  }
});

Deno.test("free-threaded builds have the sizes of their headers", () => {
  for (const [version, type, module] of [["3.13", 944, 80], ["3.14", 960, 80], ["3.15", 968, 120]]) {
    const { api, main, inside } = build(`cpython-${version}t`);
    const sizeOf = (builtin) => main.run(() => api.PyObject_GetAttrString(builtin, "__basicsize__")).toJS();
    assert.deepEqual([api.PyBaseObject_Type, api.PyType_Type, api.PyModule_Type].map(sizeOf), [32, type, module]);
    assert.equal(inside(() => api.struct({ base: "PyVarObject" })).size, 40);
  }
});

Deno.test("only the profiles' own files compare versions or profile names", () => {
  const OPERATOR = String.raw`(?:[=!]==?|[<>]=?)`;
  const VALUE = String.raw`(?:["'\x60](?:cpython-|pep-|cp3|3\.\d)|0x0?30[\da-f]{5}\b|packVersion\(|Py_PACK_VERSION\()`;
  const FIELD = String.raw`(?:[pP]rofile(?:\(\))?\.(?:version|name)|\.since|\bevidence)`;
  const patterns = [
    String.raw`(?:\s${OPERATOR}|\bcase) ${VALUE}`,
    String.raw`\.(?:startsWith|endsWith|includes)\(${VALUE}`,
    String.raw`${FIELD}(?: ${OPERATOR} |\.(?:startsWith|endsWith|includes|replace|match)\()`,
    String.raw`\s${OPERATOR} [\w.]*${FIELD}`,
    String.raw`\bminor ${OPERATOR} \d`,
  ].map((source) => new RegExp(source));
  const harmless = /^\s*(\/\/|\/?\*)/;
  const compares = (line) => !harmless.test(line) && patterns.some((pattern) => pattern.test(line));
  for (
    const sample of [
      'name === "cpython-3.15"',
      "currentProfile().version >= x",
      "v < 0x030d0000",
      'profile.name.endsWith("t")',
    ]
  ) {
    assert.ok(compares(sample), sample);
  }
  const found = ["runtime", "importer", "tools"]
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => file.endsWith(".ts") && !file.startsWith(join("runtime", "facts", "profiles")))
    .flatMap((file) =>
      readFileSync(join(ROOT, file), "utf8").split("\n").filter(compares).map((line) => `${file}: ${line}`)
    );
  assert.deepEqual(found, []);
});
