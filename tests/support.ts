import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";

export const ROOT = resolve(import.meta.dirname!, "..");
export const EXTENSIONS = join(ROOT, "extensions");

/** A temporary folder with these files in it. Use it with `using`. */
export function folderWith(files = {}) {
  const path = realpathSync(mkdtempSync(join(tmpdir(), "slotlab-")));
  const write = (name, content) => {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
    return join(path, name);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { path, write, file: (name) => join(path, name), [Symbol.dispose]: () => rmSync(path, { recursive: true }) };
}

/** Runs Deno as a process, with no cache of linked units unless `env` names one. */
export async function deno(args, { cwd = ROOT, env = {} } = {}) {
  const options = { args, cwd, env: { NO_COLOR: "1", SLOTLAB_CACHE: "", ...env } };
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), options).output();
  return { code, stdout: new TextDecoder().decode(stdout), stderr: new TextDecoder().decode(stderr) };
}

/** Runs the command line as a process. */
export function slotlab(args, options = {}) {
  return deno(["run", "-A", "--config", join(ROOT, "deno.json"), join(ROOT, "tools/cli.ts"), ...args], options);
}

/** A library for the module `demo`, whose export hook returns these slots after `Py_mod_abi`. */
export function exporting(...slots) {
  return { PyModExport_demo: () => [py.PySlot_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()), ...slots, py.PySlot_END] };
}

export function runtimeWith(library, options = {}) {
  return new Runtime({ libraries: { demo: library }, ...options });
}

/** Makes the type `demo.T` from these slots. */
export function makeType(interpreter, ...slots) {
  return interpreter.run(() => py.PyType_FromSlots([py.PySlot_DATA(py.Py_tp_name, "demo.T"), ...slots, py.PySlot_END]));
}

/** What `action` throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  assert.fail("nothing was thrown");
}

/** Asserts that `action` throws, and that the error reads `Class: message`. */
export function assertRaises(action, expected) {
  const error = thrownBy(action);
  if (expected instanceof RegExp) assert.match(String(error), expected);
  else assert.equal(String(error), expected);
  return error;
}

export const python = Deno.env.get("SLOTLAB_PYTHON");
export const withPython = (name, fn) =>
  Deno.test({
    name: `on a real interpreter${python ? "" : " (skipped, as SLOTLAB_PYTHON names none)"}: ${name}`,
    ignore: !python,
    fn,
  });
