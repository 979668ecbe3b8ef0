// A slot's ID fixes the type of its value, so `deno check` alone refuses a wrong one.
import assert from "node:assert/strict";
import { join } from "node:path";
import { withImports } from "./rules/templates.ts";
import { deno, folderWith, ROOT } from "./support.ts";

const slot = (struct) => `${struct} satisfies PySlot`;
const typeSlot = (struct) => `${struct} satisfies PyType_Slot`;
const moduleSlot = (struct) => `${struct} satisfies PyModuleDef_Slot`;

const WRONG = [
  "PySlot_FUNC(Py_tp_repr, () => 1)",
  "PySlot_FUNC(Py_tp_repr, (_self: PyObject, other: PyObject) => other)",
  "PySlot_FUNC(Py_mod_exec, () => {})",
  "PySlot_FUNC(Py_tp_doc, () => 0)",
  `PySlot_SIZE(Py_mod_state_size, "8")`,
  "PySlot_SIZE(Py_mod_name, 8)",
  `PySlot_UINT64(Py_tp_flags, "flags")`,
  `PySlot_DATA(Py_mod_state_size, "8")`,
  "PySlot_PTR(Py_tp_name, 1)",
  `PySlot_STATIC_DATA(Py_mod_methods, [{ name: "f" }])`,
  "PySlot_STATIC_DATA(Py_mod_abi, PyABIInfo_VAR)",
  "PySlot_DATA(Py_slot_subslots, [{ sl_id: Py_tp_doc, sl_ptr: 1 }])",
  slot("{ sl_id: Py_tp_repr, sl_func: () => 1 }"),
  slot(`{ sl_id: Py_mod_state_size, sl_size: "8" }`),
  slot("{ sl_id: Py_mod_name, sl_ptr: 1 }"),
  slot("{ sl_id: Py_tp_repr, sl_size: 8 }"),
  typeSlot("{ slot: Py_tp_repr, pfunc: () => 1 }"),
  moduleSlot(`{ slot: Py_mod_exec, value: "exec" }`),
];

const RIGHT = [
  "PySlot_FUNC(Py_tp_repr, (self) => PyObject_Str(self))",
  "PySlot_FUNC(Py_mod_exec, () => 0)",
  "PySlot_FUNC(Py_tp_repr, null)",
  "PySlot_SIZE(Py_mod_state_size, 8)",
  "PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC)",
  "PySlot_DATA(Py_mod_gil, Py_MOD_GIL_NOT_USED)",
  "PySlot_STATIC_DATA(Py_mod_abi, PyABIInfo_VAR())",
  "PySlot_STATIC_DATA(Py_mod_token, {})",
  `PySlot_DATA(Py_slot_subslots, [{ sl_id: Py_tp_doc, sl_ptr: "text" }, PySlot_END])`,
  slot("{ sl_id: Py_tp_repr, sl_func: (self: PyObject) => self }"),
  slot("{ sl_id: Py_mod_state_size, sl_size: 8 }"),
  typeSlot("{ slot: Py_tp_hash, pfunc: () => 1 }"),
  moduleSlot("{ slot: Py_mod_exec, value: () => 0 }"),
  // IDs that slotlab does not know take anything.
  `PySlot_DATA(4000, "anything")`,
  "PySlot_FUNC(4000, () => {})",
  "PySlot_SIZE(4000, 8)",
  slot("{ sl_id: 4000, sl_flags: PySlot_OPTIONAL, sl_ptr: {} }"),
  typeSlot("{ slot: 4000, pfunc: 1 }"),
  moduleSlot("{ slot: 0 }"),
];

Deno.test("deno check refuses each wrong slot value, and no right one", async () => {
  const rows = [...WRONG, ...RIGHT];
  const types = `import type { PyModuleDef_Slot, PyObject, PySlot, PyType_Slot } from "slotlab/capi";`;
  using folder = folderWith({ "slots.ts": withImports(`${types} export const all = [\n${rows.join(",\n")}];`) });
  const { code, stderr } = await deno(["check", "--config", join(ROOT, "deno.json"), folder.file("slots.ts")]);
  const lines = [...stderr.matchAll(/^ {4}at .*\/slotlab-\w+\/slots\.ts:(\d+):/gm)].map(([, line]) => Number(line));
  assert.deepEqual([...new Set(lines)].map((line) => rows[line - 2]), WRONG, stderr);
  assert.equal(code, 1);
});
