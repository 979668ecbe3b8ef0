// Single-phase initialisation. Its state is a static, which every interpreter of the process shares.
import * as py from "slotlab/capi";

let count = 0;

function increment(): py.PyObject | null {
  return py.PyLong_FromLong(++count);
}

const def: py.PyModuleDef = {
  m_name: "oldstyle",
  m_size: -1,
  m_methods: [{ ml_name: "increment", ml_meth: increment, ml_flags: py.METH_NOARGS }],
};

export function PyInit_oldstyle(): py.PyObject | null {
  return py.PyModule_Create(def);
}
