import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { Runtime } from "slotlab";
import { ABI, HOOK, moduleSlots, withImports } from "./rules/templates.ts";
import { EXTENSIONS, folderWith, slotlab } from "./support.ts";

// Each line that is at fault names its rule in a comment.
const FAULTY = {
  "demo.ts": `import { nested, addPart } from "./parts/part.ts";
    function exec(module) {
      PyModule_Add(module, "A", PyType_FromSlots([
        PySlot_DATA(Py_tp_name, "demo.A"),
        PySlot_FUNC(Py_tp_repr, (self: object): number => 1), // slot-value-type
        PySlot_DATA(Py_tp_base, Py_None), // bad-bases
        PySlot_END]));
      PyModule_Add(module, "B", PyType_FromSlots([
        PySlot_DATA(Py_tp_name, "B"), // type-name-without-dot
        PySlot_SIZE(Py_tp_basicsize, 20), // unaligned-basicsize
        PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_HAVE_GC), // gc-without-traverse
        PySlot_END]));
      return addPart(module);
    }
    const slots = [${ABI}
      PySlot_SIZE(Py_mod_state_size, "8"), // slot-value-type
      { sl_id: 4000 }, // unknown-slot
      PySlot_DATA(Py_mod_methods, []), // slot-not-static
      PySlot_DATA(Py_mod_doc, "one"),
      PySlot_DATA(Py_slot_subslots, nested),
      { sl_id: Py_mod_exec, sl_ptr: exec }, // wrong-union-member
      PySlot_END];
    ${HOOK}`,
  "parts/part.ts": `
    const inner = [
      { slot: Py_mod_doc, value: "two" }, // repeated-slot
      { slot: 0 }];
    export const nested = [PySlot_DATA(Py_mod_name, "demo"), PySlot_DATA(Py_mod_slots, inner), PySlot_END];
    export function addPart(module) {
      PyList_New(0); // leak
      return PyModule_Add(module, "C", PyType_FromSlots([
        PySlot_DATA(Py_tp_name, "demo.C"),
        PySlot_FUNC(Py_tp_hash, () => "text"), // slot-value-type
        PySlot_END]));
    }`,
  "plain.js": `const pfunc = () => "text";
    const legacy = [
      { slot: Py_tp_iter, pfunc }, // slot-value-type
      { "slot": Py_tp_doc, "pfunc": 1 }, // slot-value-type
      { slot: 0 }];
    const unused = [
      PySlot_FUNC(Py_tp_repr, () => 1), // slot-value-type
      PySlot_END];
    const slots = [${ABI}
      PySlot_SIZE(Py_mod_state_size, "8"), // slot-value-type
      PySlot_END];
    export const PyModExport_plain = () => slots;`,
};

function folderOf(sources) {
  return folderWith(Object.fromEntries(Object.entries(sources).map(([name, text]) => [name, withImports(text)])));
}

Deno.test("check --json lists every fault of several files at once", async (test) => {
  using folder = folderOf(FAULTY);
  const { code, stdout } = await slotlab(["check", "demo.ts", "plain.js", "--json"], { cwd: folder.path });
  assert.equal(code, 1);
  const faults = JSON.parse(stdout).filter(({ severity }) => severity === "fault");
  const named = (rule) => faults.find((each) => each.rule === rule);

  await test.step("each once, in order, at its line, in imported and .js files too", () => {
    const expected = Object.entries(FAULTY).flatMap(([name, text]) =>
      text.split("\n").flatMap((line, index) =>
        line.includes("// ") ? [`${folder.file(name)}:${index + 1} ${line.split("// ")[1]}`] : []
      )
    );
    assert.deepEqual(faults.map(({ location, rule }) => `${location.file}:${location.line} ${rule}`), expected);
  });
  await test.step("with a slot's path through nested tables", () => {
    assert.equal(named("repeated-slot").path, "slots[5] Py_slot_subslots > [1] Py_mod_slots > [0] Py_mod_doc");
  });
  await test.step("with the type that a slot wants", () => {
    assert.match(named("slot-value-type").message, /^Py_tp_repr takes \w+, not \(self: object\) => number$/);
    assert.match(named("slot-value-type").fix, /=> PyObject \| null/);
  });
});

Deno.test("check prints file:line:column rule message, then the fix", async () => {
  const inner = "const inner = [\n  PySlot_DATA(Py_mod_methods, []),\nPySlot_END];";
  using folder = folderOf({ "demo.ts": moduleSlots("PySlot_DATA(Py_slot_subslots, inner),", inner) });
  const { code, stdout } = await slotlab(["check", "demo.ts"], { cwd: folder.path });
  const lines = stdout.trimEnd().split("\n");
  assert.deepEqual(lines.slice(0, 3), [
    "demo.ts:2:3 slot-not-static Py_mod_methods requires PySlot_STATIC",
    "  slot:  slots[1] Py_slot_subslots > [0] Py_mod_methods",
    "  fix:   Write PySlot_STATIC_DATA(ID, array).",
  ]);
  assert.equal(lines.at(-1), "1 fault, 2 notes in 1 file");
  assert.equal(code, 1);
});

Deno.test("a file that cannot be linked is wrong input", async () => {
  using folder = folderWith({ "demo.ts": "\nconst = 1;" });
  const { code, stderr } = await slotlab(["check", "demo.ts"], { cwd: folder.path });
  assert.match(stderr, /demo\.ts:2:7/);
  assert.equal(code, 2);
});

const SHIPPED = readdirSync(EXTENSIONS).filter((name) => /\.[jt]s$/.test(name)).map((name) => join(EXTENSIONS, name));

Deno.test("every extension passes check, and notes do not fail it", async () => {
  const { code, stdout } = await slotlab(["check", ...SHIPPED]);
  assert.match(stdout, /^extensions\/oldstyle\.ts:\d+:\d+ soft-deprecated note: /m);
  assert.match(stdout, new RegExp(`^0 faults, \\d+ notes in ${SHIPPED.length} files$`, "m"));
  assert.equal(code, 0);
});

for (const file of SHIPPED) {
  Deno.test(`${basename(file)} leaks nothing`, () => {
    const runtime = new Runtime({ path: [EXTENSIONS] });
    runtime.main.import(basename(file).split(".")[0]);
    runtime.close();
    assert.deepEqual([runtime.leaks, runtime.unraisable], [[], []]);
  });
}
