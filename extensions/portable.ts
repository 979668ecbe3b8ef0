// One library with both hooks: 3.15 takes the export hook, and 3.12 to 3.14 take PyInit_.
import * as py from "slotlab/capi";

const State = py.struct({ count: "int" });

function increment(module: py.PyObject): py.PyObject | null {
  return py.PyLong_FromLong(++State.at(py.PyModule_GetState(module)).count);
}

function exec(module: py.PyObject): number {
  // A module that was made from slots alone has no def.
  return py.PyModule_AddStringConstant(module, "hook", py.PyModule_GetDef(module) ? "PyInit" : "PyModExport");
}

const methods: py.PyMethodDef[] = [{ ml_name: "increment", ml_meth: increment, ml_flags: py.METH_NOARGS }];

// A condition on `defined` or PY_VERSION_HEX is an #if.
const commonSlots: py.PyModuleDef_Slot[] = [
  { slot: py.Py_mod_exec, value: exec },
  { slot: py.Py_mod_multiple_interpreters, value: py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED },
  ...py.defined("Py_mod_gil") ? [{ slot: py.Py_mod_gil, value: py.Py_MOD_GIL_NOT_USED }] : [],
  { slot: 0 },
];

const def: py.PyModuleDef = { m_name: "portable", m_size: State.size, m_methods: methods, m_slots: commonSlots };

function init(): py.PyObject {
  return py.PyModuleDef_Init(def);
}

const slots = py.PY_VERSION_HEX >= py.Py_PACK_VERSION(3, 15)
  ? [
    py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
    py.PySlot_STATIC_DATA(py.Py_mod_name, "portable"),
    py.PySlot_SIZE(py.Py_mod_state_size, State.size),
    py.PySlot_STATIC_DATA(py.Py_mod_methods, methods),
    py.PySlot_STATIC_DATA(py.Py_mod_slots, commonSlots),
    // The def is the token under both hooks, so PyType_GetModuleByDef works either way.
    py.PySlot_STATIC_DATA(py.Py_mod_token, def),
    py.PySlot_END,
  ]
  : null;

export const PyModExport_portable = slots && ((): py.PySlot[] => slots);
// abi3t has no PyModuleDef_Init.
export const PyInit_portable = py.defined("PyModuleDef_Init") ? init : null;
