// A type that finds its module's state by token, from a slot that is given no module, and from any subclass.
// All its state is in the module, so each interpreter, even one with its own GIL, gets a copy.
import * as py from "slotlab/capi";

const State = py.struct({ issued: "long" });
const TicketData = py.struct({ number: "long" });

/** Any static can be a token. */
const ticketToken = {};

function initTicket(self: py.PyObject): number {
  // With no Py_mod_token slot, a module's token is the array that its hook returned.
  const module = py.PyType_GetModuleByToken(py.Py_TYPE(self), slots);
  if (!module) return -1;
  const Ticket = py.box<py.PyTypeObject | null>();
  const found = py.PyType_GetBaseByToken(py.Py_TYPE(self), ticketToken, Ticket);
  if (Ticket.value) {
    TicketData.at(py.PyObject_GetTypeData(self, Ticket.value)).number = ++State.at(py.PyModule_GetState(module)).issued;
    py.Py_DECREF(Ticket.value);
  }
  py.Py_DECREF(module);
  return found < 0 ? -1 : 0;
}

const members: py.PyMemberDef[] = [
  {
    name: "number",
    type: py.Py_T_LONG,
    offset: TicketData.offsetof("number"),
    flags: py.Py_READONLY | py.Py_RELATIVE_OFFSET,
  },
];

const ticketSlots = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "tickets.Ticket"),
  py.PySlot_SIZE(py.Py_tp_extra_basicsize, TicketData.size),
  py.PySlot_UINT64(py.Py_tp_flags, py.Py_TPFLAGS_BASETYPE),
  py.PySlot_STATIC_DATA(py.Py_tp_token, ticketToken),
  py.PySlot_STATIC_DATA(py.Py_tp_members, members),
  py.PySlot_FUNC(py.Py_tp_init, initTicket),
  py.PySlot_END,
];

function exec(module: py.PyObject): number {
  // The module is not static, so it goes in a small array that nests the static one.
  const Ticket = py.PyType_FromSlots([
    py.PySlot_DATA(py.Py_tp_module, module),
    py.PySlot_STATIC_DATA(py.Py_slot_subslots, ticketSlots),
    py.PySlot_END,
  ]);
  return py.PyModule_Add(module, "Ticket", Ticket);
}

const slots: py.PySlot[] = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "tickets"),
  py.PySlot_SIZE(py.Py_mod_state_size, State.size),
  py.PySlot_FUNC(py.Py_mod_exec, exec),
  py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_NOT_USED),
  py.PySlot_END,
];

export function PyModExport_tickets(): py.PySlot[] {
  return slots;
}
