// Extensions that were written in C and ported line by line: one script of calls prints the same on both sides.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Runtime } from "slotlab";
import { runSteps } from "./ports/steps.ts";
import { python, ROOT, withPython } from "./support.ts";

const PORTS = join(ROOT, "tests/ports");
const read = (file) => readFileSync(join(PORTS, file), "utf8");
const runPython = (...args) => execFileSync(python, args, { encoding: "utf8" });
const minor = python && Number(runPython("-c", "import sys; print(sys.version_info.minor)"));

for (
  const { name, abi, since } of [{ name: "stack" }, { name: "escape" }, { name: "link", abi: "abi3t-3.15", since: 15 }]
) {
  Deno.test(`${name}.ts prints what ${name}.c did on CPython 3.15, with no findings`, () => {
    using runtime = new Runtime({ path: [PORTS], abi });
    assert.equal(runSteps(runtime.main, JSON.parse(read(`${name}.json`))), read(`${name}.txt`));
    runtime.close();
    assert.deepEqual(runtime.findings, []);
    assert.deepEqual(runtime.unraisable, []);
  });

  const title = `${name}.c prints what was recorded`;
  if (python && minor < since) Deno.test.ignore(`${title} (skipped, as 3.${minor} cannot run ${abi})`, () => {});
  else withPython(title, () => assert.equal(runPython(join(PORTS, "run.py"), name), read(`${name}.txt`)));
}
