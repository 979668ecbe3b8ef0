// stack.c, line by line.
import * as py from "slotlab/capi";
import type { PyObject } from "slotlab/capi";

const Stack = py.struct({
  ob_base: "PyObject",
  items: "PyObject*",
  label: "PyObject*",
  weakrefs: "PyObject*",
  pushes: "unsigned int",
});
const Bounded = py.struct({ base: Stack, limit: "Py_ssize_t" });
const Iter = py.struct({ ob_base: "PyObject", stack: "PyObject*", index: "Py_ssize_t" });

function stack_new(type: py.PyTypeObject): PyObject | null {
  const self = type.tp_alloc(type, 0);
  if (!self) return null;
  Stack.at(self).items = py.PyList_New(0);
  if (!Stack.at(self).items) return py.Py_DECREF(self), null;
  return self;
}

const stack_traverse: py.traverseproc = (self, visit, arg) => {
  py.Py_VISIT(Stack.at(self).items, visit, arg);
  py.Py_VISIT(Stack.at(self).label, visit, arg);
  return 0;
};

function stack_clear(self: PyObject): number {
  py.Py_CLEAR(Stack.at(self), "label");
  return 0;
}

function stack_dealloc(self: PyObject): void {
  py.PyObject_GC_UnTrack(self);
  if (Stack.at(self).weakrefs) py.PyObject_ClearWeakRefs(self);
  stack_clear(self);
  py.Py_XDECREF(Stack.at(self).items);
  py.Py_TYPE(self).tp_free(self);
}

const stack_length = (self: PyObject) => py.PyList_GET_SIZE(Stack.at(self).items!);
const stack_item = (self: PyObject, i: number) => py.Py_XNewRef(py.PyList_GetItem(Stack.at(self).items!, i));

function stack_push(self: PyObject, item: PyObject): PyObject | null {
  if (!py.PyObject_TypeCheck(self, StackType)) return py.Py_NewRef(py.Py_NotImplemented);
  if (py.PyList_Append(Stack.at(self).items!, item) < 0) return null;
  Stack.at(self).pushes++;
  return py.Py_NewRef(self);
}

function stack_repr(self: PyObject): PyObject | null {
  return py.PyUnicode_FromFormat("%s(%R)", py.Py_TYPE(self).tp_name, Stack.at(self).items);
}

function stack_compare(self: PyObject, other: PyObject, op: number): PyObject | null {
  if (!py.PyObject_TypeCheck(other, StackType)) return py.Py_NewRef(py.Py_NotImplemented);
  const a = stack_length(self), b = stack_length(other); // Py_RETURN_RICHCOMPARE, written out.
  return py.PyBool_FromLong(Number([a < b, a <= b, a === b, a !== b, a > b, a >= b][op]));
}

const get_top = (self: PyObject) => py.PySequence_GetItem(self, -1);

function set_top(self: PyObject, value: PyObject | null): number {
  if (!value) return py.PyErr_SetString(py.PyExc_TypeError, "cannot delete top"), -1;
  return py.PyList_SetItem(Stack.at(self).items!, stack_length(self) - 1, py.Py_NewRef(value));
}

function stack_iter(self: PyObject): PyObject | null {
  const it = py.PyObject_GC_New(IterType);
  if (!it) return null;
  Iter.at(it).stack = py.Py_NewRef(self);
  Iter.at(it).index = stack_length(self);
  py.PyObject_GC_Track(it);
  return it;
}

function iter_next(self: PyObject): PyObject | null {
  const it = Iter.at(self);
  if (it.stack && it.index > 0) return stack_item(it.stack, --it.index);
  py.Py_CLEAR(it, "stack");
  return null;
}

const iter_traverse: py.traverseproc = (self, visit, arg) => {
  py.Py_VISIT(Iter.at(self).stack, visit, arg);
  return 0;
};

function iter_dealloc(self: PyObject): void {
  py.PyObject_GC_UnTrack(self);
  py.Py_XDECREF(Iter.at(self).stack);
  py.PyObject_GC_Del(self);
}

function bounded_init(self: PyObject, args: PyObject, kwargs: PyObject | null): number {
  const limit = Bounded.addressOf(self, "limit");
  if (!py.PyArg_ParseTupleAndKeywords(args, kwargs, "n:Bounded", ["limit", null], limit)) return -1;
  return 0;
}

function bounded_push(self: PyObject, item: PyObject): PyObject | null {
  if (py.Py_TYPE(self).tp_init === bounded_init && stack_length(self) >= Bounded.at(self).limit) {
    return py.PyErr_Format(py.PyExc_OverflowError, "full at %zd", Bounded.at(self).limit);
  }
  return StackType.tp_as_number!.nb_lshift!(self, item);
}

const stack_bool = (self: PyObject) => Number(Stack.at(self).pushes !== 0);

const stack_number = { nb_lshift: stack_push, nb_bool: stack_bool };
const bounded_number = { nb_lshift: bounded_push };
const stack_sequence = { sq_length: stack_length, sq_item: stack_item };
const stack_members: py.PyMemberDef[] = [
  { name: "label", type: py.T_OBJECT, offset: Stack.offsetof("label"), flags: 0, doc: "Any object." },
  { name: "pushes", type: py.T_UINT, offset: Stack.offsetof("pushes"), flags: py.READONLY },
];
const bounded_members: py.PyMemberDef[] = [{ name: "limit", type: py.T_PYSSIZET, offset: Bounded.offsetof("limit") }];
const stack_getset: py.PyGetSetDef[] = [{ name: "top", get: get_top, set: set_top, doc: "The last item." }];

const StackType: py.PyTypeObject = py.PyTypeObject({
  ob_base: py.PyVarObject_HEAD_INIT(null, 0),
  tp_name: "stack.Stack",
  tp_doc: "Stack()\n--\n\nLast in, first out.",
  tp_basicsize: Stack.size,
  tp_flags: py.Py_TPFLAGS_DEFAULT | py.Py_TPFLAGS_BASETYPE | py.Py_TPFLAGS_HAVE_GC,
  tp_weaklistoffset: Stack.offsetof("weakrefs"),
  tp_new: stack_new,
  tp_dealloc: stack_dealloc,
  tp_traverse: stack_traverse,
  tp_clear: stack_clear,
  tp_repr: stack_repr,
  tp_richcompare: stack_compare,
  tp_iter: stack_iter,
  tp_as_number: stack_number,
  tp_as_sequence: stack_sequence,
  tp_members: stack_members,
  tp_getset: stack_getset,
});

const BoundedType = py.PyTypeObject({
  ob_base: py.PyVarObject_HEAD_INIT(null, 0),
  tp_name: "stack.Bounded",
  tp_basicsize: Bounded.size,
  tp_init: bounded_init,
  tp_as_number: bounded_number,
  tp_members: bounded_members,
});

const IterType = py.PyTypeObject({
  ob_base: py.PyVarObject_HEAD_INIT(null, 0),
  tp_name: "stack.iterator",
  tp_basicsize: Iter.size,
  tp_flags: py.Py_TPFLAGS_DEFAULT | py.Py_TPFLAGS_HAVE_GC,
  tp_dealloc: iter_dealloc,
  tp_traverse: iter_traverse,
  tp_iter: py.PyObject_SelfIter,
  tp_iternext: iter_next,
});

const def: py.PyModuleDef = { m_base: py.PyModuleDef_HEAD_INIT, m_name: "stack", m_size: -1 };

export function PyInit_stack(): PyObject | null {
  BoundedType.tp_base = StackType;
  if (py.PyType_Ready(BoundedType) < 0 || py.PyType_Ready(IterType) < 0) return null;
  const version = py.PyLong_FromLong(1000);
  const status = version ? py.PyDict_SetItemString(StackType.tp_dict!, "VERSION", version) : -1;
  py.Py_XDECREF(version);
  if (status < 0) return null;
  py.PyType_Modified(StackType);
  const module = py.PyModule_Create(def);
  if (!module) return null;
  if (
    py.PyModule_AddType(module, StackType) < 0 || py.PyModule_AddType(module, BoundedType) < 0 ||
    py.PyModule_AddIntConstant(module, "T_UINT", py.T_UINT) < 0
  ) {
    py.Py_DECREF(module);
    return null;
  }
  return module;
}
