// The ring's iterator. Python code cannot make one, and the module keeps its type in its state, not in its dict.
import * as py from "slotlab/capi";
import { freeInstance, itemAt, Ring, ringToken, State } from "./layout.ts";

const RingIterator = py.struct({ ob_base: "PyObject", ring: "PyObject*", position: "Py_ssize_t", version: "size_t" });

/** The ring's `tp_iter`. A slot is given no defining class, so it finds its module by token. */
export function iterate(ring: py.PyObject): py.PyObject | null {
  const module = py.PyType_GetModuleByToken(py.Py_TYPE(ring), ringToken);
  if (!module) return null;
  const self = py.PyType_GenericAlloc(State.at(py.PyModule_GetState(module)).RingIterator!, 0);
  py.Py_DECREF(module);
  if (!self) return null;
  RingIterator.at(self).ring = py.Py_NewRef(ring);
  RingIterator.at(self).version = Ring.at(ring).version;
  return self;
}

function next(self: py.PyObject): py.PyObject | null {
  const iterator = RingIterator.at(self);
  if (!iterator.ring) return null;
  const ring = Ring.at(iterator.ring);
  if (ring.version !== iterator.version) {
    py.PyErr_SetString(py.PyExc_RuntimeError, "ring changed during iteration");
    return null;
  }
  if (iterator.position < ring.length) return py.Py_NewRef(itemAt(iterator.ring, iterator.position++));
  py.Py_CLEAR(iterator, "ring");
  return null;
}

function traverse(self: py.PyObject, visit: py.visitproc, arg: unknown): number {
  return py.Py_VISIT(py.Py_TYPE(self), visit, arg) || py.Py_VISIT(RingIterator.at(self).ring, visit, arg);
}

function clear(self: py.PyObject): number {
  py.Py_CLEAR(RingIterator.at(self), "ring");
  return 0;
}

function dealloc(self: py.PyObject): void {
  py.PyObject_GC_UnTrack(self);
  clear(self);
  freeInstance(self);
}

export const iteratorSlots: py.PySlot[] = [
  py.PySlot_STATIC_DATA(py.Py_tp_name, "ring.RingIterator"),
  py.PySlot_SIZE(py.Py_tp_basicsize, RingIterator.size),
  py.PySlot_UINT64(
    py.Py_tp_flags,
    py.Py_TPFLAGS_HAVE_GC | py.Py_TPFLAGS_IMMUTABLETYPE | py.Py_TPFLAGS_DISALLOW_INSTANTIATION,
  ),
  py.PySlot_FUNC(py.Py_tp_iter, py.PyObject_SelfIter),
  py.PySlot_FUNC(py.Py_tp_iternext, next),
  py.PySlot_FUNC(py.Py_tp_traverse, traverse),
  py.PySlot_FUNC(py.Py_tp_clear, clear),
  py.PySlot_FUNC(py.Py_tp_dealloc, dealloc),
  py.PySlot_END,
];
