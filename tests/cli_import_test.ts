import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { EXTENSIONS, folderWith, slotlab } from "./support.ts";

const COUNTER = readFileSync(`${EXTENSIONS}/counter.ts`, "utf8");

Deno.test("import: the counter runs from any folder", async () => {
  using folder = folderWith({ "my földer/counter.ts": COUNTER });
  const { code, stdout } = await slotlab([
    "import",
    "my földer/counter.ts",
    "--call",
    "increment",
    "--call",
    "increment",
  ], { cwd: folder.path });
  assert.equal(code, 0);
  assert.match(stdout, /^<module 'counter' from '.*counter\.ts'>\n[^]*\nincrement\(\) = 1\nincrement\(\) = 2\n$/);
});

Deno.test("import: a refusal is worded as Python words it, and exits 1", async () => {
  const args = ["import", "extensions/counter.ts", "--interpreter", "isolated"];
  const { code, stdout } = await slotlab(args);
  assert.equal(code, 1);
  assert.equal(stdout.split("\n")[0], "ImportError: module counter does not support loading in subinterpreters");
  const { ok, error } = JSON.parse((await slotlab([...args, "--json"])).stdout);
  assert.deepEqual([ok, error.type, error.hint.rule], [false, "ImportError", "subinterpreter-unsupported"]);
});

Deno.test("import: wrong input exits 2, and names the cause and the place", async () => {
  using folder = folderWith({ "broken.ts": "const a = 1;\nconst é = ;\n" });
  for (
    const [args, message] of [
      [["import", "absent.ts"], "absent.ts: no such file"],
      [["import", "broken.ts"], 'broken.ts:2:11: Unexpected ";"'],
      [["import", "."], ".: is a folder, not a file"],
      [["import"], "an argument is missing; usage: slotlab import FILE [OPTIONS]"],
      [["improt"], 'unknown command "improt" (did you mean "import"?); see slotlab --help'],
      [["import", "broken.ts", "--cal", "f"], 'unknown option --cal (did you mean "--call"?)'],
      [["import", "broken.ts", "--profile", "3.14"], 'unknown profile "3.14" (did you mean "cpython-3.14"?)'],
    ]
  ) {
    assert.deepEqual(await slotlab(args, { cwd: folder.path }), { code: 2, stdout: "", stderr: `error: ${message}\n` });
  }
});
