import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, truncateSync } from "node:fs";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import { readCases } from "../tools/conformance/case_file.ts";
import { loadProfile } from "../tools/options.ts";
import { VERSION } from "../runtime/facts/version.ts";
import {
  assertRaises,
  exporting,
  EXTENSIONS,
  folderWith,
  makeType,
  ROOT,
  runtimeWith,
  slotlab,
  thrownBy,
} from "./support.ts";

const utf16 = (text) => Buffer.from(text, "utf16le");
const SAVED_AS = {
  "with a byte-order mark": (text) => `\ufeff${text}`,
  "as UTF-16LE": (text) => utf16(`\ufeff${text}`),
  "as UTF-16BE": (text) => utf16(`\ufeff${text}`).swap16(),
  "as UTF-16 with no mark": utf16,
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with blank lines": (text) => `${text.replace(/\n/, "\n\n \t\n")}\n\n`,
};

for (const [how, save] of Object.entries(SAVED_AS)) {
  Deno.test(`extension, case and profile files load the same ${how}`, () => {
    const cases = `${ROOT}/tests/cases/names.jsonl`;
    using folder = folderWith({
      "dossier à part #1 100%/größe.ts": save(readFileSync(`${EXTENSIONS}/größe.ts`, "utf8")),
      "dossier à part #1 100%/faulty.ts": save("export function PyModExport_faulty() {\n  return null;\n}\n"),
      "dossier à part #1 100%/whole.ts": 'export { hook as PyModExport_whole } from "./parts/first.ts";',
      "dossier à part #1 100%/parts/first.ts": save('export { hook } from "../last";\n'),
      "dossier à part #1 100%/last.js": save("// é\nexport const hook = () => null;\n"),
      "dossier à part #1 100%/cases.jsonl": save(readFileSync(cases, "utf8")),
      "dossier à part #1 100%/profile.ts": save(
        'import { defineProfile } from "slotlab";\nexport default defineProfile({ name: "é" });\n',
      ),
    });
    const path = folder.file("dossier à part #1 100%");
    using runtime = new Runtime({ path: [path], profile: loadProfile(`${path}/profile.ts`) });
    assert.equal(runtime.profile.name, "é");
    assert.equal(runtime.main.import("größe").get("maß").toNumber(), 42);
    assert.deepEqual(thrownBy(() => runtime.main.import("faulty")).hint.location, {
      file: `${path}/faulty.ts`,
      line: 1,
      column: 17,
    });
    assert.equal(thrownBy(() => runtime.main.import("whole")).hint.location.file, `${path}/last.js`);
    const contents = (file) => readCases([file]).map((entry) => entry.case);
    assert.deepEqual(contents(`${path}/cases.jsonl`), contents(cases));
  });
}

Deno.test("a file in another encoding, or too large, is refused by name", () => {
  using folder = folderWith({ "old.ts": Buffer.from('\nconst a = "gr\xf6\xdfe";', "latin1"), "huge.ts": "" });
  truncateSync(folder.file("huge.ts"), 2 ** 26 + 1);
  using runtime = new Runtime({ path: [folder.path] });
  assertRaises(() => runtime.main.import("old"), /old\.ts:2:14: not valid UTF-8; save the file as UTF-8$/);
  assertRaises(() => runtime.main.import("huge"), /huge\.ts: larger than the limit of 64 MiB$/);
});

Deno.test("a huge allocation is a MemoryError", () => {
  using runtime = runtimeWith(exporting(py.PySlot_SIZE(py.Py_mod_state_size, 2 ** 50)));
  const { main } = runtime;
  const huge = makeType(main, py.PySlot_SIZE(py.Py_tp_extra_basicsize, 2 ** 40));
  const variable = makeType(main, py.PySlot_SIZE(py.Py_tp_basicsize, 24), py.PySlot_SIZE(py.Py_tp_itemsize, 8));
  for (
    const attempt of [
      () => main.import("demo"),
      () => huge.call(),
      () => main.run(() => py.PyType_GenericAlloc(variable.pointer, 2 ** 40)),
      () => main.run(() => py.PyList_New(2 ** 40)),
      () => main.import("operator").method("mul", "text", 2 ** 40),
    ]
  ) assert.equal(thrownBy(attempt).type, "MemoryError");
});

Deno.test("--timeout stops an extension that never returns", async () => {
  using folder = folderWith({ "spin.ts": "export function PyModExport_spin() { while (true); }" });
  for (const command of ["import", "matrix", "check"]) {
    const { code, stdout } = await slotlab([command, folder.file("spin.ts"), "--timeout", "1.5"]);
    assert.equal(code, 1);
    assert.match(stdout, /^ExtensionCrash: the extension was still running after 1\.5 s/);
  }
});

Deno.test("new writes a starter, and never overwrites", async () => {
  using folder = folderWith();
  const run = (...args) => slotlab(args, { cwd: folder.path });
  assert.deepEqual(JSON.parse((await run("new", "fresh", "--json")).stdout).files, [
    "fresh.ts",
    "fresh_test.ts",
    "deno.json",
  ]);
  assert.match((await run("import", "fresh.ts", "--call", "increment")).stdout, /increment\(\) = 1\n$/);
  folder.write("fresh.ts", "mine");
  assert.deepEqual(await run("new", "fresh"), {
    code: 2,
    stdout: "",
    stderr: "error: fresh.ts exists already; nothing was written\n",
  });
  assert.equal(readFileSync(folder.file("fresh.ts"), "utf8"), "mine");
  assert.equal((await run("new", "not a name")).code, 2);
});

Deno.test("the version is the package's", () => {
  assert.equal(VERSION, JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8")).version);
});
