// What the command line prints beside results: leaks, colour, and text that an extension chose.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { Runtime } from "slotlab";
import { exec, method, withImports } from "./rules/templates.ts";
import { folderWith, ROOT, slotlab } from "./support.ts";

const ESCAPE = "\x1b";
const LEAKY = withImports(method("\nPyList_New(0);\nPy_DECREF(PyDict_New());\nreturn Py_None;"));

Deno.test("runtime.leaks counts references by the line that took them", () => {
  using folder = folderWith({ "demo.ts": LEAKY });
  const runtime = new Runtime({ path: [folder.path] });
  const module = runtime.main.import("demo");
  module.method("f");
  module.method("f");
  runtime.close();
  const location = { file: folder.file("demo.ts"), line: 3, column: 1 };
  assert.deepEqual(runtime.leaks, [{ type: "list", count: 2, location }]);
});

Deno.test("import shows leaks, and does not fail for them", async () => {
  using folder = folderWith({ "demo.ts": LEAKY });
  const { code, stdout } = await slotlab(["import", "demo.ts", "--call", "f"], { cwd: folder.path });
  assert.match(stdout, /^leak: a reference to a 'list' object, taken at demo\.ts:3:1$/m);
  assert.equal(code, 0);
});

const TRACE = ["import", "extensions/tickets.ts", "--trace", "--layout"];

Deno.test("a pipe gets no colour", async () => {
  const { stdout } = await slotlab(TRACE, { env: { NO_COLOR: "", TERM: "xterm" } });
  assert.ok(stdout.includes("Py_mod_abi: applied") && !stdout.includes(ESCAPE), stdout);
});

// Other systems' `script` takes other options.
const hasScript = Deno.build.os === "linux" &&
  Deno.env.get("PATH").split(delimiter).some((folder) => existsSync(join(folder, "script")));

async function onTerminal(env) {
  const args = ["-qec", `"$DENO" run -A tools/cli.ts ${TRACE.join(" ")}`, "/dev/null"];
  const settings = { DENO: Deno.execPath(), SLOTLAB_CACHE: "", TERM: "xterm", NO_COLOR: "", ...env };
  return new TextDecoder().decode(
    (await new Deno.Command("script", { args, cwd: ROOT, env: settings }).output()).stdout,
  );
}

Deno.test("a terminal gets colour, but never with NO_COLOR", { ignore: !hasScript }, async () => {
  const [coloured, plain] = await Promise.all([onTerminal({}), onTerminal({ NO_COLOR: "1" })]);
  assert.ok(coloured.includes(`Py_mod_abi: ${ESCAPE}[32mapplied`), coloured);
  assert.ok(plain.includes("Py_mod_abi: applied") && !plain.includes(ESCAPE), plain);
});

Deno.test("control characters in names, docstrings and messages stay text", async () => {
  const odd = "a\x1b[31m\r\x9b\u202e\nforged";
  const text = JSON.stringify(odd);
  const source = exec(
    `add(${text}, PySlot_SIZE(Py_tp_basicsize, 24),
      PySlot_STATIC_DATA(Py_tp_members, [{ name: ${text}, type: Py_T_INT, offset: 17 }]));`,
    `PySlot_DATA(Py_mod_doc, ${text}),`,
  );
  using folder = folderWith({ "demo.ts": withImports(source) });
  const run = async (...args) => (await slotlab([...args, "demo.ts"], { cwd: folder.path })).stdout;
  const outputs = await Promise.all([run("import", "--trace", "--layout"), run("check"), run("import", "--json")]);
  for (const output of outputs) {
    assert.match(output, /a\\u001b\[31m/);
    assert.doesNotMatch(output, /(?!\n)[\p{Cc}\u202e]|^forged/mu);
  }
  const boxRows = outputs[0].split("\n").filter((row) => /[│┐┤┘]$/.test(row));
  assert.equal(new Set(boxRows.map((row) => row.length)).size, 1);
  assert.equal(JSON.parse(outputs[2]).doc, odd);
});
