// Finding and linking files, and the cache of what was linked.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Runtime } from "slotlab";
import { isSpelledAs } from "../importer/finder.ts";
import { cacheFolderFor } from "../importer/store.ts";
import { deno, EXTENSIONS, folderWith, ROOT, slotlab, thrownBy } from "./support.ts";

const HELLO = readFileSync(`${EXTENSIONS}/hello.ts`, "utf8");
const helloWith = (specifier) => `import { answer } from "${specifier}";\n${HELLO.replace("42", "answer")}`;
const answering = (value) => `export const answer = ${value};`;

async function answerOf(folder, file = "hello.ts", cache = "cache") {
  const env = { SLOTLAB_CACHE: folder.file(cache) };
  const printed = JSON.parse((await slotlab(["import", folder.file(file), "--json"], { env })).stdout);
  return printed.attributes?.answer ?? printed.error.message;
}

Deno.test("the cache follows the content of imports, and a damaged or unwritable one only costs time", async () => {
  using folder = folderWith({ "hello.ts": helloWith("./answer.ts"), "answer.ts": answering(1), "a file": "" });
  assert.equal(await answerOf(folder), "1");
  folder.write("answer.ts", answering(2));
  assert.equal(await answerOf(folder), "2");
  const entries = readdirSync(folder.file("cache")).map((name) => folder.file(`cache/${name}`));
  const intact = entries.map((entry) => readFileSync(entry, "latin1"));
  assert.ok(intact.some((text) => text.includes("answer = 2")));
  const damages = [
    (text) => text.replaceAll(/answer = 2|attributes/g, "answer = 3"),
    (text) => text.slice(0, 200),
    () => "",
  ];
  for (const damage of damages) {
    entries.forEach((entry, index) => writeFileSync(entry, damage(intact[index]), "latin1"));
    assert.equal(await answerOf(folder), "2");
  }
  assert.equal(await answerOf(folder, "hello.ts", "a file/cache"), "2");
});

const relink = (
  folder,
  target,
  link,
) => (rmSync(folder.file(link), { force: true }), symlinkSync(folder.file(target), folder.file(link)));
const CHANGES = {
  "a file that an import now means": [
    "./part",
    { "part.js": answering(1) },
    (folder) => folder.write("part.ts", answering(2)),
  ],
  "the very file that an import names": [
    "./part.js",
    { "part.ts": answering(1) },
    (folder) => folder.write("part.js", answering(2)),
  ],
  "a folder's index": [
    "./part",
    { "part/index.js": answering(1) },
    (folder) => folder.write("part/index.ts", answering(2)),
  ],
  "a link to a file": ["./part.ts", {}, (folder) => relink(folder, "two/part.ts", "part.ts")],
  "a link to a folder": ["./linked/part.ts", {}, (folder) => relink(folder, "two", "linked")],
  "a package's entry": [
    "pkg",
    { "node_modules/pkg/index.js": answering(1), "node_modules/pkg/new.js": answering(2) },
    (folder) => folder.write("node_modules/pkg/package.json", '{ "main": "new.js" }'),
  ],
};

for (const [what, [specifier, files, change]] of Object.entries(CHANGES)) {
  Deno.test(`the cache notices ${what}`, async () => {
    using folder = folderWith({
      "hello.ts": helloWith(specifier),
      "one/part.ts": answering(1),
      "two/part.ts": answering(2),
      ...files,
    });
    if (what.startsWith("a link")) {
      [["one/part.ts", "part.ts"], ["one", "linked"]].forEach((each) => relink(folder, ...each));
    }
    const inProcess = () => new Runtime({ path: [folder.path] }).main.import("hello").get("answer").repr();
    assert.deepEqual([await answerOf(folder), inProcess()], ["1", "1"]);
    change(folder);
    assert.deepEqual([await answerOf(folder), inProcess()], ["2", "2"]);
  });
}

Deno.test("the cached copy of slotlab itself follows its sources", async () => {
  using folder = folderWith();
  for (const name of ["runtime", "importer", "tools", "mod.ts", "capi.ts", "deno.json", "package.json"]) {
    cpSync(join(ROOT, name), folder.file(name), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), folder.file("node_modules"));
  const args = ["run", "-A", "--no-lock", "--node-modules-dir=manual", "tools/cli.ts", "profiles", "--help"];
  const help = async () =>
    (await deno(args, { cwd: folder.path, env: { SLOTLAB_CACHE: folder.file("cache") } })).stdout;
  assert.match(await help(), /List the profiles/);
  assert.equal(readdirSync(folder.file("cache")).length, 1);
  const command = "tools/commands/profiles.ts";
  folder.write(command, readFileSync(folder.file(command), "utf8").replace("List the profiles", "Name the profiles"));
  assert.match(await help(), /Name the profiles/);
});

Deno.test("an extension in a linked folder imports from above that folder, or from above the link", async () => {
  using folder = folderWith({ "real/exts/hello.ts": helloWith("../common.ts"), "view/common.ts": answering(2) });
  symlinkSync(folder.file("real/exts"), folder.file("view/exts"));
  assert.equal(await answerOf(folder, "view/exts/hello.ts"), "2");
  folder.write("real/common.ts", answering(1));
  assert.equal(await answerOf(folder, "view/exts/hello.ts"), "1");
  folder.write("real/exts/faulty.ts", "export const PyModExport_faulty = () => null;");
  const failure = thrownBy(() => new Runtime({ path: [folder.file("view/exts")] }).main.import("faulty"));
  assert.equal(failure.hint.location.file, folder.file("view/exts/faulty.ts"));
});

Deno.test("a suffix may be in capitals, and a native source is to be built first", async () => {
  const plain = helloWith("./PART.TS").replace(": py.PySlot[]", "").replace("_hello", "_PLAIN");
  using folder = folderWith({
    "PLAIN.JS": plain,
    "PART.TS": answering(1),
    "m.c": "",
    "m.pyx": "",
    "m.rs": "",
    "m.txt": "",
  });
  assert.equal(await answerOf(folder, "PLAIN.JS"), "1");
  assert.equal((await slotlab(["check", folder.file("PLAIN.JS")])).code, 0);
  for (const file of ["m.c", "m.pyx", "m.rs"]) {
    assert.match(await answerOf(folder, file), /Build it, and give slotlab the binary/);
  }
  assert.match(await answerOf(folder, "m.txt"), /not an extension/);
});

Deno.test("without permission to run programs, the message names it", async () => {
  const start = ["run", "--no-prompt", "--allow-read", "--allow-write", "--allow-env", "tools/cli.ts"];
  for (
    const args of [["import", "extensions/hello.ts"], ["conform", "tests/cases/names.jsonl", "--python", "python3"]]
  ) {
    const { code, stderr } = await deno([...start, ...args]);
    assert.equal(code, 2);
    assert.match(stderr, /--allow-run/);
  }
});

Deno.test("a module's name must be spelled as its folder lists it, but for the suffix", () => {
  assert.equal(isSpelledAs(["other.ts", "Hello.ts"], "hello", ".ts"), false);
  assert.equal(isSpelledAs(["other.ts", "hello.TS"], "hello", ".ts"), true);
});

Deno.test("the cache is where each platform keeps caches", () => {
  const env = { HOME: "/home", LOCALAPPDATA: "/local" };
  assert.deepEqual(["linux", "darwin", "win32"].map((platform) => cacheFolderFor(platform, env)), [
    "/home/.cache/slotlab",
    "/home/Library/Caches/slotlab",
    "/local/slotlab",
  ]);
  assert.equal(cacheFolderFor("linux", { ...env, XDG_CACHE_HOME: "/xdg" }), "/xdg/slotlab");
  assert.equal(cacheFolderFor("linux", { ...env, SLOTLAB_CACHE: "" }), null);
});

Deno.test("loading esbuild leaves alone the environment, which parallel tests share", async () => {
  using folder = folderWith({
    "load.ts": `import process from "node:process";
      import { esbuild } from ${JSON.stringify(new URL("../importer/link/esbuild.ts", import.meta.url))};
      const seen = new Set();
      const children = process.getBuiltinModule("node:child_process");
      const { execFileSync } = children;
      children.execFileSync = (...args) => (seen.add("direct"), execFileSync(...args));
      const Module = process.getBuiltinModule("node:module"), { require } = Module.prototype;
      Module.prototype.require = function (name) {
        seen.add(Deno.env.get("ESBUILD_WORKER_THREADS"));
        return require.call(this, name);
      };
      esbuild().transformSync("1");
      console.log([...seen]);`,
  });
  const { stdout, stderr } = await deno(["run", "-A", "--config", `${ROOT}/deno.json`, folder.file("load.ts")]);
  assert.equal(stdout, '[ undefined, "direct" ]\n', stderr);
});
