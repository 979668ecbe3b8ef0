// What a binding generator would emit: descriptions of classes, which the `bindings` extension turns into types.
// The two libraries share no symbols, only the table of functions in a capsule.
import * as py from "slotlab/capi";
import { BINDINGS_CAPSULE, BINDINGS_VERSION, type BindingsApi, type ClassInfo } from "./bindings_parts/api.ts";

/** The state holds a C pointer and no object, so there is nothing to traverse or to clear. */
const State = py.struct({ api: "void*" });

/** Makes the method `area()` from a formula over the fields. */
function areaMethod(formula: (fields: py.ArrayView<number>) => number): py.PyMethodDef {
  function area(self: py.PyObject): py.PyObject | null {
    const module = py.PyType_GetModuleByToken(py.Py_TYPE(self), slots);
    if (!module) return null;
    const api = State.at(py.PyModule_GetState(module)).api as BindingsApi;
    py.Py_DECREF(module);
    const fields = api.fieldsOf(self);
    return fields && py.PyFloat_FromDouble(formula(fields));
  }
  return { ml_name: "area", ml_meth: area, ml_flags: py.METH_NOARGS };
}

const classes: ClassInfo[] = [
  { name: "shapes.Circle", fields: ["radius"], methods: [areaMethod((fields) => Math.PI * fields.get(0) ** 2)] },
  {
    name: "shapes.Rectangle",
    fields: ["width", "height"],
    methods: [areaMethod((fields) => fields.get(0) * fields.get(1))],
  },
];

function exec(module: py.PyObject): number {
  const api = py.PyCapsule_Import(BINDINGS_CAPSULE, 0) as BindingsApi | null;
  if (!api) return -1;
  if (api.version !== BINDINGS_VERSION) {
    py.PyErr_Format(py.PyExc_ImportError, "shapes needs version %d of bindings, not %d", BINDINGS_VERSION, api.version);
    return -1;
  }
  State.at(py.PyModule_GetState(module)).api = api;
  return classes.some((info) => api.addClass(module, info) < 0) ? -1 : 0;
}

const slots: py.PySlot[] = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "shapes"),
  py.PySlot_SIZE(py.Py_mod_state_size, State.size),
  py.PySlot_FUNC(py.Py_mod_exec, exec),
  py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_NOT_USED),
  py.PySlot_END,
];

export function PyModExport_shapes(): py.PySlot[] {
  return slots;
}
