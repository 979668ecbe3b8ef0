// `Ring(capacity, *, overwrite=False)`: a queue of fixed size.
import * as py from "slotlab/capi";
import { iterate } from "./iterator.ts";
import { freeInstance, itemAt, Items, Ring, State, Writes } from "./layout.ts";

function newRing(type: py.PyTypeObject, args: py.PyObject, kwargs: py.PyObject | null): py.PyObject | null {
  const [capacity, overwrite] = [py.box(0), py.box(0)];
  if (!py.PyArg_ParseTupleAndKeywords(args, kwargs, "n|$p:Ring", ["capacity", "overwrite"], capacity, overwrite)) {
    return null;
  }
  if (capacity.value < 1) {
    py.PyErr_SetString(py.PyExc_ValueError, "capacity must be at least 1");
    return null;
  }
  const self = py.PyType_GetSlot(type, py.Py_tp_alloc)!(type, 0);
  if (!self) return null;
  const ring = Ring.at(self);
  ring.items = py.PyMem_Calloc(capacity.value, Items.itemSize);
  ring.writes = py.PyMem_Calloc(capacity.value, Writes.itemSize);
  if (!ring.items || !ring.writes) {
    py.Py_DECREF(self);
    return py.PyErr_NoMemory();
  }
  ring.capacity = capacity.value;
  ring.overwrite = overwrite.value !== 0;
  return self;
}

/** Removes the oldest item, and hands the ring's reference to the caller. */
function takeOldest(self: py.PyObject): py.PyObject {
  const ring = Ring.at(self);
  const item = itemAt(self, 0);
  ring.first = (ring.first + 1) % ring.capacity;
  ring.length--;
  ring.version++;
  return item;
}

/** `METH_METHOD` passes the class that defined the method, whose module is this one even for a subclass's instance. */
function push(
  self: py.PyObject,
  definingClass: py.PyTypeObject,
  args: readonly py.PyObject[],
  count: number,
  kwnames: py.PyObject | null,
): py.PyObject | null {
  if (count !== 1 || kwnames) {
    py.PyErr_SetString(py.PyExc_TypeError, "push() takes exactly one positional argument");
    return null;
  }
  const ring = Ring.at(self);
  const isFull = ring.length === ring.capacity;
  if (isFull && !ring.overwrite) {
    const { Full } = State.at(py.PyType_GetModuleState(definingClass));
    return py.PyErr_Format(Full!, "all %zd places are taken", ring.capacity);
  }
  const dropped = isFull ? takeOldest(self) : null;
  const place = (ring.first + ring.length++) % ring.capacity;
  Items.at(ring.items).set(place, py.Py_NewRef(args[0]));
  Writes.at(ring.writes).set(place, Writes.at(ring.writes).get(place) + 1);
  ring.version++;
  // Last, because in C a release can run any code, which must find the ring in order.
  py.Py_XDECREF(dropped);
  return py.Py_NewRef(py.Py_None);
}

function pop(self: py.PyObject): py.PyObject | null {
  if (Ring.at(self).length) return takeOldest(self);
  py.PyErr_SetString(py.PyExc_IndexError, "pop from an empty ring");
  return null;
}

function item(self: py.PyObject, position: number): py.PyObject | null {
  if (position >= 0 && position < Ring.at(self).length) return py.Py_NewRef(itemAt(self, position));
  py.PyErr_SetString(py.PyExc_IndexError, "ring index out of range");
  return null;
}

function repr(self: py.PyObject): py.PyObject | null {
  const entered = py.Py_ReprEnter(self);
  if (entered) return entered < 0 ? null : py.PyUnicode_FromString("<ring ...>");
  const items = py.PySequence_List(self);
  const text = items && py.PyUnicode_FromFormat("<ring of %zd: %R>", Ring.at(self).capacity, items);
  py.Py_XDECREF(items);
  py.Py_ReprLeave(self);
  return text;
}

function getBuffer(self: py.PyObject, view: py.Py_buffer, flags: number): number {
  const ring = Ring.at(self);
  const { pointer } = Writes.at(ring.writes);
  if (py.PyBuffer_FillInfo(view, self, pointer, ring.capacity * Writes.itemSize, 1, flags) < 0) return -1;
  // A consumer that asks for no format gets plain bytes.
  if (view.format) {
    view.format = "I";
    view.itemsize = Writes.itemSize;
    view.shape &&= [ring.capacity];
    view.strides &&= [Writes.itemSize];
  }
  ring.exports++;
  return 0;
}

function traverse(self: py.PyObject, visit: py.visitproc, arg: unknown): number {
  for (let position = 0; position < Ring.at(self).length; position++) {
    const stop = py.Py_VISIT(itemAt(self, position), visit, arg);
    if (stop) return stop;
  }
  return py.Py_VISIT(py.Py_TYPE(self), visit, arg);
}

function clear(self: py.PyObject): number {
  while (Ring.at(self).length) py.Py_DECREF(takeOldest(self));
  return 0;
}

function dealloc(self: py.PyObject): void {
  py.PyObject_GC_UnTrack(self);
  clear(self);
  py.PyMem_Free(Ring.at(self).items as py.Pointer | null);
  py.PyMem_Free(Ring.at(self).writes as py.Pointer | null);
  freeInstance(self);
}

const methods: py.PyMethodDef[] = [
  {
    ml_name: "push",
    ml_meth: push,
    ml_flags: py.METH_METHOD | py.METH_FASTCALL | py.METH_KEYWORDS,
    ml_doc: "Add an item. A full ring raises Full, or drops its oldest item if it may overwrite.",
  },
  { ml_name: "pop", ml_meth: pop, ml_flags: py.METH_NOARGS, ml_doc: "Remove the oldest item, and return it." },
];

const members: py.PyMemberDef[] = [
  { name: "capacity", type: py.Py_T_PYSSIZET, offset: Ring.offsetof("capacity"), flags: py.Py_READONLY },
  { name: "exports", type: py.Py_T_PYSSIZET, offset: Ring.offsetof("exports"), flags: py.Py_READONLY },
  { name: "overwrite", type: py.Py_T_BOOL, offset: Ring.offsetof("overwrite") },
];

export const ringSlots: py.PySlot[] = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "ring.Ring"),
  py.PySlot_SIZE(py.Py_tp_basicsize, Ring.size),
  py.PySlot_UINT64(py.Py_tp_flags, py.Py_TPFLAGS_HAVE_GC | py.Py_TPFLAGS_BASETYPE | py.Py_TPFLAGS_IMMUTABLETYPE),
  py.PySlot_STATIC_DATA(py.Py_tp_methods, methods),
  py.PySlot_STATIC_DATA(py.Py_tp_members, members),
  py.PySlot_FUNC(py.Py_tp_new, newRing),
  py.PySlot_FUNC(py.Py_tp_repr, repr),
  py.PySlot_FUNC(py.Py_tp_hash, py.PyObject_HashNotImplemented),
  py.PySlot_FUNC(py.Py_tp_iter, iterate),
  py.PySlot_FUNC(py.Py_sq_length, (self) => Ring.at(self).length),
  py.PySlot_FUNC(py.Py_sq_item, item),
  py.PySlot_FUNC(py.Py_bf_getbuffer, getBuffer),
  py.PySlot_FUNC(py.Py_bf_releasebuffer, (self) => void Ring.at(self).exports--),
  py.PySlot_FUNC(py.Py_tp_traverse, traverse),
  py.PySlot_FUNC(py.Py_tp_clear, clear),
  py.PySlot_FUNC(py.Py_tp_dealloc, dealloc),
  py.PySlot_END,
];
