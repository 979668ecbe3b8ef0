// The extension that is measured. sample.c is the same in C.
import * as py from "slotlab/capi";

const State = py.struct({ count: "long" });

function nothing(): py.PyObject {
  return py.Py_NewRef(py.Py_None);
}

const typeMethods: py.PyMethodDef[] = [
  { ml_name: "first", ml_meth: nothing, ml_flags: py.METH_NOARGS },
  { ml_name: "second", ml_meth: nothing, ml_flags: py.METH_NOARGS },
];

const typeSlots = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "sample.Thing"),
  py.PySlot_STATIC_DATA(py.Py_tp_methods, typeMethods),
  py.PySlot_END,
];

function makeTypes(_module: py.PyObject, count: py.PyObject): py.PyObject | null {
  for (let left = py.PyLong_AsLong(count); left > 0; left--) {
    const type = py.PyType_FromSlots(typeSlots);
    if (!type) return null;
    py.Py_DECREF(type);
  }
  return nothing();
}

function exec(module: py.PyObject): number {
  return py.PyModule_Add(module, "Thing", py.PyType_FromSlots(typeSlots));
}

const functions: py.PyMethodDef[] = [
  { ml_name: "nothing", ml_meth: nothing, ml_flags: py.METH_NOARGS },
  { ml_name: "make_types", ml_meth: makeTypes, ml_flags: py.METH_O },
];

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_SIZE(py.Py_mod_state_size, State.size),
  py.PySlot_STATIC_DATA(py.Py_mod_methods, functions),
  py.PySlot_FUNC(py.Py_mod_exec, exec),
  py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
  py.PySlot_END,
];

export function PyModExport_sample(): py.PySlot[] {
  return slots;
}
