// Uses a slot that no released version has. PySlot_OPTIONAL lets it load on 3.15 all the same.
import * as py from "slotlab/capi";

/** From examples/profiles/future.ts. */
const Py_nb_pipe = 111;

/** `value |> Box()` puts the value in a tuple. */
function pipe(value: py.PyObject): py.PyObject | null {
  return py.PyTuple_Pack(1, value);
}

const boxSlots: py.PySlot[] = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "pipeline.Box"),
  { sl_id: Py_nb_pipe, sl_flags: py.PySlot_OPTIONAL, sl_func: pipe },
  py.PySlot_END,
];

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "pipeline"),
  py.PySlot_FUNC(py.Py_mod_exec, (module) => py.PyModule_Add(module, "Box", py.PyType_FromSlots(boxSlots))),
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_NOT_USED),
  py.PySlot_END,
];

export function PyModExport_pipeline(): py.PySlot[] {
  return slots;
}
