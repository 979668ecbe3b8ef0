import { ABI, exec, HOOK, init, moduleSlots, typeSlots } from "./templates.ts";

const DOC = `PySlot_DATA(Py_mod_doc, "text"),`;
const DRAFT = { profile: "pep-820-draft" };

// deno-fmt-ignore
export default [
  ["unknown-slot", "in a module", moduleSlots(`{ sl_id: 4000, sl_flags: «0 → PySlot_OPTIONAL» },`)],
  ["unknown-slot", "in a type", typeSlots(`{ sl_id: 4000, sl_flags: «0 → PySlot_OPTIONAL» },`)],
  ["unknown-slot", "Py_slot_invalid", moduleSlots(`«PySlot_DATA(Py_slot_invalid, null), →»`)],
  ["unknown-slot", "too new", init(`m_slots: [
    «{ slot: Py_mod_gil, value: Py_MOD_GIL_NOT_USED }, →»
    { slot: 0 }]`), { profile: "cpython-3.12" }],
  ["wrong-slot-owner", "in a module", moduleSlots(`PySlot_DATA(«Py_tp_doc → Py_mod_doc», "text"),`)],
  ["wrong-slot-owner", "in a type", typeSlots(`PySlot_DATA(«Py_mod_doc → Py_tp_doc», "text"),`)],
  ["null-slot", "refused", moduleSlots(`PySlot_FUNC(Py_mod_exec, «null → () => 0»),`)],
  ["null-slot", "deprecated", typeSlots(`«PySlot_FUNC(Py_tp_repr, null), →»`)],
  ["repeated-slot", "refused", moduleSlots(`${DOC}\n«${DOC} →»`)],
  ["repeated-slot", "exec", exec("", `«PySlot_FUNC(Py_mod_exec, exec), →»`)],
  ["repeated-slot", "deprecated", typeSlots(`PySlot_FUNC(Py_tp_repr, PyObject_Str),
    PySlot_FUNC(«Py_tp_repr → Py_tp_str», PyObject_Repr),`)],
  ["repeated-slot", "in a nested table", moduleSlots(`${DOC}\nPySlot_DATA(Py_slot_subslots, inner),`, `const inner = [
    «${DOC} →»
    PySlot_END];`), { path: "slots[2] Py_slot_subslots > [0] Py_mod_doc" }],
  ["slot-not-static", "methods", moduleSlots(`«PySlot_DATA → PySlot_STATIC_DATA»(Py_mod_methods, []),`)],
  ["slot-not-static", "members", typeSlots(`«PySlot_DATA → PySlot_STATIC_DATA»(Py_tp_members, []),`)],
  ["nesting-too-deep", "a table in itself", moduleSlots(`PySlot_DATA(Py_slot_subslots, inner),`, `const inner = [];
    inner.push(«PySlot_DATA(Py_slot_subslots, inner), →» PySlot_END);`)],
  ["end-slot-flags", "optional", `const slots = [${ABI}\n{ sl_id: Py_slot_end, sl_flags: «PySlot_OPTIONAL → 0» }];\n${HOOK}`],
  ["fallback-nesting", "subslots", moduleSlots(`{ sl_id: Py_slot_subslots, sl_flags: «PySlot_HAS_FALLBACK → 0», sl_ptr: [PySlot_END] },
    ${DOC}`), DRAFT],
  ["reserved-bits", "sl_reserved", moduleSlots(`{ sl_id: Py_mod_doc, sl_reserved: «1 → 0», sl_ptr: "text" },`)],
  ["reserved-bits", "an unassigned flag", moduleSlots(`{ sl_id: Py_mod_doc, sl_flags: «0x4000 → 0», sl_ptr: "text" },`)],
  ["reserved-bits", "refused by the draft", moduleSlots(`{ sl_id: Py_mod_doc, sl_reserved: «1 → 0», sl_ptr: "text" },`), DRAFT],
];
