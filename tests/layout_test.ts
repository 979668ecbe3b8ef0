import assert from "node:assert/strict";
import { Runtime } from "slotlab";
import { exec, withImports } from "./rules/templates.ts";
import { folderWith, slotlab } from "./support.ts";

const SOURCE = withImports(exec(`
  const flags = PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_BASETYPE | Py_TPFLAGS_ITEMS_AT_END);
  const Base = add("Base", flags, PySlot_SIZE(Py_tp_basicsize, 40), PySlot_SIZE(Py_tp_itemsize, 4),
    PySlot_STATIC_DATA(Py_tp_members, [{ name: "weight", type: Py_T_DOUBLE, offset: 32 }]));
  add("Child", PySlot_DATA(Py_tp_base, Base), PySlot_SIZE(Py_tp_extra_basicsize, 8),
    PySlot_STATIC_DATA(Py_tp_members, [{ name: "count", type: Py_T_INT, offset: 4, flags: Py_RELATIVE_OFFSET }]));
  PyModule_AddIntConstant(module, "number", 1);`));

function childOn(profile) {
  using folder = folderWith({ "demo.ts": SOURCE });
  using runtime = new Runtime({ profile, path: [folder.path] });
  const module = runtime.main.import("demo");
  assert.equal(module.get("number").layout(), null);
  return module.get("Child").layout().map(({ kind, owner, offset, size, members }) =>
    [kind, owner, offset, size, ...members.map((member) => `${member.name}@${member.offset}`)].join(" ")
  );
}

Deno.test("an instance's regions follow each other without gaps", () => {
  assert.deepEqual(childOn("cpython-3.15"), [
    "header object 0 16",
    "fields demo.Base 16 24 weight@32",
    "padding demo.Child 40 8",
    "data demo.Child 48 16 count@52",
    "items demo.Base 64 4",
  ]);
});

Deno.test("a free-threaded build has a larger header", () => {
  assert.deepEqual(childOn("cpython-3.15t").slice(0, 2), ["header object 0 32", "fields demo.Base 32 8 weight@32"]);
});

Deno.test("--layout draws each type, and --json gives its regions", async () => {
  using folder = folderWith({ "demo.ts": SOURCE });
  const run = (...more) => slotlab(["import", "demo.ts", "--layout", ...more], { cwd: folder.path });
  const [text, json] = await Promise.all([run(), run("--json")]);
  assert.equal(
    text.stdout.slice(text.stdout.indexOf("An instance of Child")),
    `An instance of Child (offsets in bytes)
     0 ┌────────────────────────────────────┐
       │ object header (16 bytes)           │
    16 ├────────────────────────────────────┤
       │ fields of demo.Base (24 bytes)     │
       │   32: double weight                │
    40 ├────────────────────────────────────┤
       │ padding (8 bytes)                  │
    48 ├────────────────────────────────────┤
       │ type data of demo.Child (16 bytes) │
       │   52: int count                    │
    64 ├────────────────────────────────────┤
       │ items of demo.Base (4 bytes each)  │
     … └────────────────────────────────────┘
`,
  );
  const { layouts } = JSON.parse(json.stdout);
  assert.deepEqual(Object.keys(layouts), ["Base", "Child"]);
  assert.deepEqual(layouts.Child[3].members, [{ name: "count", type: "int", offset: 52, size: 4 }]);
});
