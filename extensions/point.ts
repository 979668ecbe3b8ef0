// A small heap type, in a module that loads everywhere.
// It has no Py_mod_gil slot, so a free-threaded build turns the GIL on.
// To mend that, uncomment the slot near the end.
import * as py from "slotlab/capi";

const Point = py.struct({ ob_base: "PyObject", x: "double", y: "double" });

function length(self: py.PyObject): py.PyObject | null {
  const { x, y } = Point.at(self);
  return py.PyFloat_FromDouble(Math.hypot(x, y));
}

const members: py.PyMemberDef[] = [
  { name: "x", type: py.Py_T_DOUBLE, offset: Point.offsetof("x") },
  { name: "y", type: py.Py_T_DOUBLE, offset: Point.offsetof("y") },
];

const spec: py.PyType_Spec = {
  name: "point.Point",
  basicsize: Point.size,
  flags: py.Py_TPFLAGS_IMMUTABLETYPE,
  slots: [
    { slot: py.Py_tp_members, pfunc: members },
    { slot: py.Py_tp_methods, pfunc: [{ ml_name: "length", ml_meth: length, ml_flags: py.METH_NOARGS }] },
    { slot: 0 },
  ],
};

function exec(module: py.PyObject): number {
  const type = py.PyType_FromModuleAndSpec(module, spec, null);
  if (!type) return -1;
  const status = py.PyModule_AddType(module, type);
  py.Py_DECREF(type);
  return status;
}

const def: py.PyModuleDef = {
  m_name: "point",
  m_doc: "Points in the plane.",
  m_slots: [
    { slot: py.Py_mod_exec, value: exec },
    { slot: py.Py_mod_multiple_interpreters, value: py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED },
    // ...py.defined("Py_mod_gil") ? [{ slot: py.Py_mod_gil, value: py.Py_MOD_GIL_NOT_USED }] : [],
    { slot: 0 },
  ],
};

export const PyInit_point = (): py.PyObject => py.PyModuleDef_Init(def);
