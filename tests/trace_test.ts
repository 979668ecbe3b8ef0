import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { Runtime } from "slotlab";
import { moduleSlots, typeSlots, withImports } from "./rules/templates.ts";
import { exporting, EXTENSIONS, folderWith, runtimeWith, slotlab, thrownBy } from "./support.ts";

function eventsOf(name, { kind, ...options } = {}) {
  const events = [];
  using runtime = new Runtime({ path: [EXTENSIONS], trace: (event) => events.push(event), ...options });
  (kind ? runtime.newInterpreter(kind) : runtime.main).import(name);
  return events;
}

const only = (events, kind, ...fields) =>
  events.filter(({ event }) => event === kind).map((each) => fields.map((field) => each[field]));

Deno.test("the events of an import come in order, and each begin has its end", () => {
  const steps = eventsOf("tickets", { kind: "isolated" }).filter(({ event }) => event !== "slot");
  assert.deepEqual(steps.map((each) => [each.event, each.step ?? each.check ?? ""].join(" ").trim()), [
    ...["begin import", "found", "hook", "begin create", "check ABI", "check multiple interpreters", "end create"],
    ...["token", "state", "begin exec", "begin type", "type", "end type", "end exec", "end import"],
  ]);
  assert.deepEqual(steps[0], { event: "begin", step: "import", name: "tickets", interpreter: "isolated" });
  assert.deepEqual(only(steps, "found", "file"), [[`${EXTENSIONS}/tickets.ts`]]);
  assert.deepEqual(only(steps, "type", "name", "base", "basicsize"), [["tickets.Ticket", "object", 32]]);
  assert.deepEqual(only(steps, "begin", "name").at(-1), ["tickets.Ticket"]);
});

Deno.test("each slot has its depth, its outcome and the reason", () => {
  const demo = exporting(
    py.PySlot_DATA(py.Py_slot_subslots, [
      py.PySlot_DATA(py.Py_mod_doc, "text"),
      { sl_id: 4000, sl_flags: py.PySlot_OPTIONAL },
      py.PySlot_DATA(py.Py_slot_subslots, null),
      py.PySlot_END,
    ]),
  );
  assert.deepEqual(only(eventsOf("demo", { libraries: { demo } }), "slot", "slot", "depth", "outcome", "why"), [
    ["Py_mod_abi", 0, "applied", undefined],
    ["Py_slot_subslots", 0, "applied", undefined],
    ["Py_mod_doc", 1, "applied", undefined],
    ["slot 4000", 1, "skipped", "unknown, and optional"],
    ["Py_slot_subslots", 1, "skipped", "NULL stands for no slots"],
  ]);
});

Deno.test("PyInit_ is looked for second, and runs in the main interpreter", () => {
  const events = eventsOf("oldstyle", { kind: "legacy" });
  const hooks = [["PyModExport_oldstyle", false], ["PyInit_oldstyle", true]];
  assert.deepEqual(only(events, "hook", "symbol", "found"), hooks);
  assert.deepEqual(only(events, "switch", "from", "to"), [["legacy", "main"], ["main", "legacy"]]);
  assert.deepEqual(only(events, "token", "source"), [["the PyModuleDef"]]);
});

Deno.test("a check that does not pass says why, and ends each open step", () => {
  const events = [];
  using runtime = runtimeWith(exporting(), { trace: (event) => events.push(event) });
  thrownBy(() => runtime.newInterpreter("isolated").import("demo"));
  assert.deepEqual(only(events, "check", "passed", "why").at(-1), [
    false,
    "the module does not support a GIL of its own",
  ]);
  assert.deepEqual(only(events, "end", "step", "ok"), [["create", false], ["import", false]]);
});

Deno.test("turning the GIL on is an event", () => {
  const events = eventsOf("oldstyle", { profile: "cpython-3.15t" });
  assert.deepEqual(only(events, "check", "check", "why"), [["GIL", "the module needs it, so it is turned on"]]);
});

Deno.test("--trace tells an indented story, and --json gives the same events as a host gets", async () => {
  using folder = folderWith({
    "demo.ts": withImports(
      typeSlots("PySlot_DATA(Py_slot_subslots, [{ sl_id: 4000, sl_flags: PySlot_OPTIONAL }, PySlot_END]),"),
    ),
  });
  const run = (...more) => slotlab(["import", "demo.ts", "--trace", ...more], { cwd: folder.path });
  const [text, json] = await Promise.all([run(), run("--json")]);
  assert.equal(
    text.stdout.split("<module")[0],
    `import demo in the main interpreter
  found demo.ts
  look for PyModExport_demo: found, call it
  create the module demo
    Py_mod_abi: applied
    check ABI: passed (built for this interpreter)
    Py_mod_exec: applied
  the module's token is the exported slot array, by default (types find their module by it)
  run the exec slot of demo
    make the type demo.T
      Py_tp_name: applied
      Py_slot_subslots: applied
        slot 4000: skipped (unknown, and optional)
      made demo.T, a subclass of object: an instance has 16 bytes
  done: demo is in sys.modules
`,
  );
  assert.deepEqual(JSON.parse(json.stdout).trace, eventsOf("demo", { path: [folder.path] }));
});

Deno.test("the story of a failure stops at the slot, and the hint follows", async () => {
  using folder = folderWith({ "demo.ts": withImports(moduleSlots("{ sl_id: 4000 },")) });
  const { code, stdout } = await slotlab(["import", "demo.ts", "--trace"], { cwd: folder.path });
  const ending = `    slot 4000: refused (unknown-slot)
    failed to create the module demo
  failed to import demo
SystemError: unknown module slot ID 4000
  at:    demo.ts:4:1
  slot:  slots[1] slot 4000
  rule:  unknown-slot
`;
  assert.ok(stdout.includes(ending), stdout);
  assert.equal(code, 1);
});
