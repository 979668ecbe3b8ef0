// link.c, line by line. It is built for abi3t-3.15.
import * as py from "slotlab/capi";
import type { PyObject, PyTypeObject } from "slotlab/capi";

const State = py.struct({ alive: "long" });
const Link = py.struct({ next: "PyObject*", weight: "double" });

const module_token = {}, link_token = {};

function link_data(self: PyObject) {
  const base = py.box<PyTypeObject>();
  if (py.PyType_GetBaseByToken(py.Py_TYPE(self), link_token, base) <= 0) return null;
  const link = Link.at(py.PyObject_GetTypeData(self, base.value));
  py.Py_DECREF(base.value);
  return link;
}

function count(type: PyTypeObject, change: number): number {
  const module = py.PyType_GetModuleByToken(type, module_token);
  if (!module) return -1;
  State.at(py.PyModule_GetState(module)).alive += change;
  py.Py_DECREF(module);
  return 0;
}

function link_new(type: PyTypeObject, args: PyObject): PyObject | null {
  const weight = py.box(1);
  if (!py.PyArg_ParseTuple(args, "|d:Link", weight)) return null;
  const alloc = py.PyType_GetSlot(type, py.Py_tp_alloc)!;
  const self = alloc(type, 0);
  if (!self) return null;
  link_data(self)!.weight = weight.value;
  if (count(type, 1) < 0) return py.Py_DECREF(self), null;
  return self;
}

const link_traverse: py.traverseproc = (self, visit, arg) => {
  const base = py.box<PyTypeObject>();
  const token = py.box<object>();
  py.Py_VISIT(py.Py_TYPE(self), visit, arg);
  if (py.PyType_GetBaseByToken_DuringGC(py.Py_TYPE(self), link_token, base) <= 0) return 0;
  const module = py.PyType_GetModuleByToken_DuringGC(py.Py_TYPE(self), module_token);
  if (module) {
    if (py.PyModule_GetToken_DuringGC(module, token) < 0 || token.value !== module_token) return 0;
    if (py.PyModule_GetState_DuringGC(module) !== py.PyType_GetModuleState_DuringGC(base.value)) return 0;
  }
  const link = Link.at(py.PyObject_GetTypeData_DuringGC(self, base.value));
  py.Py_VISIT(link.next, visit, arg);
  return 0;
};

function link_clear(self: PyObject): number {
  const link = link_data(self);
  if (link) py.Py_CLEAR(link, "next");
  return 0;
}

function link_dealloc(self: PyObject): void {
  if (py.PyObject_CallFinalizerFromDealloc(self) < 0) return;
  const type = py.Py_TYPE(self);
  py.PyObject_GC_UnTrack(self);
  link_clear(self);
  const release = py.PyType_GetSlot(type, py.Py_tp_free)!;
  release(self);
  py.Py_DECREF(type);
}

function link_finalize(self: PyObject): void {
  const raised = py.PyErr_GetRaisedException();
  if (count(py.Py_TYPE(self), -1) < 0) py.PyErr_Clear();
  py.PyErr_SetRaisedException(raised);
}

const members: py.PyMemberDef[] = [
  { name: "next", type: py.Py_T_OBJECT_EX, offset: Link.offsetof("next"), flags: py.Py_RELATIVE_OFFSET },
  {
    name: "weight",
    type: py.Py_T_DOUBLE,
    offset: Link.offsetof("weight"),
    flags: py.Py_RELATIVE_OFFSET | py.Py_READONLY,
  },
];

const link_slots = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "link.Link"),
  py.PySlot_SIZE(py.Py_tp_extra_basicsize, Link.size),
  py.PySlot_UINT64(py.Py_tp_flags, py.Py_TPFLAGS_BASETYPE | py.Py_TPFLAGS_HAVE_GC),
  py.PySlot_STATIC_DATA(py.Py_tp_token, link_token),
  py.PySlot_STATIC_DATA(py.Py_tp_members, members),
  py.PySlot_FUNC(py.Py_tp_new, link_new),
  py.PySlot_FUNC(py.Py_tp_traverse, link_traverse),
  py.PySlot_FUNC(py.Py_tp_clear, link_clear),
  py.PySlot_FUNC(py.Py_tp_finalize, link_finalize),
  py.PySlot_FUNC(py.Py_tp_dealloc, link_dealloc),
  py.PySlot_END,
];

function exec(module: PyObject): number {
  const slots = [
    py.PySlot_DATA(py.Py_tp_module, module),
    py.PySlot_STATIC_DATA(py.Py_slot_subslots, link_slots),
    py.PySlot_END,
  ];
  return py.PyModule_Add(module, "Link", py.PyType_FromSlots(slots));
}

function alive(module: PyObject): PyObject | null {
  return py.PyLong_FromLong(State.at(py.PyModule_GetState(module)).alive);
}

const methods: py.PyMethodDef[] = [{ ml_name: "alive", ml_meth: alive, ml_flags: py.METH_NOARGS }];

const abi = py.PyABIInfo_VAR();

const module_slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, abi),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "link"),
  py.PySlot_STATIC_DATA(py.Py_mod_token, module_token),
  py.PySlot_SIZE(py.Py_mod_state_size, State.size),
  py.PySlot_STATIC_DATA(py.Py_mod_methods, methods),
  py.PySlot_FUNC(py.Py_mod_exec, exec),
  py.PySlot_END,
];

export const PyModExport_link = (): py.PySlot[] => module_slots;
