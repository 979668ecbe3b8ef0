// Allocating and freeing instances, and the collector's functions.
import { crash } from "../core/errors/crash.ts";
import { newReference } from "../core/gate.ts";
import { freeBlock } from "../core/memory/blocks.ts";
import { finalize, freeCollected, freeObject, revivedByFinalizer } from "../behaviour/instances/destroy.ts";
import { allocate, memoryOf } from "../behaviour/instances/layout.ts";
import { Address } from "../core/memory/memory.ts";
import { use, useNumber, useType } from "../core/use.ts";
import { TypeFlag } from "../facts/flags.ts";
import type { Obj } from "../core/objects/object.ts";
import { BytesObj, SequenceObj } from "../core/objects/values.ts";
import { pair } from "../behaviour/slots/adapters.ts";
import { genericNew } from "../behaviour/types/construct.ts";
import type { Pointer, PyObject, visitproc } from "../facts/structs.ts";

/** The default `tp_alloc`: a zeroed instance with room for `items` items. New reference. */
export function PyType_GenericAlloc(type: PyObject, items: number): PyObject | null {
  if (useNumber(items) < 0) throw crash("bad-argument", `an instance with ${items} items was asked for`);
  return newReference(() => allocate(useType(type), useNumber(items)));
}

/** A `tp_new` that only calls `tp_alloc`. New reference. */
export function PyType_GenericNew(type: PyObject, _args?: PyObject | null, _kwargs?: PyObject | null): PyObject | null {
  return newReference(() => genericNew(useType(type)));
}

/** C's `PyObject_New(Struct, type)`. New reference. */
export function PyObject_New(type: PyObject): PyObject | null {
  return PyType_GenericAlloc(type, 0);
}

/** C's `PyObject_NewVar(Struct, type, items)`. New reference. */
export function PyObject_NewVar(type: PyObject, items: number): PyObject | null {
  return PyType_GenericAlloc(type, items);
}

/** C's `PyObject_GC_New(Struct, type)`. New reference. */
export function PyObject_GC_New(type: PyObject): PyObject | null {
  return PyType_GenericAlloc(type, 0);
}

/** C's `PyObject_GC_NewVar(Struct, type, items)`. New reference. */
export function PyObject_GC_NewVar(type: PyObject, items: number): PyObject | null {
  return PyType_GenericAlloc(type, items);
}

function withGcHeader(object: PyObject, expected: boolean, caller: string): Obj {
  const used = use(object);
  if (used.type.has(TypeFlag.HAVE_GC) === expected) return used;
  throw crash(
    "bad-argument",
    `${caller} was called on a '${used.type.tp_name}', which ${expected ? "lacks" : "has"} Py_TPFLAGS_HAVE_GC`,
  );
}

/** The `tp_free` of types without `Py_TPFLAGS_HAVE_GC`. It also frees a block from `PyObject_Malloc`. */
export function PyObject_Free(object: PyObject | Pointer | null): void {
  if (object === null || object instanceof Address) freeBlock("PyObject_", object);
  else freeObject(withGcHeader(object as PyObject, false, "PyObject_Free"));
}

/** The `tp_free` of types with `Py_TPFLAGS_HAVE_GC`. */
export function PyObject_GC_Del(object: PyObject): void {
  freeCollected(withGcHeader(object, true, "PyObject_GC_Del"));
}

/** Only checks the type's flag: the collector here knows every instance from the start. */
export function PyObject_GC_Track(object: PyObject): void {
  withGcHeader(object, true, "PyObject_GC_Track");
}

/** Only checks the type's flag: the collector here never runs during a `tp_dealloc`. */
export function PyObject_GC_UnTrack(object: PyObject): void {
  withGcHeader(object, true, "PyObject_GC_UnTrack");
}

/** 1 if the collector looks after this object. It asks `tp_is_gc`, if the type has one. */
export function PyObject_IS_GC(object: PyObject): number {
  const used = use(object);
  return Number(used.type.has(TypeFlag.HAVE_GC) && (used.type.slots.tp_is_gc?.(used) ?? true));
}

/** Calls `tp_finalize`, unless it has run for this object. */
export function PyObject_CallFinalizer(object: PyObject): void {
  finalize(use(object));
}

/** Calls `tp_finalize` from `tp_dealloc`. Returns -1 if that revived the object, which must then not be freed. */
export function PyObject_CallFinalizerFromDealloc(object: PyObject): number {
  return revivedByFinalizer(use(object)) ? -1 : 0;
}

/** For a `tp_traverse`. The runtime traces a managed dict itself, so there is nothing to visit. */
export function PyObject_VisitManagedDict(object: PyObject, _visit: visitproc, _arg?: unknown): number {
  use(object);
  return 0;
}

/** Drops an instance's managed dict. */
export function PyObject_ClearManagedDict(object: PyObject): void {
  const used = use(object);
  if (used.type.has(TypeFlag.MANAGED_DICT)) used.dict = null;
}

/** For a `tp_dealloc`. Weak references cannot be made here, so there are none to clear. */
export function PyObject_ClearWeakRefs(object: PyObject): void {
  use(object);
}

/** The number of items of a variable-size object. */
export function Py_SIZE(object: PyObject): number {
  const used = use(object);
  return used instanceof SequenceObj
    ? used.items.length
    : used instanceof BytesObj
    ? used.value.length
    : memoryOf(used).items;
}

/** Sets the number of items of an extension's variable-size object. */
export function Py_SET_SIZE(object: PyObject, size: number): void {
  memoryOf(use(object)).items = useNumber(size);
}

pair("allocfunc", allocate, PyType_GenericAlloc);
pair("newfunc", genericNew, PyType_GenericNew);
pair("freefunc", freeObject, PyObject_Free);
pair("freefunc", freeCollected, PyObject_GC_Del);
