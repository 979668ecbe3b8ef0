// The export hook (PEP 793), and state that belongs to each module object.
// It says nothing about subinterpreters, so one with its own GIL refuses it.
import {
  METH_NOARGS,
  Py_mod_abi,
  Py_mod_exec,
  Py_mod_gil,
  Py_MOD_GIL_NOT_USED,
  Py_mod_methods,
  Py_mod_state_size,
  PyABIInfo_VAR,
  PyLong_FromLong,
  type PyMethodDef,
  PyModule_AddIntConstant,
  PyModule_GetState,
  type PyObject,
  type PySlot,
  PySlot_DATA,
  PySlot_END,
  PySlot_FUNC,
  PySlot_SIZE,
  PySlot_STATIC_DATA,
  struct,
} from "slotlab/capi";

const State = struct({ count: "int" });

function increment(module: PyObject): PyObject | null {
  const state = State.at(PyModule_GetState(module));
  return PyLong_FromLong(++state.count);
}

const methods: PyMethodDef[] = [{ ml_name: "increment", ml_meth: increment, ml_flags: METH_NOARGS }];

const slots = [
  PySlot_STATIC_DATA(Py_mod_abi, PyABIInfo_VAR()),
  PySlot_SIZE(Py_mod_state_size, State.size),
  PySlot_STATIC_DATA(Py_mod_methods, methods),
  PySlot_FUNC(Py_mod_exec, (module) => PyModule_AddIntConstant(module, "version", 1)),
  PySlot_DATA(Py_mod_gil, Py_MOD_GIL_NOT_USED),
  PySlot_END,
];

export function PyModExport_counter(): PySlot[] {
  return slots;
}
