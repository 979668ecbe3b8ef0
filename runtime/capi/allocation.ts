// Allocating and freeing instances.
import { freeCollected, freeObject } from "../behaviour/instances/destroy.ts";
import { allocate, itemCount, setItemCount } from "../behaviour/instances/layout.ts";
import { pair } from "../behaviour/slots/adapters.ts";
import { genericNew } from "../behaviour/types/construct.ts";
import { crash } from "../core/errors/crash.ts";
import { newReference } from "../core/gate.ts";
import { untrack } from "../core/lifetime/tracking.ts";
import { freeBlock } from "../core/memory/blocks.ts";
import { memoryOf } from "../core/memory/instance.ts";
import { Address } from "../core/memory/memory.ts";
import { objectType } from "../core/objects/builtin_types.ts";
import { BytesObj, SequenceObj } from "../core/objects/values.ts";
import { use, useNumber, useType } from "../core/use.ts";
import { TypeFlag } from "../facts/flags.ts";
import type { Pointer, PyObject } from "../facts/structs.ts";
import { withGcHeader } from "./containers.ts";

/** The default `tp_alloc`: a zeroed instance with room for `items` items, tracked if it can be. New reference. */
export function PyType_GenericAlloc(type: PyObject, items: number): PyObject | null {
  if (useNumber(items) < 0) throw crash("bad-argument", `an instance with ${items} items was asked for`);
  return newReference(() => allocate(useType(type), useNumber(items)));
}

/** A `tp_new` that only calls `tp_alloc`. New reference. */
export function PyType_GenericNew(type: PyObject, _args?: PyObject | null, _kwargs?: PyObject | null): PyObject | null {
  return newReference(() => genericNew(useType(type)));
}

function allocateUntracked(type: PyObject, items: number, withHeader: boolean): PyObject | null {
  const kind = useType(type);
  if (kind.has(TypeFlag.HAVE_GC) !== withHeader) {
    const fix = "Use type.tp_alloc(type, 0), which suits every type and subclass.";
    throw crash("bad-argument", `'${kind.tp_name}' ${withHeader ? "lacks" : "has"} Py_TPFLAGS_HAVE_GC`, null, { fix });
  }
  const object = PyType_GenericAlloc(type, items);
  if (!object) return null;
  untrack(use(object));
  const itemCountAt = kind.tp_itemsize ? [objectType.tp_basicsize] : [];
  if (kind.builtin === objectType) memoryOf(use(object)).written = new Set(itemCountAt);
  return object;
}

/** C's macro, without its first argument, the struct. It is for a type without `Py_TPFLAGS_HAVE_GC`. New reference. */
export function PyObject_New(type: PyObject): PyObject | null {
  return allocateUntracked(type, 0, false);
}

/** C's macro, without its first argument, the struct. New reference. */
export function PyObject_NewVar(type: PyObject, items: number): PyObject | null {
  return allocateUntracked(type, items, false);
}

/** C's macro, without its first argument, the struct. The object is not tracked yet. New reference. */
export function PyObject_GC_New(type: PyObject): PyObject | null {
  return allocateUntracked(type, 0, true);
}

/** C's macro, without its first argument, the struct. The object is not tracked yet. New reference. */
export function PyObject_GC_NewVar(type: PyObject, items: number): PyObject | null {
  return allocateUntracked(type, items, true);
}

/** The `tp_free` of types without `Py_TPFLAGS_HAVE_GC`. It also frees a block from `PyObject_Malloc`. */
export function PyObject_Free(object: PyObject | Pointer | null): void {
  if (object === null || object instanceof Address) freeBlock("PyObject_", object);
  else freeObject(withGcHeader(object as PyObject, false, "PyObject_Free", "wrong-free"));
}

/** The `tp_free` of types with `Py_TPFLAGS_HAVE_GC`. */
export function PyObject_GC_Del(object: PyObject): void {
  freeCollected(withGcHeader(object, true, "PyObject_GC_Del", "wrong-free"));
}

/** The number of items of a variable-size object. */
export function Py_SIZE(object: PyObject): number {
  const used = use(object);
  return used instanceof SequenceObj
    ? used.items.length
    : used instanceof BytesObj
    ? used.value.length
    : itemCount(used);
}

/** Sets the number of items of an extension's variable-size object. */
export function Py_SET_SIZE(object: PyObject, size: number): void {
  setItemCount(use(object), useNumber(size));
}

pair("allocfunc", allocate, PyType_GenericAlloc);
pair("newfunc", genericNew, PyType_GenericNew);
pair("freefunc", freeObject, PyObject_Free);
pair("freefunc", freeCollected, PyObject_GC_Del);
