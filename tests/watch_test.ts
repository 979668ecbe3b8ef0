// `--watch`, and several files and folders for `matrix` and `check`.
import assert from "node:assert/strict";
import { readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { sample, wheel, withGcc } from "./binaries/support.ts";
import { EXTENSIONS, folderWith, ROOT, slotlab } from "./support.ts";

const module = (name, support = "py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED", before = "") =>
  `import * as py from "slotlab/capi";
${before}
const def = { m_name: "${name}", m_slots: [{ slot: py.Py_mod_multiple_interpreters, value: ${support} }, { slot: 0 }] };
export const PyInit_${name} = () => py.PyModuleDef_Init(def);`;

/** `next()` gives all that is printed until it is watching again and has printed what is wanted. */
function watcher(folder, ...args) {
  const child = new Deno.Command("sh", {
    args: [
      "-c",
      'exec "$@" 2>&1',
      "sh",
      Deno.execPath(),
      "run",
      "-A",
      "--config",
      join(ROOT, "deno.json"),
      join(ROOT, "tools/cli.ts"),
      ...args,
      "--watch",
    ],
    cwd: folder.path,
    env: { NO_COLOR: "1", SLOTLAB_CACHE: "" },
    stdout: "piped",
  }).spawn();
  const reader = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  const giveUp = setTimeout(() => child.kill(), 180_000);
  return {
    async shows(wanted) {
      for (let text = ""; !wanted.test(text) || !text.endsWith("Ctrl-C stops.\n");) {
        const { value, done } = await reader.read();
        assert.ok(!done, `it never printed ${wanted}, but:\n${text}`);
        text += value;
      }
    },
    async [Symbol.asyncDispose]() {
      clearTimeout(giveUp);
      child.kill();
      await Promise.all([child.status, reader.cancel()]);
    },
  };
}

const onUnix = (name, fn) => Deno.test({ name, fn, ignore: Deno.build.os === "windows" });

onUnix("matrix --watch follows the extension, what it imports, and its errors", async () => {
  using folder = folderWith({
    "m.ts": module("m", "level", 'import { level } from "./parts/level.ts";'),
    "parts/level.ts": "export const level = 2;",
  });
  await using run = watcher(folder, "matrix", "m.ts", "--profile", "cpython-3.15");
  await run.shows(/loads +loads +loads +loads/);
  folder.write("parts/level.ts", "export const level = 1;");
  await run.shows(/loads +fails \[1\] +loads/);
  renameSync(folder.write("parts/.new", "export const level = ;"), folder.file("parts/level.ts"));
  await run.shows(/error: parts\/level\.ts:1:22/);
  rmSync(folder.file("parts"), { recursive: true });
  await run.shows(/Could not resolve/);
  folder.write("parts/level.ts", "export const level = 0;");
  await run.shows(/loads +fails \[1\] +fails/);
  folder.write("parts/level.ts", "export const level = 2;");
  await run.shows(/loads +loads +loads +loads/);
});

onUnix("check --watch follows a folder, and the types of slots", async () => {
  using folder = folderWith({ "all/a.ts": module("a") });
  await using run = watcher(folder, "check", "all");
  await run.shows(/0 faults, \d notes in 1 file/);
  folder.write("all/deeper/b.ts", module("b", '"yes"'));
  await run.shows(/all\/deeper\/b\.ts:3:\d+ slot-value-type[^]*in 2 files/);
  folder.write("all/deeper/b.ts", module("b"));
  await run.shows(/0 faults, \d notes in 2 files/);
});

onUnix("--watch recovers from a timeout, and sees a link that is repointed", async () => {
  const importing = 'import { level } from "./parts/level.ts";';
  using folder = folderWith({
    "m.ts": module("m", "level", `${importing} for (;;);`),
    "one/level.ts": "export const level = 2;",
    "two/level.ts": "export const level = 1;",
  });
  symlinkSync("one", folder.file("parts"));
  await using run = watcher(folder, "matrix", "m.ts", "--profile", "cpython-3.15", "--timeout", "5");
  await run.shows(/still running after 5 s/);
  folder.write("m.ts", module("m", "level", importing));
  await run.shows(/loads +loads +loads +loads/);
  symlinkSync("two", folder.file(".next"));
  renameSync(folder.file(".next"), folder.file("parts"));
  await run.shows(/loads +fails \[1\] +loads/);
});

Deno.test("check goes on past a wrong file", async () => {
  using folder = folderWith({ "bad.ts": "const = 1;", "b.ts": module("b", '"yes"') });
  const { code, stdout, stderr } = await slotlab(["check", "bad.ts", "b.ts"], { cwd: folder.path });
  assert.equal(code, 2);
  assert.match(stderr, /^error: bad\.ts:1:7/);
  assert.match(stdout, /slot-value-type[^]*in 1 file; 1 could not be checked\n$/);
});

Deno.test("--watch on a path that is not there is a wrong call", async () => {
  const { code, stderr } = await slotlab(["matrix", "nowhere.ts", "--watch"]);
  assert.deepEqual([code, stderr], [2, "error: nowhere.ts: no such file\n"]);
});

Deno.test("a folder stands for the scripts in it that export a hook", async () => {
  using folder = folderWith({
    "a.ts": module("a"),
    "deeper/b.js": module("b", "1"),
    "misspelt.ts": module("mispelt"),
    "helper.ts": "// export PyInit_helper\nexport const text = 'PyInit_a';",
    "a_test.ts": module("a_test"),
    "node_modules/c.ts": module("c"),
    ".hidden/d.ts": module("d"),
    "empty/notes.txt": "",
  });
  const run = (...args) => slotlab(args, { cwd: folder.path });
  const { code, stdout } = await run("matrix", ".", "--json", "--profile", "cpython-3.15");
  assert.equal(code, 1);
  assert.deepEqual(
    JSON.parse(stdout).map(({ file, cells }) => [file, cells.filter(({ ok }) => ok).length]),
    [[folder.file("a.ts"), 4], [folder.file("deeper/b.js"), 3], [folder.file("misspelt.ts"), 0]],
  );
  assert.match((await run("check", ".", "a.ts")).stdout, /^misspelt\.ts:[^]*1 fault, \d notes in 3 files\n$/);
  assert.match((await run("check", "empty")).stderr, /^error: empty: no file in this folder exports/);
});

Deno.test("matrix goes on past a wrong file, and one file's JSON is a list of cells", async () => {
  using folder = folderWith({ "bad.ts": "const = 1;", "portable.ts": readFileSync(join(EXTENSIONS, "portable.ts")) });
  const run = (...args) => slotlab(["matrix", ...args], { cwd: folder.path });
  const text = await run("bad.ts", "portable.ts");
  assert.equal(text.code, 2);
  assert.match(text.stderr, /^error: bad\.ts:1:7/);
  assert.match(text.stdout, /== portable\.ts\n +main[^]*\n1 of 2 extensions loaded in every cell\n$/);
  const [bad, good] = JSON.parse((await run("bad.ts", "portable.ts", "--json")).stdout);
  assert.equal(bad.error.type, "InputError");
  assert.deepEqual(good.cells, JSON.parse((await run("portable.ts", "--json")).stdout));
});

withGcc("a folder's libraries count too, and one in a wheel is named by its path", async () => {
  using folder = folderWith({ "libplain.so": "INPUT(-lc)" });
  const file = await sample("single", folder.path);
  const packed = wheel(folder, "pkg-1.0-cp315-cp315-linux_x86_64.whl", { [`pkg/${basename(file)}`]: file });
  assert.deepEqual(JSON.parse((await slotlab(["matrix", folder.path, "--json"])).stdout).map((each) => each.file), [
    file,
  ]);
  assert.match(
    (await slotlab(["lift", `${packed}/pkg/${basename(file)}`])).stdout,
    /export function PyInit_single|export const PyInit_single/,
  );
  assert.match((await slotlab(["matrix", `${packed}/other.so`])).stderr, /other\.so: the wheel has no such file/);
});
