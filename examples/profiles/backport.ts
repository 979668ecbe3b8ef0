// A 3.14 that cherry-picks PySlot for types.
import { defineProfile, type Profile } from "slotlab";

const SLOTS = [
  "slot_subslots",
  "tp_slots",
  "tp_name",
  "tp_basicsize",
  "tp_extra_basicsize",
  "tp_itemsize",
  "tp_flags",
  "tp_metaclass",
  "tp_module",
];

const profile: Profile = defineProfile({
  name: "3.14+pyslot",
  base: "cpython-3.14",
  slots: Object.fromEntries(SLOTS.map((name) => [`Py_${name}`, true])),
  flags: { PySlot_OPTIONAL: 1, PySlot_STATIC: 2, PySlot_INTPTR: 4 },
  symbols: { PyType_FromSlots: true },
});

export default profile;
