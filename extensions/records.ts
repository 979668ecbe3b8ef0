// A metaclass with its own data (PEP 697): each class made by it counts its instances, inside the class object.
import * as py from "slotlab/capi";

const MetaData = py.struct({ instances: "long" });
const metaToken = {};

function newRecord(type: py.PyTypeObject): py.PyObject | null {
  const Meta = py.box<py.PyTypeObject | null>();
  if (py.PyType_GetBaseByToken(py.Py_TYPE(type), metaToken, Meta) < 0 || !Meta.value) return null;
  MetaData.at(py.PyObject_GetTypeData(type, Meta.value)).instances++;
  py.Py_DECREF(Meta.value);
  return py.PyType_GenericNew(type);
}

const metaMembers: py.PyMemberDef[] = [
  {
    name: "instances",
    type: py.Py_T_LONG,
    offset: MetaData.offsetof("instances"),
    flags: py.Py_READONLY | py.Py_RELATIVE_OFFSET,
  },
];

const metaSlots = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "records.Meta"),
  py.PySlot_DATA(py.Py_tp_bases, py.PyType_Type),
  // The size of `type` is private and differs between versions, so ask only for what comes after it.
  py.PySlot_SIZE(py.Py_tp_extra_basicsize, MetaData.size),
  py.PySlot_STATIC_DATA(py.Py_tp_members, metaMembers),
  py.PySlot_STATIC_DATA(py.Py_tp_token, metaToken),
  py.PySlot_END,
];

function addRecord(module: py.PyObject, Meta: py.PyObject, name: string): number {
  const type = py.PyType_FromSlots([
    py.PySlot_DATA(py.Py_tp_name, `records.${name}`),
    py.PySlot_DATA(py.Py_tp_metaclass, Meta),
    py.PySlot_FUNC(py.Py_tp_new, newRecord),
    py.PySlot_END,
  ]);
  return py.PyModule_Add(module, name, type);
}

function exec(module: py.PyObject): number {
  const Meta = py.PyType_FromSlots(metaSlots);
  if (!Meta) return -1;
  const failed = py.PyModule_AddType(module, Meta) < 0 || addRecord(module, Meta, "Point") < 0 ||
    addRecord(module, Meta, "Line") < 0;
  py.Py_DECREF(Meta);
  return failed ? -1 : 0;
}

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "records"),
  py.PySlot_FUNC(py.Py_mod_exec, exec),
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_USED),
  py.PySlot_END,
];

export function PyModExport_records(): py.PySlot[] {
  return slots;
}
