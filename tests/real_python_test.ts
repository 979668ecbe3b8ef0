// `conform --python`. Most of this needs a CPython from 3.12 to 3.15 with its headers, named by SLOTLAB_PYTHON.
import assert from "node:assert/strict";
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { resolveProfile } from "../runtime/facts/profiles/registry.ts";
import { execute } from "../tools/conformance/real/processes.ts";
import { findToolchain } from "../tools/conformance/real/toolchain.ts";
import { deno, folderWith, python, ROOT, slotlab, withPython } from "./support.ts";

const lines = (...cases) => cases.map((each) => `${JSON.stringify(each)}\n`).join("");
const importing = (id, def) => ({
  id,
  static: {
    def: { is: "PyModuleDef", name: "demo", ...def },
    PyInit_demo: { is: "function", signature: "init", returns: { call: "PyModuleDef_Init", args: ["&def"] } },
  },
  steps: [{ do: "import", args: ["demo"], as: "m" }, { do: "get", args: ["$m", "__doc__"] }],
});
const DOC = '"); abort(); /* \\ ??/ é\n';
const fine = importing("a/fine", { doc: DOC });
const FINE_RESULTS = [{ value: { module: "demo" }, calls: ["PyInit_demo"] }, { value: DOC }];

withPython("a sample of every family reproduces its recorded results", async () => {
  const sample = readdirSync(`${ROOT}/tests/cases`).flatMap((name) => {
    const all = readFileSync(`${ROOT}/tests/cases/${name}`, "utf8").trim().split("\n");
    return all.filter((line, index) => index % 8 === 0 && !line.includes('"crash"'));
  });
  using folder = folderWith({ "sample.jsonl": sample.join("\n") });
  // The messages of 3.12 and 3.13 changed between their patch releases.
  const { passed, mismatches } = JSON.parse(
    (await slotlab(["conform", folder.file("sample.jsonl"), "--python", python, "--outcomes", "--json"])).stdout,
  );
  assert.deepEqual(mismatches, []);
  assert.ok(passed > 70);
});

withPython("a crash or a hang is that case's result, and the run goes on", async () => {
  const crash = { id: "a/crash", static: {}, steps: [{ do: "PyModule_Create", args: [null] }] };
  const hang = { id: "a/hang", static: {}, steps: [{ do: "operator", args: ["exec", "while True: pass"] }] };
  using folder = folderWith({ "c.jsonl": lines(crash, hang, fine) });
  const { code, stdout } = await slotlab([
    "conform",
    folder.file("c.jsonl"),
    "--python",
    python,
    "--results",
    "--timeout",
    "4",
  ]);
  assert.equal(code, 0);
  assert.deepEqual(stdout.trim().split("\n").map(JSON.parse), [
    { id: "a/crash", unrecorded: "SIGSEGV at step 0", crash: true },
    { id: "a/hang", unrecorded: "still running after 4 s at step 0", crash: true },
    { id: "a/fine", results: FINE_RESULTS },
  ]);
});

withPython("--record adds this version's results, and --keep leaves a case that runs by itself", async () => {
  const theirs = { on: ["other-1.0"], results: [{ value: 1 }, { value: 2 }] };
  using folder = folderWith({ "c.jsonl": lines({ ...fine, expect: [theirs] }) });
  const { code } = await slotlab(["conform", "c.jsonl", "--python", python, "--record", "--keep", "kept here"], {
    cwd: folder.path,
  });
  assert.equal(code, 0);
  const { expect: [untouched, recorded] } = JSON.parse(readFileSync(folder.file("c.jsonl"), "utf8"));
  assert.deepEqual([untouched, recorded.results], [theirs, FINE_RESULTS]);
  assert.match(recorded.on[0], /^cpython-3\.\d+$/);
  assert.deepEqual(readdirSync(folder.path).sort(), ["c.jsonl", "kept here"]);
  const again = await new Deno.Command(folder.file("kept here/1-a_fine/run.sh")).output();
  assert.match(new TextDecoder().decode(again.stdout), /^result: \{"value": \{"module": "demo"\}/);
});

withPython("a missing compiler says what to install", async () => {
  const { code, stderr } = await slotlab(["conform", "--python", python], { env: { CC: "no-such-compiler" } });
  assert.equal(code, 2);
  assert.match(stderr, /no C compiler named "no-such-compiler"; install gcc or clang/);
});

withPython("random cases agree with it", async () => {
  // Importing changed between patch releases, so another release than the recorded one gets the operators.
  const { version, fullVersion } = await findToolchain(python);
  const isRecorded = resolveProfile(version).description.includes(`${fullVersion.split(" ")[1]} `);
  const { stdout, stderr } = await deno([
    "task",
    "-q",
    "differential",
    python,
    "--cases",
    "24",
    "--family",
    isRecorded ? "modules" : "protocols",
    "--json",
  ]);
  const { agreed, disagreements } = JSON.parse(stdout || assert.fail(stderr));
  assert.deepEqual(disagreements, []);
  assert.ok(agreed >= 20);
});

Deno.test({
  name: "a missing interpreter or header says what to do",
  ignore: Deno.build.os === "windows",
  async fn() {
    using folder = folderWith({
      python: "#!/bin/sh\nprintf '%s\\n' \"$0\" cpython 3.15 2 /no/headers\n",
      "c.jsonl": lines(fine),
    });
    chmodSync(folder.file("python"), 0o755);
    for (
      const [path, message] of [["absent", /cannot be run; give the path of a Python/], [
        "python",
        /install its headers \(python3\.15-dev/,
      ]]
    ) {
      const { code, stderr } = await slotlab(["conform", folder.file("c.jsonl"), "--python", folder.file(path)]);
      assert.equal(code, 2);
      assert.match(stderr, message);
    }
  },
});

const hasExportHook = python &&
  new Deno.Command(python, { args: ["-c", "import sys; sys.exit(sys.version_info < (3, 15))"] }).outputSync().success;

Deno.test({
  name: `on a real interpreter${hasExportHook ? "" : " (skipped, as it needs 3.15)"}: the manual's counter.c counts`,
  ignore: !hasExportHook,
  async fn() {
    using folder = folderWith();
    const { compiler } = await findToolchain(python);
    assert.equal(
      (await execute([...compiler, "-shared", `${ROOT}/docs/counter.c`, "-o", "counter.so"], 60, folder.path)).failure,
      null,
    );
    const { stdout } = await execute(
      [python, "-c", "import counter; print(counter.increment(), counter.increment())"],
      60,
      folder.path,
    );
    assert.equal(stdout, "1 2\n");
  },
});

withPython("a SIGTERM leaves no temporary folder", async () => {
  using folder = folderWith();
  const args = ["run", "-A", join(ROOT, "tools/cli.ts"), "conform", "--python", python];
  const env = { TMPDIR: folder.path, SLOTLAB_CACHE: "" };
  const child = new Deno.Command(Deno.execPath(), { args, env, stdout: "null", stderr: "null" }).spawn();
  const hasCase = () =>
    readdirSync(folder.path).some((name) =>
      /^slotlab-/.test(name) && readdirSync(folder.file(name)).some((each) => /^\d/.test(each))
    );
  let hasEnded = false;
  child.status.then(() => hasEnded = true);
  while (!hasEnded && !hasCase()) await new Promise((resolve) => setTimeout(resolve, 50));
  child.kill("SIGTERM");
  assert.equal((await child.status).code, 143);
  assert.deepEqual(readdirSync(folder.path).filter((name) => name.startsWith("slotlab-")), []);
});
