// A container with all that a real one needs: collector support, an iterator, a buffer and an exception of its own.
// No object is kept in a static, so every interpreter gets a module that shares nothing with the others.
import * as py from "slotlab/capi";
import { iteratorSlots } from "./ring_parts/iterator.ts";
import { ringToken, State } from "./ring_parts/layout.ts";
import { ringSlots } from "./ring_parts/ring_type.ts";

function newType(module: py.PyObject, typeSlots: py.PySlot[]): py.PyObject | null {
  return py.PyType_FromSlots([
    py.PySlot_DATA(py.Py_tp_module, module),
    py.PySlot_STATIC_DATA(py.Py_slot_subslots, typeSlots),
    py.PySlot_END,
  ]);
}

/** If this fails halfway, `clear` releases what the state holds by then. */
function exec(module: py.PyObject): number {
  const state = State.at(py.PyModule_GetState(module));
  state.Full = py.PyErr_NewException("ring.Full", py.PyExc_OverflowError, null);
  if (py.PyModule_AddObjectRef(module, "Full", state.Full) < 0) return -1;
  state.RingIterator = newType(module, iteratorSlots);
  if (!state.RingIterator) return -1;
  return py.PyModule_Add(module, "Ring", newType(module, ringSlots));
}

function traverse(module: py.PyObject, visit: py.visitproc, arg: unknown): number {
  const state = State.at(py.PyModule_GetState(module));
  return py.Py_VISIT(state.Full, visit, arg) || py.Py_VISIT(state.RingIterator, visit, arg);
}

function clear(module: py.PyObject): number {
  const state = State.at(py.PyModule_GetState(module));
  py.Py_CLEAR(state, "Full");
  py.Py_CLEAR(state, "RingIterator");
  return 0;
}

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "ring"),
  py.PySlot_STATIC_DATA(py.Py_mod_doc, "Queues of fixed size."),
  py.PySlot_STATIC_DATA(py.Py_mod_token, ringToken),
  py.PySlot_SIZE(py.Py_mod_state_size, State.size),
  py.PySlot_FUNC(py.Py_mod_exec, exec),
  py.PySlot_FUNC(py.Py_mod_state_traverse, traverse),
  py.PySlot_FUNC(py.Py_mod_state_clear, clear),
  // A module that is in no cycle is freed without being cleared.
  py.PySlot_FUNC(py.Py_mod_state_free, (module) => void clear(module)),
  py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
  // A ring takes no lock of its own, so it would be wrong to claim that it is safe without the GIL.
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_USED),
  py.PySlot_END,
];

export function PyModExport_ring(): py.PySlot[] {
  return slots;
}
