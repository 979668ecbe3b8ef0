// Raw memory that gets a type: arrays of a C type, and blocks that become objects.
import { allocate, setItemCount } from "../behaviour/instances/layout.ts";
import { crash } from "../core/errors/crash.ts";
import { noMemory } from "../core/errors/raise.ts";
import { newReference } from "../core/gate.ts";
import { incref } from "../core/lifetime/counts.ts";
import { own } from "../core/lifetime/ownership.ts";
import { allocateItems, resize, takeBlock } from "../core/memory/blocks.ts";
import { Obj } from "../core/objects/object.ts";
import { TypeObj } from "../core/objects/type.ts";
import { use, useNumber, useType } from "../core/use.ts";
import { TypeFlag } from "../facts/flags.ts";
import type { Pointer, PyObject } from "../facts/structs.ts";
import { array, type CTypes } from "./struct.ts";

/** What C names as a type: a C type's name, or a `struct`. */
export type SizedType = keyof CTypes | { readonly size: number };

function sizeOf(type: SizedType): number {
  return typeof type === "string" ? array(type).itemSize : useNumber(type?.size);
}

/** Allocates `count` items of a C type or a struct, or gives null with no exception. */
export function PyMem_New(type: SizedType, count: number): Pointer | null {
  return allocateItems("PyMem_", useNumber(count), sizeOf(type));
}

/** `PyMem_Realloc` to `count` items. C's macro also assigns the result to its first argument; here, do that yourself. */
export function PyMem_Resize(pointer: Pointer | null, type: SizedType, count: number): Pointer | null {
  return resize("PyMem_", pointer, useNumber(count) * sizeOf(type));
}

function reuse(object: Obj, type: TypeObj): Obj {
  if (object.count || object.type !== type) {
    const fix = "Allocate a new instance with PyObject_New or tp_alloc.";
    throw crash(
      "bad-argument",
      "slotlab initialises again only an instance of this type that a dealloc has kept",
      null,
      { fix },
    );
  }
  if (object.more.lacksType) incref(type);
  else own(type);
  object.more.lacksType = false;
  return object;
}

/** Makes an instance of a block from `PyObject_Malloc`, or of an object from a free list. Use the result. New reference. */
export function PyObject_Init(block: Pointer | PyObject | null, type: PyObject): PyObject | null {
  const kind = useType(type);
  return newReference(() => {
    if (block === null) throw noMemory();
    if (block instanceof Obj) return reuse(use(block), kind);
    if (kind.has(TypeFlag.HAVE_GC)) {
      const fix = "Use type.tp_alloc(type, 0), which suits every type and subclass.";
      throw crash("bad-argument", `'${kind.tp_name}' has Py_TPFLAGS_HAVE_GC, but a block has no GC header`, null, {
        fix,
      });
    }
    const memory = takeBlock("PyObject_", block);
    if (memory.size < kind.tp_basicsize) {
      throw crash("out-of-bounds", `a block of ${memory.size} bytes is too small for a '${kind.tp_name}'`);
    }
    const object = allocate(kind);
    object.memory = memory.becomeInstance(object, kind.tp_itemsize);
    return object;
  });
}

/** `PyObject_Init`, which also sets the number of items. New reference. */
export function PyObject_InitVar(block: Pointer | PyObject | null, type: PyObject, items: number): PyObject | null {
  const object = PyObject_Init(block, type);
  if (object) setItemCount(use(object), useNumber(items));
  return object;
}
