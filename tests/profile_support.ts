import assert from "node:assert/strict";
import { stripVTControlCharacters } from "node:util";
import { Runtime } from "slotlab";
import { folderWith, thrownBy } from "./support.ts";

/** A runtime whose library `demo` is `library(api)`, with `api` as that build sees it. */
export function build(profile, library = () => ({}), options = {}) {
  let api;
  const demo = (given) => library(api = given);
  const probe = (given) => (api = given, {});
  const runtime = new Runtime({ profile, libraries: { demo, probe }, ...options });
  // The probe has no hook: it is opened only to be handed the API.
  assert.equal(thrownBy(() => runtime.main.import("probe")).name, "ImportError");
  const { main } = runtime;
  /** Runs C API calls, and gives what they return as it is. */
  const inside = (code) => {
    let result;
    main.run(() => (result = code(), api.PyErr_Occurred() ? null : api.Py_NewRef(api.Py_None)));
    return result;
  };
  const warnings = () => main.warnings.splice(0).map(({ category, message }) => `${category}: ${message}`);
  return { runtime, main, api, inside, warnings };
}

/** Writes `demo.ts`, and gives a function that imports it with the options of a runtime. */
export function extensionFile(source) {
  const folder = folderWith({ "demo.ts": source });
  const load = (profile, abi?) => new Runtime({ profile, abi, path: [folder.path] }).main.import("demo");
  return { ...folder, load, path: folder.file("demo.ts") };
}

/** Asserts that a file loads on a draft, and that 3.14 and 3.15 refuse it with a hint on the draft. */
export function assertOnlyOnDraft(draft, source, change) {
  using file = extensionFile(source);
  assert.equal(file.load(draft).get("__name__").toString(), "demo");
  for (const profile of ["cpython-3.15", "cpython-3.14"]) {
    const error = thrownBy(() => file.load(profile));
    assert.ok(error.hint?.draft?.includes(draft), `${profile}: ${error}: ${error.hint?.draft}`);
    assert.match(error.hint.draft, change, profile);
  }
}

let printed;
const { log, error: logError } = console;
// The terminal keeps the `console.log` that it finds as it loads.
console.log = (...args) => printed ? printed.push(args.at(-1)) : log(...args);
const { main: runCommand } = await import("../tools/main.ts");
console.log = log;

/** Runs the command line in this process, which is much quicker than starting another. */
export async function command(...args) {
  const [stdout, stderr, saved] = [printed = [], [], { ...console }];
  console.error = (...parts) => stderr.push(parts.at(-1));
  try {
    const code = await runCommand(args);
    const text = (lines) => stripVTControlCharacters(lines.join("\n"));
    return { code, stdout: text(stdout), stderr: text(stderr) };
  } finally {
    Object.assign(console, saved, { error: logError });
    printed = undefined;
  }
}

export function assertFits(text) {
  assert.deepEqual(text.split("\n").filter((line) => [...line].length > 100), []);
}

export function data(name) {
  return JSON.parse(Deno.readTextFileSync(new URL(`data/${name}.json`, import.meta.url)));
}
