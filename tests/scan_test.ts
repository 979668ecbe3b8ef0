import assert from "node:assert/strict";
import { copyFileSync, readFileSync, symlinkSync } from "node:fs";
import { basename } from "node:path";
import { matrix, Runtime, scan } from "slotlab";
import { library, sample, wheel, withGcc } from "./binaries/support.ts";
import { build, run, SOURCES, testWith, TOOLCHAINS } from "./binaries/toolchains.ts";
import rules from "./rules/binaries.ts";
import { assertRaises, folderWith, slotlab } from "./support.ts";

const verdicts = (cells) => cells.map(({ profile, ok }) => `${profile} ${ok}`);

for (const [rule, message, faulty, mended] of rules) {
  withGcc(`${rule}: ${message}`, async () => {
    const findingsOf = async ({ tags, ...options }) => {
      using folder = folderWith();
      const file = await library(folder, "demo", options);
      const [row] = scan(tags ? wheel(folder, `demo-1.0-${tags}.whl`, { [basename(file)]: file }) : file);
      return row.findings.filter((each) => each.severity === "fault" || each.rule === rule).map((
        each,
      ) => [each.rule, each.message]);
    };
    assert.deepEqual(await findingsOf(faulty), [[rule, message]]);
    assert.deepEqual(await findingsOf(mended), []);
  });
}

withGcc(
  "a module is named from its wheel's root, the nearest site-packages, or the folder that was given",
  async () => {
    using folder = folderWith();
    const file = await sample("multi", folder.file("env/lib/site-packages/pkg/sub"));
    const other = await sample("multi", folder.file("build/out"));
    const names = (path) => scan(path).map(({ module }) => module);
    for (const path of [file, folder.file("env"), folder.file("env/lib/site-packages/pkg")]) {
      assert.deepEqual(
        names(path),
        ["pkg.sub.multi"],
      );
    }
    assert.deepEqual([names(folder.file("build")), names(other)], [["out.multi"], ["multi"]]);
    const members = { "a/multi.so": file, "x-1.data/platlib/b/multi/__init__.so": file, "a/notes.txt": file };
    for (const level of [0, 9]) {
      const rows = scan(wheel(folder, "x-1-cp315-cp315-linux_x86_64.whl", members, { level }));
      assert.deepEqual(rows.map(({ module, abi, init }) => [module, abi, init]), [["a.multi", "cp315", "multi-phase"], [
        "b.multi",
        "cp315",
        "multi-phase",
      ]]);
    }
  },
);

withGcc("a library that is no extension is passed over, and one under the wrong name is not", async () => {
  using folder = folderWith({ "plain.c": "int f(void) { return 1; }", "libscript.so": "INPUT(libc.so.6)" });
  await run("gcc", "-shared", folder.file("plain.c"), "-o", folder.file("plain.abi3.so"));
  assert.deepEqual(scan(folder.path), []);
  copyFileSync(await sample("multi", folder.path), folder.file("renamed.cpython-315-x86_64-linux-gnu.so"));
  const [multi, renamed] = scan(folder.path);
  assert.deepEqual(multi.otherHooks, ["PyInit_other"]);
  assert.equal(renamed.unknown, "it has no hook for its own name, only PyInit_multi, PyInit_other");
  assert.match(renamed.cells[0].error.message, /does not define module export function \(PyModExport_renamed/);
});

withGcc("cells are the importer's, on the profiles that find the file", async () => {
  using folder = folderWith();
  const cellsOf = async (name, options) => scan(await sample(name, folder.path, options))[0].cells;
  const single = await cellsOf("single");
  assert.deepEqual(single.map(({ interpreter, ok }) => [interpreter, ok]), [["main", true], ["isolated", false], [
    "shared-gil",
    false,
  ], ["legacy", true]]);
  assert.deepEqual(single, matrix(folder.file("single.cpython-315-x86_64-linux-gnu.so")));
  const [turnsOn] = await cellsOf("exported", { abi: "cp315t" });
  assert.deepEqual([turnsOn.profile, turnsOn.gil, turnsOn.warnings[0][0]], ["cpython-3.15t", true, "RuntimeWarning"]);
  assert.equal((await cellsOf("single", { abi: "cp315t" }))[0].gil, false);
  const [wrongAbi] = await cellsOf("exported", { abi: "cp315t", suffix: ".abi3t.so" });
  assert.equal(wrongAbi.error.message, "exported: only compatible with free-threaded CPython");

  const before = "extern int PyModule_Add(); int (*volatile kept)() = PyModule_Add;";
  const [{ cells }] = scan(await library(folder, "stable", { before, suffix: ".abi3.so" }));
  assert.deepEqual(
    cells.filter((each) => each.interpreter === "main").map(({ profile, error }) => `${profile} ${error?.type}`),
    [
      "cpython-3.12 ImportError",
      "cpython-3.13 undefined",
      "cpython-3.13t ExtensionCrash",
      "cpython-3.14 undefined",
      "cpython-3.14t ExtensionCrash",
      "cpython-3.15 undefined",
    ],
  );
});

withGcc("a file for a Python with no profile is described, and one for another implementation is unknown", async () => {
  using folder = folderWith();
  const file = await sample("single", folder.path, { abi: "cp311" });
  const [row] = scan(file);
  assert.deepEqual([row.abi, row.init, row.staticTypes.length, row.cells], ["cp311", "single-phase", 3, []]);
  assertRaises(() => matrix(file), /InputError: .* built for cp311, which slotlab has no profile of/);
  assert.deepEqual(verdicts(matrix(file, { profiles: ["cpython-3.12"] })), new Array(4).fill("cpython-3.12 false"));
  const [pypy] = scan(await sample("single", folder.path, { suffix: ".pypy311-pp73-x86_64-linux-gnu.so" }));
  assert.equal(pypy.unknown, "it is built for pypy311-pp73, whose structs are not CPython's");
});

withGcc("matrix, import, check and a runtime take a binary", async () => {
  using folder = folderWith();
  const [multi, single, either] = await Promise.all(
    ["multi", "single", "either"].map((name) => sample(name, folder.path)),
  );
  const imported = JSON.parse((await slotlab(["import", multi, "--interpreter", "isolated", "--json"])).stdout);
  assert.deepEqual([imported.ok, imported.doc, Object.keys(imported.attributes)], [true, "Docs.", ["first", "second"]]);
  const refused = await slotlab(["import", single, "--interpreter", "isolated"]);
  assert.equal(refused.code, 1);
  assert.match(refused.stdout, /^ImportError: module single does not support loading in subinterpreters/);
  const table = await slotlab(["matrix", multi]);
  assert.equal(table.code, 0);
  assert.match(table.stdout, /cpython-3.15( +loads){4}\n[^]*read, not run[^]*not built for free-threading/);
  const checked = await slotlab(["check", multi, "--json"]);
  assert.deepEqual([checked.code, JSON.parse(checked.stdout).map(({ rule }) => rule)], [0, ["soft-deprecated"]]);
  assert.equal((await slotlab(["check", either])).code, 1);
  for (
    const [args, error] of [[["matrix", either], /what it does is unknown/], [
      ["import", multi, "--call", "first"],
      /never run/,
    ], [["matrix", multi, "--abi", "cp314"], /built already, for cp315/]]
  ) {
    const { code, stderr } = await slotlab(args);
    assert.equal(code, 2);
    assert.match(stderr, error);
  }
  using runtime = new Runtime({ libraries: { "pkg.multi": multi } });
  assert.equal(runtime.main.import("pkg.multi").get("__name__").toJS(), "pkg.multi");
});

withGcc("--require names the modules that fall short or are unknown", async () => {
  using folder = folderWith();
  await Promise.all([
    ...["multi", "single", "either", "exported"].map((name) => sample(name, folder.file("all"), { abi: "cp315t" })),
    library(folder, "stable", { into: "all", suffix: ".abi3.so" }),
    sample("multi", folder.file("good"), { abi: "cp315t" }),
  ]);
  const short = async (what, path = "all") => {
    const { code, stdout, stderr } = await slotlab(["scan", folder.file(path), "--require", what, "--json"]);
    assert.ok(Array.isArray(JSON.parse(stdout)));
    return [code, ...stderr.match(/(?<=^ {2})\w+(?=:)/gm) ?? []];
  };
  assert.deepEqual(await short("isolated"), [1, "either", "exported", "single", "stable"]);
  assert.deepEqual(await short("shared-gil"), [1, "either", "single"]);
  assert.deepEqual(await short("free-threading"), [1, "either", "exported", "stable"]);
  assert.deepEqual(await short("abi3"), [1, "either", "exported", "multi", "single"]);
  for (const what of ["isolated", "shared-gil", "free-threading"]) assert.deepEqual(await short(what, "good"), [0]);
  assert.deepEqual(await short("abi3", "sources"), [1]);

  const { code, stdout } = await slotlab(["scan", folder.file("all")]);
  assert.equal(code, 0);
  assert.match(stdout, /^single +cp315t +single-phase +refused +GIL stays off +3$/m);
  assert.match(stdout, /^5 modules: 1 export-hook, 2 multi-phase, 1 single-phase, 1 unknown$/m);
  assert.match(stdout, /^not built for free-threading \(1\)\n {2}stable\n {2}fix:/m);
});

withGcc("bad files get a line each, and the scan of a folder goes on", async () => {
  using folder = folderWith({ "empty.so": "", "text.pyd": "hello", "cut-1-py3-none-any.whl": "PK\x03\x04" });
  const good = await sample("multi", folder.path);
  folder.write("cut.so", readFileSync(good).subarray(0, 5000));
  await library(folder, "endless", { code: "for (;;) def.m_size++" });
  await library(folder, "recursive", { before: "static void again(void) { again(); again(); }", code: "again()" });
  symlinkSync("loop.so", folder.file("loop.so"));
  symlinkSync("..", folder.file("sources/up"));
  const { code, stdout, stderr } = await slotlab(["scan", ".", "--json"], { cwd: folder.path });
  assert.deepEqual(JSON.parse(stdout).map(({ module, unknown }) => `${module}: ${unknown?.replace(/\(.*\)/, "…")}`), [
    "cut: cut, or not a wheel: it does not end with a zip directory",
    "cut: cut or damaged: a segment … lies outside the file",
    "empty: the file is empty",
    "endless: the hook could not be followed to its end: it never ends, or takes more than 400000 steps",
    "loop: a loop of symbolic links",
    "multi: undefined",
    "recursive: undefined",
    "text: not a shared library: it is neither ELF, Mach-O nor PE",
  ]);
  assert.deepEqual([code, stderr], [
    0,
    "warning: sources/up: a loop of symbolic links: it leads to a folder above it, and is not followed\n",
  ]);
  for (
    const [path, reason] of [["empty.so", "the file is empty"], ["absent", "no such file"], [
      "loop.so",
      "a loop of symbolic links",
    ]]
  ) {
    assert.deepEqual(await slotlab(["scan", path], { cwd: folder.path }), {
      code: 2,
      stdout: "",
      stderr: `error: ${path}: ${reason}\n`,
    });
  }
});

Deno.test("a wheel is not unpacked past the limit, nor past what it states, and its checksums count", () => {
  using folder = folderWith();
  const packed = readFileSync(wheel(folder, "a.whl", { "big.so": new Uint8Array(2 ** 20) }));
  const entry = packed.lastIndexOf("PK\x01\x02");
  const reasonWith = (offset, value) => {
    const changed = Uint8Array.from(packed);
    new DataView(changed.buffer).setUint32(entry + offset, value, true);
    return scan(folder.write("a.whl", changed))[0].unknown;
  };
  assert.equal(reasonWith(24, 2 ** 31), "it unpacks to 2147483648 bytes, past the limit of 1024 MiB");
  assert.equal(reasonWith(24, 1000), "damaged: it unpacks past the 1000 bytes that it states");
  assert.equal(reasonWith(16, 1), "damaged: its checksum is wrong");
});

const WITHDRAW = "slots[0].value = 0";
for (
  const [title, options, expected] of [
    ["a weak symbol may be missing", {
      before: "extern int optional(void) __attribute__((weak));",
      code: `if (!optional) ${WITHDRAW}`,
    }, null],
    ["an error may be cleared", {
      before:
        `extern void PyErr_SetNone(void *); static NOT_INLINED int probe(void) { if (*Py_GetVersion() == '3') return PyErr_SetNone(0), -1; return 0; }`,
      code: `if (probe() < 0) PyErr_Clear(), ${WITHDRAW}`,
    }, null],
    ["an exception may be caught", {
      language: "cpp",
      before: "extern void probe();",
      code: `try { probe(); } catch (...) { ${WITHDRAW}; }`,
    }, null],
    ["two results may be one object", { code: `if (PyLong_FromLong(1) == PyLong_FromLong(1)) ${WITHDRAW}` }, null],
    ["the first import is in the main interpreter", {
      before: "extern void *PyInterpreterState_Get(void), *PyInterpreterState_Main(void);",
      code: "if (PyInterpreterState_Get() != PyInterpreterState_Main()) return NULL",
    }, "per-interpreter-gil"],
    ["std::call_once runs its function", {
      language: "cpp",
      before: "#include <mutex>\nstatic std::once_flag once;",
      code: `auto *row = slots; std::call_once(once, [&] { row->value = 0; })`,
    }, "not-supported"],
  ]
) {
  withGcc(`following a hook: ${title}`, async () => {
    using folder = folderWith();
    for (const level of ["-O0", "-O2"]) {
      const [row] = scan(await library(folder, "demo", { ...options, slots: "{3, (void *)2},", flags: [level] }));
      assert.deepEqual([row.init, row.interpreters], [expected && "multi-phase", expected], level);
    }
  });
}

withGcc("names from a file stay text", async () => {
  using folder = folderWith();
  const before =
    `static PyTypeObject T = {PyVarObject_HEAD_INIT(NULL, 0) .tp_name = "\\033[2Ja\\nb", .tp_basicsize = 16};`;
  const file = await library(folder, "demo", { before, code: "PyType_Ready(&T)", slots: "{3, (void *)2}," });
  const path = wheel(folder, "x-1-cp315-cp315-linux_x86_64.whl", { "\x1b[2J\nfake/demo.so": file });
  const { stdout } = await slotlab(["scan", path, "--require", "abi3"]);
  assert.ok(stdout.includes("\\u001b[2J\\u000afake.demo") && stdout.includes("\\u001b[2Ja\\u000ab"));
  assert.ok(!stdout.includes("\x1b") && !/^(fake|b$)/m.test(stdout));
});

withGcc("a static type that CPython refuses fails the import, whichever type makes its base ready", async () => {
  using folder = folderWith();
  const type = (name, fields) =>
    `static PyTypeObject ${name} = {PyVarObject_HEAD_INIT(NULL, 0) .tp_name = "demo.${name}", ${fields}};`;
  const GC = ".tp_flags = 1 << 14";
  const before = type("B", `${GC}, .before_base[1] = (void *)PyType_Ready`) + type("T", `${GC}, .tp_base = &B`);
  const [{ cells, findings }] = scan(await library(folder, "demo", { before, code: "PyType_Ready(&T)" }));
  assert.deepEqual(findings.filter(({ severity }) => severity === "fault").map(({ rule }) => rule), [
    "gc-without-traverse",
  ]);
  assert.match(cells[0].error.message, /demo.T has the Py_TPFLAGS_HAVE_GC flag but has no traverse/);
});

testWith(TOOLCHAINS["mingw-w64"], "a member that is a long has four bytes on Windows", async () => {
  using folder = folderWith();
  const source = folder.write(
    "demo.c",
    `#include "${SOURCES}/api.h"
    static struct { const char *name; int type; Py_ssize_t offset; int flags; const char *doc; } members[] = {{"n", 2, 20}, {0}};
    static PyTypeObject T = {PyVarObject_HEAD_INIT(NULL, 0) .tp_name = "demo.T", .tp_basicsize = 24, .before_base[8] = members};
    static PyModuleDef def = {PyModuleDef_HEAD_INIT, "demo"};
    PyMODINIT_FUNC PyInit_demo(void) { PyType_Ready(&T); return PyModuleDef_Init(&def); }`,
  );
  const faultsWith = async (name) => {
    const [{ findings }] = scan(await build(TOOLCHAINS[name], source, folder.path));
    return findings.filter(({ rule }) => rule.startsWith("member-")).length;
  };
  assert.equal(await faultsWith("mingw-w64"), 0);
  assert.ok(await faultsWith("gcc") > 0);
});

withGcc("the totals say so where a module has several builds", async () => {
  using folder = folderWith();
  const file = await library(folder, "demo");
  const totals = async () => (await slotlab(["scan", folder.path])).stdout;
  assert.doesNotMatch(await totals(), /each build/);
  copyFileSync(file, file.replace(/demo\.[^/]*$/, "demo.cpython-313-x86_64-linux-gnu.so"));
  assert.match(await totals(), /2 modules[^]*each build\. The lists below go by name, of which there are 1\./);
});
