// A name that is not ASCII. The hook has a U, and the name in punycode ("gre-6ka8i") with _ for -.
import * as py from "slotlab/capi";

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "größe"),
  py.PySlot_FUNC(py.Py_mod_exec, (module) => py.PyModule_AddIntConstant(module, "maß", 42)),
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_NOT_USED),
  py.PySlot_END,
];

export function PyModExportU_gre_6ka8i(): py.PySlot[] {
  return slots;
}
