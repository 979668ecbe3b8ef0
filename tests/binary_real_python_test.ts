// `scan` against a real CPython, named by SLOTLAB_PYTHON: its own libraries, and ones built with its headers.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { scan } from "slotlab";
import { askCPython, disagreements } from "../scripts/compare_scan.ts";
import { findToolchain } from "../tools/conformance/real/toolchain.ts";
import { declarationsIn, expectedRows } from "./binaries/expected.ts";
import { run, SOURCES } from "./binaries/toolchains.ts";
import { folderWith, python, withPython } from "./support.ts";

/** What a line of Python prints; null if it fails. */
function printed(code) {
  const { success, stdout } = new Deno.Command(python, { args: ["-c", code] }).outputSync();
  return success ? new TextDecoder().decode(stdout).trim() : null;
}

const setting = (name) => printed(`import sysconfig; print(sysconfig.get_config_var("${name}"))`);
const minor = python && Number(printed("import sys; print(sys.version_info[1])"));

async function assertAgrees(rows) {
  const answers = await askCPython(python, rows);
  assert.deepEqual(
    rows.flatMap((row, index) => disagreements(row, answers[index]).map((text) => `${row.module}: ${text}`)),
    [],
  );
  return answers.filter(({ definition }) => !definition.failed).length;
}

async function compile(source, folder, isFreeThreaded, ...flags) {
  const { compiler } = await findToolchain(python);
  const suffix = setting("EXT_SUFFIX").replace(/(?<=-3\d+)/, isFreeThreaded ? "t" : "");
  const output = folder.file(source.split("/").at(-1).split(".")[0] + suffix);
  const [program, ...language] = source.endsWith(".cpp") ? ["c++", "-std=c++17"] : [compiler[0]];
  const threading = isFreeThreaded ? ["-DPy_GIL_DISABLED"] : [];
  await run(program, ...language, ...compiler.slice(1), "-shared", ...threading, source, ...flags, "-o", output);
  return scan(output)[0];
}

withPython("scan agrees with it on its own lib-dynload", async () => {
  const folder = printed("import sys; print(next(each for each in sys.path if each.endswith('lib-dynload')))");
  const rows = scan(folder).filter(({ abi }) => abi === `cp3${minor}`);
  assert.ok(await assertAgrees(rows) > 20);
  assert.ok(rows.filter(({ init }) => init).length >= 0.94 * rows.length);
});

withPython("the sample sources read the same with its headers, and it agrees", async () => {
  for (const isFreeThreaded of minor >= 13 ? [false, true] : [false]) {
    using folder = folderWith();
    const rows = [];
    for (const [source, expected] of Object.entries(expectedRows(isFreeThreaded))) {
      if (source === "exported.c" && minor < 15) continue;
      rows.push(await compile(join(SOURCES, source), folder, isFreeThreaded, "-O2", "-DREAL_PYTHON"));
      assert.deepEqual({ source, ...declarationsIn(rows.at(-1)) }, { source, ...expected });
    }
    if (!isFreeThreaded) assert.equal(await assertAgrees(rows), rows.length);
  }
});

const prefix = python && printed("import sys; print(sys.base_prefix)");
const generated = (name) => join(SOURCES, "generated", name);
/** A generator's headers: from its Python package, or from where the system keeps them. */
const headersOf = (name) =>
  [
    printed(`import ${name}; print(${name}.${name === "pybind11" ? "get_include" : "include_dir"}())`),
    `${prefix}/share/${name}/include`,
    `${prefix}/include`,
  ]
    .find((folder) => folder && existsSync(join(folder, name)));

const GENERATORS = {
  async Cython(folder, isFreeThreaded, level) {
    await run(python, "-m", "cython", "-3", generated("with_cython.pyx"), "-o", folder.file("with_cython.c"));
    return compile(folder.file("with_cython.c"), folder, isFreeThreaded, level, "-DCYTHON_USE_MODULE_STATE=1");
  },
  pybind11: (folder, isFreeThreaded, level) =>
    compile(generated("with_pybind11.cpp"), folder, isFreeThreaded, level, `-idirafter${headersOf("pybind11")}`),
  nanobind(folder, isFreeThreaded, level) {
    const root = dirname(headersOf("nanobind"));
    const includes = [`${root}/include`, `${root}/ext/robin_map/include`, `${prefix}/include`].map((each) =>
      `-idirafter${each}`
    );
    const threading = isFreeThreaded ? ["-DNB_FREE_THREADED"] : [];
    return compile(
      generated("with_nanobind.cpp"),
      folder,
      isFreeThreaded,
      level,
      ...includes,
      ...threading,
      `${root}/src/nb_combined.cpp`,
    );
  },
};

for (const [generator, build] of Object.entries(GENERATORS)) {
  const isThere = python && minor >= 13 &&
    (generator === "Cython" ? printed("import Cython") !== null : headersOf(generator));
  Deno.test({
    name: `on a real interpreter${
      isThere ? "" : ` (skipped, as it needs 3.13 or later with ${generator})`
    }: what ${generator} declares is read`,
    ignore: !isThere,
    async fn() {
      for (const [isFreeThreaded, level] of [[false, "-O0"], [false, "-O2"], [true, "-O0"], [true, "-O2"]]) {
        using folder = folderWith();
        const row = await build(folder, isFreeThreaded, level);
        assert.deepEqual([row.generator, row.unknown], [generator, null]);
        assert.equal(row.interpreters, generator === "nanobind" ? "not-supported" : "per-interpreter-gil");
        if (isFreeThreaded) assert.equal(row.gil, "not-used");
        else assert.equal(await assertAgrees([row]), 1);
      }
    },
  });
}
