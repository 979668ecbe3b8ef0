// `port` against a real CPython, named by SLOTLAB_PYTHON: a source with its port appended behaves as the source does.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { problemsOfLifting } from "../scripts/compare_lift.ts";
import { lacking, run, TOOLCHAINS } from "./binaries/toolchains.ts";
import { EXTENSIONS, folderWith, python, ROOT, slotlab, withPython } from "./support.ts";

const STYLES = join(ROOT, "tests/styles");
const runPython = (...args) => execFileSync(python, args, { encoding: "utf8" }).trim();
const [minor, include, suffix] = !python ? [] : JSON.parse(runPython(
  "-c",
  "import json, sys, sysconfig as s; print(json.dumps([sys.version_info[1], s.get_path('include'), s.get_config_var('EXT_SUFFIX')]))",
));
const BUILDS = [["cc", "-O0"], ["cc", "-O2"], ...lacking(TOOLCHAINS.clang).length ? [] : [["clang", "-O2"]]];

async function compile(folder, stage, name, source, [compiler, ...flags]) {
  mkdirSync(folder.file(stage), { recursive: true });
  const [file, library] = [folder.write(`${stage}/${name}.c`, source), folder.file(`${stage}/${name}${suffix}`)];
  await run(compiler, "-Wall", "-Werror", "-shared", "-fPIC", `-I${include}`, ...flags, file, "-o", library);
  return library;
}

async function ported(file) {
  const { code, stdout, stderr } = await slotlab(["port", file]);
  assert.equal(code, 0, stderr);
  return stdout;
}

const observed = (folder, name) => JSON.parse(runPython(join(STYLES, "observe.py"), folder, name));

const SOURCES = ["vectors.c", "family.c", "tally.c", "tally.c -DPy_LIMITED_API=0x030c0000", "süß.c", "scoped.cpp"];

for (const title of SOURCES) {
  withPython(`${title} behaves the same with its port appended`, async () => {
    const [file, ...flags] = title.split(" ");
    const [name, language] = file.split(".");
    const source = readFileSync(join(STYLES, file), "utf8");
    for (const build of BUILDS.map((words) => language === "c" ? words : [...words, "-xc++"])) {
      using folder = folderWith();
      const original = await compile(folder, "before", name, source, [...build, ...flags]);
      await compile(folder, "after", name, source + await ported(original), [...build, ...flags]);
      const [before, after] = ["before", "after"].map((stage) => observed(folder.file(stage), name));
      assert.ok(before.hasDef && Object.keys(before.types).length);
      const isPorted = minor >= 15 && !flags.length;
      assert.deepEqual(after, isPorted ? { ...before, hasDef: false, staticTypes: [] } : before);
    }
  });
}

withPython("each style lifts to a file that type-checks, with the library's matrix", async () => {
  using folder = folderWith();
  const libraries = [];
  for (const name of ["vectors", "family", "tally", "süß"]) {
    const source = readFileSync(join(STYLES, `${name}.c`), "utf8");
    libraries.push(await compile(folder, "built", name, source, ["cc", "-O2"]));
    libraries.push(await compile(folder, "ported", name, source + await ported(libraries.at(-1)), ["cc", "-O2", "-s"]));
  }
  assert.deepEqual(problemsOfLifting(libraries, folder.path), []);
});

withPython("the port of a fake extension or a stripped library compiles by itself", async () => {
  using folder = folderWith();
  const files = ["ring", "bindings", "counter", "oldstyle", "records", "shapes", "größe", "../tests/ports/stack"]
    .map((name) => join(EXTENSIONS, `${name}.ts`));
  for (const name of ["vectors", "family", "tally", "süß"]) {
    files.push(await compile(folder, "stripped", name, readFileSync(join(STYLES, `${name}.c`)), ["cc", "-O2", "-s"]));
  }
  for (const file of files) await compile(folder, "alone", "alone", await ported(file), ["cc", "-c"]);
});
