import * as py from "slotlab/capi";

const m_slots: py.PyModuleDef_Slot[] = [
  { slot: py.Py_mod_exec, value: (module: py.PyObject) => py.PyModule_AddIntConstant(module, "answer", 42) },
  ...py.defined("Py_mod_gil") ? [{ slot: py.Py_mod_gil, value: py.Py_MOD_GIL_NOT_USED }] : [],
  { slot: 0 },
];
const def: py.PyModuleDef = { m_name: "answer", m_slots };

export const PyInit_answer = (): py.PyObject => py.PyModuleDef_Init(def);
