import assert from "node:assert/strict";
import { join } from "node:path";
import { matrix } from "slotlab";
import { assertFits, command, extensionFile } from "./profile_support.ts";
import { EXTENSIONS, folderWith, ROOT } from "./support.ts";

const [COUNTER, PORTABLE] = ["counter.ts", "portable.ts"].map((name) => join(EXTENSIONS, name));
const KINDS = ["main", "isolated", "shared-gil", "legacy"];
const RELEASED = ["3.12", "3.13", "3.13t", "3.14", "3.14t", "3.15", "3.15t"].map((version) => `cpython-${version}`);

function withExec(body, top = "") {
  return extensionFile(`import * as py from "slotlab/capi";\n${top}
    const def = { m_name: "demo", m_slots: [
      { slot: py.Py_mod_exec, value() { ${body} } },
      { slot: py.Py_mod_multiple_interpreters, value: py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED },
      { slot: 0 },
    ] };
    export const PyInit_demo = () => py.PyModuleDef_Init(def);`);
}

Deno.test("one source with both hooks loads on every release, in every kind of interpreter", () => {
  const cells = matrix(PORTABLE);
  assert.deepEqual(
    cells.map(({ profile, interpreter, ok, warnings, gil }) => [profile, interpreter, ok, warnings, gil]),
    RELEASED.flatMap((profile) => KINDS.map((kind) => [profile, kind, true, [], !profile.endsWith("t")])),
  );
});

Deno.test("each cell is a new runtime", () => {
  using file = withExec("return runs++ ? -1 : 0;", "let runs = 0;");
  assert.deepEqual(matrix(file.path).map(({ ok }) => ok), Array(28).fill(true));
});

Deno.test("the JSON is a list of cells with exactly the documented fields", async () => {
  const { code, stdout } = await command("matrix", COUNTER, "--profile", "cpython-3.15t", "--json");
  const [main, isolated, ...rest] = JSON.parse(stdout);
  const profile = "cpython-3.15t";
  assert.deepEqual([code, rest.length], [1, 2]);
  assert.deepEqual(main, { profile, interpreter: "main", ok: true, warnings: [], gil: false });
  const error = { type: "ImportError", message: "module counter does not support loading in subinterpreters" };
  const outcome = { ok: false, error, warnings: [], gil: false };
  assert.deepEqual(isolated, { profile, interpreter: "isolated", ...outcome, afterMain: outcome });
});

Deno.test("a cell tells a warning from turning the GIL on, and exits with 0 for both", async () => {
  using file = withExec('return py.PyErr_WarnEx(py.PyExc_UserWarning, "careful", 1);');
  const [cell] = matrix(file.path, { profiles: ["cpython-3.15"] });
  assert.deepEqual(cell.warnings, [["UserWarning", "careful"]]);
  const { code, stdout } = await command("matrix", file.path);
  assert.equal(code, 0);
  assert.match(stdout, /^cpython-3.15( +warns \[1\]){4}$/m);
  assert.match(stdout, /^cpython-3.15t( +GIL on \[2,1\]){4}$/m);
  assertFits(stdout);
});

Deno.test("the table fits 100 columns, and gives each reason once", async () => {
  const { code, stdout } = await command("matrix", COUNTER);
  assert.equal(code, 1);
  assertFits(stdout);
  assert.deepEqual(stdout.split("\n")[0].trim().split(/ +/), KINDS);
  assert.match(stdout, /^cpython-3.12( +fails \[1\]){4}$/m);
  assert.match(stdout, /^cpython-3.15 +loads +fails \[2\] +loads +loads$/m);
  const reasons = stdout.match(/^\[\d+\] .*/gm);
  assert.equal(reasons.length, 2);
  assert.match(reasons[1], /does not support loading in subinterpreters/);
});

Deno.test("a crash, a long message and a long profile name still fit", async () => {
  using file = withExec(`throw new Error("${"long ".repeat(40)}${"x".repeat(150)}");`);
  using folder = folderWith({
    "p.ts": `import { defineProfile } from "slotlab"; export default defineProfile({ name: "${"n".repeat(80)}" });`,
  });
  const { code, stdout } = await command("matrix", file.path, "--profile", folder.file("p.ts"));
  assert.equal(code, 1);
  assert.match(stdout, /^n+…( +crashes \[1\]){4}$/m);
  assertFits(stdout);
});

Deno.test("with an ABI, the matrix is that of one binary", () => {
  const outcomes = (abi) =>
    matrix(PORTABLE, { abi }).filter(({ interpreter }) => interpreter === "main").map(({ error }) =>
      error?.type ?? "ok"
    );
  const [absent, crash] = ["ModuleNotFoundError", "ExtensionCrash"];
  assert.deepEqual(outcomes("abi3-3.12"), ["ok", "ok", crash, "ok", crash, "ok", absent]);
  assert.deepEqual(outcomes("abi3t-3.15"), [...Array(5).fill(absent), "ok", "ok"]);
});

Deno.test("a wrong call exits with 2", async () => {
  for (const args of [["absent.ts"], [COUNTER, "--abi", "abi4"], [COUNTER, "--profile", "cpython-2.7"]]) {
    const { code, stderr } = await command("matrix", ...args);
    assert.deepEqual([code, stderr.startsWith("error: ")], [2, true], stderr);
  }
});

Deno.test("a subinterpreter that fails only after main is shown, and counts in the exit status", async () => {
  using file = withExec("return runs++ ? (py.PyErr_NoMemory(), -1) : 0;", "let runs = 0;");
  const [, isolated] = matrix(file.path, { profiles: ["cpython-3.15"] });
  assert.deepEqual([isolated.ok, isolated.afterMain.ok, isolated.afterMain.error.type], [true, false, "MemoryError"]);
  const { code, stdout } = await command("matrix", file.path, "--profile", "cpython-3.15");
  assert.match(stdout, /^cpython-3.15( +loads){4}\n +after main( +fails \[1\]){3}$/m);
  assert.equal(code, 1);
  assert.doesNotMatch((await command("matrix", PORTABLE)).stdout, /after main/);
});

Deno.test("findings and a crash at shutdown are shown", async () => {
  using leaky = withExec("py.PyList_New(0); return 0;");
  assert.deepEqual(matrix(leaky.path)[0].findings.map(({ rule }) => rule), ["leak"]);
  assert.match((await command("matrix", leaky.path)).stdout, /a reference to a 'list' object is never released/);
  const late = join(ROOT, "tests/extensions/atexitdrop.js");
  const [{ ok, shutdown }] = matrix(late, { profiles: ["cpython-3.15"] });
  assert.deepEqual([ok, shutdown.hint.rule], [true, "python-ended"]);
  const { code, stdout } = await command("matrix", late);
  assert.match(stdout, /the C API was used after Python had ended/);
  assert.equal(code, 1);
});
