// A binding layer in the manner of nanobind. Its metaclass stores a description of the native class inside each class
// object (PEP 697), so one `tp_init` serves them all. Other extensions, such as `shapes`, reach it through a capsule.
import * as py from "slotlab/capi";
import { BINDINGS_CAPSULE, BINDINGS_VERSION, type BindingsApi, type ClassInfo } from "./bindings_parts/api.ts";

const State = py.struct({ BoundType: "PyObject*" });
const ClassData = py.struct({ info: "void*" });
const Doubles = py.array("double");

const metaclassToken = {};
const boundClassToken = {};

/** The base of `type` that has this token. Borrowed reference, which `type` keeps alive. */
function baseWith(type: py.PyObject, token: object): py.PyObject | null {
  const base = py.box<py.PyTypeObject | null>();
  if (py.PyType_GetBaseByToken(type, token, base) === 0) {
    py.PyErr_Format(py.PyExc_TypeError, "%N is not a bound class", type);
  }
  py.Py_XDECREF(base.value);
  return base.value;
}

/** A subclass made in Python has the metaclass's data too, but zeroed, so the bound base is the one to ask. */
function infoOf(type: py.PyObject): ClassInfo | null {
  const bound = baseWith(type, boundClassToken);
  const metaclass = bound && baseWith(py.Py_TYPE(bound), metaclassToken);
  return metaclass && ClassData.at(py.PyObject_GetTypeData(bound, metaclass)).info as ClassInfo;
}

function fieldsOf(self: py.PyObject): py.ArrayView<number> | null {
  const bound = baseWith(py.Py_TYPE(self), boundClassToken);
  return bound && Doubles.at(py.PyObject_GetTypeData(self, bound));
}

function init(self: py.PyObject, args: py.PyObject, kwargs: py.PyObject | null): number {
  const info = infoOf(py.Py_TYPE(self));
  const fields = info && fieldsOf(self);
  if (!fields) return -1;
  const values = info.fields.map(() => py.box(0));
  const format = `${"d".repeat(values.length)}:${info.name}`;
  if (!py.PyArg_ParseTupleAndKeywords(args, kwargs, format, info.fields, ...values)) return -1;
  values.forEach(({ value }, index) => fields.set(index, value));
  return 0;
}

/** `fields`, an attribute of each class, since it is defined on their metaclass. */
function getFieldNames(type: py.PyObject): py.PyObject | null {
  const info = infoOf(type);
  const names = info && py.PyTuple_New(info.fields.length);
  if (!names) return null;
  for (const [index, field] of info.fields.entries()) {
    const name = py.PyUnicode_FromString(field);
    if (!name) {
      py.Py_DECREF(names);
      return null;
    }
    py.PyTuple_SetItem(names, index, name);
  }
  return names;
}

function newClass(module: py.PyObject, metaclass: py.PyObject, info: ClassInfo): py.PyObject | null {
  const members = info.fields.map((name, index): py.PyMemberDef => (
    { name, type: py.Py_T_DOUBLE, offset: index * Doubles.itemSize, flags: py.Py_RELATIVE_OFFSET }
  ));
  const type = py.PyType_FromSlots([
    py.PySlot_DATA(py.Py_tp_name, info.name),
    py.PySlot_DATA(py.Py_tp_module, module),
    py.PySlot_DATA(py.Py_tp_metaclass, metaclass),
    py.PySlot_STATIC_DATA(py.Py_tp_token, boundClassToken),
    py.PySlot_SIZE(py.Py_tp_extra_basicsize, members.length * Doubles.itemSize),
    py.PySlot_UINT64(py.Py_tp_flags, py.Py_TPFLAGS_BASETYPE),
    // In C this array would have to be allocated, and never freed.
    py.PySlot_STATIC_DATA(py.Py_tp_members, members),
    py.PySlot_STATIC_DATA(py.Py_tp_methods, info.methods),
    py.PySlot_FUNC(py.Py_tp_init, init),
    py.PySlot_END,
  ]);
  if (type) ClassData.at(py.PyObject_GetTypeData(type, metaclass)).info = info;
  return type;
}

function addClass(module: py.PyObject, info: ClassInfo): number {
  // Each interpreter has a metaclass of its own, and importing finds the current one's.
  const bindings = py.PyImport_ImportModule("bindings");
  if (!bindings) return -1;
  const type = newClass(module, State.at(py.PyModule_GetState(bindings)).BoundType!, info);
  py.Py_DECREF(bindings);
  const result = type ? py.PyModule_AddType(module, type) : -1;
  py.Py_XDECREF(type);
  return result;
}

const api: BindingsApi = { version: BINDINGS_VERSION, addClass, fieldsOf };

const metaclassGetSets: py.PyGetSetDef[] = [{ name: "fields", get: getFieldNames, doc: "The names of the fields." }];

const metaclassSlots = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "bindings.BoundType"),
  py.PySlot_DATA(py.Py_tp_bases, py.PyType_Type),
  py.PySlot_SIZE(py.Py_tp_extra_basicsize, ClassData.size),
  py.PySlot_STATIC_DATA(py.Py_tp_token, metaclassToken),
  py.PySlot_STATIC_DATA(py.Py_tp_getset, metaclassGetSets),
  py.PySlot_END,
];

function exec(module: py.PyObject): number {
  const state = State.at(py.PyModule_GetState(module));
  state.BoundType = py.PyType_FromSlots(metaclassSlots);
  if (py.PyModule_AddObjectRef(module, "BoundType", state.BoundType) < 0) return -1;
  return py.PyModule_Add(module, "_C_API", py.PyCapsule_New(api, BINDINGS_CAPSULE, null));
}

function traverse(module: py.PyObject, visit: py.visitproc, arg: unknown): number {
  return py.Py_VISIT(State.at(py.PyModule_GetState(module)).BoundType, visit, arg);
}

function clear(module: py.PyObject): number {
  py.Py_CLEAR(State.at(py.PyModule_GetState(module)), "BoundType");
  return 0;
}

const slots = [
  py.PySlot_STATIC_DATA(py.Py_mod_abi, py.PyABIInfo_VAR()),
  py.PySlot_STATIC_DATA(py.Py_mod_name, "bindings"),
  py.PySlot_SIZE(py.Py_mod_state_size, State.size),
  py.PySlot_FUNC(py.Py_mod_exec, exec),
  py.PySlot_FUNC(py.Py_mod_state_traverse, traverse),
  py.PySlot_FUNC(py.Py_mod_state_clear, clear),
  py.PySlot_FUNC(py.Py_mod_state_free, (module) => void clear(module)),
  py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
  py.PySlot_DATA(py.Py_mod_gil, py.Py_MOD_GIL_NOT_USED),
  py.PySlot_END,
];

export function PyModExport_bindings(): py.PySlot[] {
  return slots;
}
