// The drafts of PEPs 697, 793 and 820, each true to its text. Where a draft gives no number or message, one is chosen.
import { MemberFlag, SlotFlag } from "../flags.ts";
import { type SlotDefinition, SLOTS } from "../slots/table.ts";
import { cpython312, cpython314, cpython315 } from "./cpython.ts";
import { derive, mapValues } from "./derive.ts";
import type { Profile } from "./profile.ts";

/** No released version uses this number, so the slot is unknown to them all. */
const INHERIT_ITEMSIZE_ID = 697;

export const pep697Draft: Profile = derive(cpython312, {
  name: "pep-697-draft",
  description: "The draft of PEP 697, on CPython 3.12",
  slots: {
    Py_tp_inherit_itemsize: { id: INHERIT_ITEMSIZE_ID, owner: "type", value: "none", nulls: "allow", repeats: "allow" },
  },
  flags: { Py_TPFLAGS_ITEMS_AT_END: false, PY_RELATIVE_OFFSET: MemberFlag.RELATIVE_OFFSET },
  symbols: { PyObject_GetTypeDataSize: true, PyType_GetTypeDataSize: false },
  policies: { relativeFlagRequired: true },
  wording: {
    "variable-size-base": "SystemError: Cannot extend variable-size class without Py_tp_inherit_itemsize.",
    "relative-member-in-absolute-type": "SystemError: With PY_RELATIVE_OFFSET, basicsize must be negative.",
  },
}, "draft");

const FIELD_SLOTS = ["name", "doc", "state_size", "methods", "state_traverse", "state_clear", "state_free", "token"];
const NOT_IN_DEF = "SystemError: module {name}: {slot} may not be used in PyModuleDef.m_slots";
const DEF_WORDING = { "slot-conflicts-with-def": NOT_IN_DEF, "slot-conflicts-with-def/token": NOT_IN_DEF };

export const pep793Draft: Profile = derive(cpython314, {
  name: "pep-793-draft",
  description: "The draft of PEP 793, on CPython 3.14",
  version: "3.15",
  slots: {
    // Module slots had their own sequence of IDs, and every value was a pointer that may not be NULL.
    ...Object.fromEntries(FIELD_SLOTS.map((name, index) => {
      return [`Py_mod_${name}`, { id: 5 + index, nulls: "refuse", mustBeStatic: undefined } as const];
    })),
    Py_mod_abi: { id: 13 },
  },
  symbols: {
    PyModule_FromSlotsAndSpec: true,
    PyModule_Exec: true,
    PyModule_GetToken: true,
    PyModule_GetStateSize: true,
    PyType_GetModuleByToken: true,
  },
  hooks: ["PyModExport", "PyInit"],
  abis: ["cp315", "abi3"],
  policies: {
    exportHookTakesSpec: true,
    legacyModuleSlots: true,
    abiSlotRequired: false,
    fieldSlotsInDef: false,
    tokenNeedsModule: false,
  },
  wording: DEF_WORDING,
}, "draft");

export const pep820Draft: Profile = derive(cpython315, {
  name: "pep-820-draft",
  description: "The draft of PEP 820, on the draft of PEP 793",
  version: "3.15",
  slots: {
    ...mapValues<SlotDefinition, Partial<SlotDefinition>>(SLOTS, () => ({ mustBeStatic: undefined })),
    Py_tp_members: { mustBeStatic: undefined, nulls: "deprecate" },
    Py_mod_exec: { nulls: "deprecate" },
    Py_mod_create: { repeats: "deprecate" },
    Py_mod_abi: { repeats: "deprecate" },
  },
  flags: { PySlot_HAS_FALLBACK: SlotFlag.HAS_FALLBACK },
  policies: {
    exportHookTakesSpec: true,
    abiSlotRequired: false,
    fieldSlotsInDef: false,
    legacyArraysWarn: true,
    reservedBitsRefused: true,
    dataMacroSetsIntptr: false,
    bothBaseSlotsWarn: true,
    zeroSizeInherits: true,
    tablesCopied: true,
    tokenNeedsModule: false,
    // Its first example has a managed dict, and neither the GC flag nor a traverse function.
    managedDictImpliesGc: true,
  },
  wording: DEF_WORDING,
}, "draft");

/** The names that only a draft has, and what became of each. */
export const DRAFT_NAMES: Readonly<Record<string, string>> = {
  PySlot_HAS_FALLBACK: "pep-820-draft had PySlot_HAS_FALLBACK; 3.15 has no fallback blocks, only PySlot_OPTIONAL.",
  Py_tp_inherit_itemsize: "pep-697-draft had Py_tp_inherit_itemsize; releases use Py_TPFLAGS_ITEMS_AT_END.",
  PyObject_GetTypeDataSize: "pep-697-draft had PyObject_GetTypeDataSize; releases call it PyType_GetTypeDataSize.",
  PY_RELATIVE_OFFSET: "pep-697-draft had PY_RELATIVE_OFFSET; releases spell it Py_RELATIVE_OFFSET.",
};

export const DRAFT_HOOK_RETURNS_LEGACY =
  "pep-793-draft had a hook that takes the spec and returns PyModuleDef_Slot[]; 3.15's takes nothing and returns PySlot[].";
export const DRAFT_HOOK_TAKES_SPEC =
  "pep-793-draft and pep-820-draft passed the spec to the export hook; 3.15 passes nothing.";
