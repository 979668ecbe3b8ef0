import * as py from "slotlab/capi";

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_FUNC(py.Py_mod_exec, (module) => py.PyModule_AddIntConstant(module, "answer", 42)),
  py.PySlot_END,
];

export const PyModExport_hello = (): py.PySlot[] => slots;
