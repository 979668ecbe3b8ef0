import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { ROOT } from "./support.ts";

function offenders(folder, pattern) {
  const files = readdirSync(`${ROOT}/${folder}`, { recursive: true }).filter((name) => name.endsWith(".ts"));
  assert.ok(files.length > 5);
  const withoutComments = (name) => readFileSync(`${ROOT}/${folder}/${name}`, "utf8").replace(/\/\*\*[^]*?\*\//g, "");
  return files.filter((name) => pattern.test(withoutComments(name)));
}

Deno.test("imports go one way, and the runtime does no I/O", () => {
  assert.deepEqual(offenders("runtime", /\bDeno\.|from "(node:|npm:|slotlab|(\.\.\/)+(importer|tools|scripts)\/)/), []);
  assert.deepEqual(offenders("importer", /from "(slotlab|(\.\.\/)+(tools\/|scripts\/|mod\.ts))/), []);
  assert.deepEqual(offenders("tools", /from "(\.\.\/)+(scripts|tests)\//), []);
});

Deno.test("extensions import only the C API and their own files, and examples only slotlab", () => {
  assert.deepEqual(offenders("extensions", /from "(?!slotlab\/capi"|\.\/)/), []);
  assert.deepEqual(offenders("examples", /from "(?!slotlab"|\.\/)/), []);
});
