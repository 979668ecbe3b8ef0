// The structs that the files of `ring` share, as a C header would hold them.
import * as py from "slotlab/capi";

export const State = py.struct({ Full: "PyObject*", RingIterator: "PyObject*" });

export const Ring = py.struct({
  ob_base: "PyObject",
  /** `PyObject *[capacity]`. The ring owns the `length` items from `first` on, which wrap round. */
  items: "void*",
  /** `unsigned int[capacity]`: how often each place has been written. This is what the buffer shows. */
  writes: "void*",
  capacity: "Py_ssize_t",
  first: "Py_ssize_t",
  length: "Py_ssize_t",
  /** Goes up with every change, so that an iterator can notice one. */
  version: "size_t",
  exports: "Py_ssize_t",
  overwrite: "bool",
});

export const Items = py.array("PyObject*");
export const Writes = py.array("unsigned int");

/** The module's `Py_mod_token`. */
export const ringToken = {};

/** The item at a position, counted from the oldest. Borrowed reference. */
export function itemAt(self: py.PyObject, position: number): py.PyObject {
  const ring = Ring.at(self);
  return Items.at(ring.items).get((ring.first + position) % ring.capacity)!;
}

/** Ends a `tp_dealloc`. An instance of a heap type owns a reference to that type. */
export function freeInstance(self: py.PyObject): void {
  const type = py.Py_TYPE(self);
  py.PyType_GetSlot(type, py.Py_tp_free)!(self);
  py.Py_DECREF(type);
}
