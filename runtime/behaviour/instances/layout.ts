// An instance's bytes: making them, and the pointers into them that PEP 697 hands out.
import { crash, describeValue } from "../../core/errors/crash.ts";
import { refusal } from "../../core/errors/report.ts";
import { memoryOf } from "../../core/memory/instance.ts";
import { Address, checkAllocation, Memory } from "../../core/memory/memory.ts";
import { alignUp, type Scalar, scalarsFor } from "../../core/memory/scalars.ts";
import type { Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { fixForItemsNotAtEnd } from "../types/layout_advice.ts";
import { qualifiedIfShown } from "../types/names.ts";

/** `PyType_GenericAlloc`. */
export function allocate(type: TypeObj, items = 0): Obj {
  const layout = type.ownLayout;
  if (layout) checkAllocation(layout.basicsize + (items + 1) * layout.itemsize);
  const object = type.instantiate(type);
  if (layout?.itemsize) {
    memoryOf(object, items);
    setItemCount(object, items);
  }
  return object;
}

/** Where the bytes of the built-in base end. The runtime keeps that part in JavaScript fields. */
export function builtinSize(type: TypeObj): number {
  return type.builtin.tp_basicsize;
}

/** `ob_size` follows the header, whether or not the type has left room for it. */
function sizeField(object: Obj): [Scalar, Memory, number] {
  const { sizes, layouts } = currentProfile();
  const [memory, offset] = [memoryOf(object), layouts.object.basicsize];
  if (offset < memory.size) return [scalarsFor(sizes)["Py_ssize_t"], memory, offset];
  throw crash("out-of-bounds", `${describeValue(object)} has no ob_size: it ends with its header`);
}

export function itemCount(object: Obj): number {
  const [scalar, memory, offset] = sizeField(object);
  return scalar.read(memory, offset) as number;
}

export function setItemCount(object: Obj, count: number): void {
  const [scalar, memory, offset] = sizeField(object);
  scalar.write(memory, offset, count);
}

/** `ob_refcnt`, as `Py_REFCNT` reads it. */
export function referenceCount({ home, count }: Obj): number {
  if (home) return count;
  return currentProfile().policies.immortalCountIsLargest ? 2 ** 32 - 1 : 3 * 2 ** 30;
}

function endOf(object: Obj): number {
  return memoryOf(object).size - object.type.tp_itemsize;
}

/** An object as a pointer to its struct. Only the fields that extension types added can be reached. */
export function addressOf(object: Obj): Address {
  return new Address(
    memoryOf(object),
    `the fields of a '${object.type.tp_name}'`,
    builtinSize(object.type),
    endOf(object),
    0,
  );
}

export function typeDataOffset(base: TypeObj): number {
  return alignUp(base.tp_basicsize, currentProfile().sizes.maxAlign);
}

export function typeDataSize(type: TypeObj): number {
  if (!type.base) throw crash("wrong-type-data", "'object' has no base, and so no type data");
  return Math.max(0, type.tp_basicsize - typeDataOffset(type.base));
}

/** For a class that asked for no data the address is still C's, but no byte of it can be reached. */
export function typeData(object: Obj, type: TypeObj): Address {
  if (!type.base || !object.type.isSubtypeOf(type)) {
    throw crash("wrong-type-data", `the data of '${type.tp_name}' was asked of a '${object.type.tp_name}' object`);
  }
  const start = typeDataOffset(type.base);
  const size = typeDataSize(type);
  if (size) return new Address(memoryOf(object), `the data of '${type.tp_name}'`, start, start + size);
  return new NoTypeData(memoryOf(object), type.tp_name, start, start);
}

class NoTypeData extends Address {
  override reach(): never {
    throw crash(
      "wrong-type-data",
      `'${this.region}' has no data of its own, but PyObject_GetTypeData's result was used`,
    );
  }
}

export function itemData(object: Obj): Address {
  const { type } = object;
  const flagExists = "Py_TPFLAGS_ITEMS_AT_END" in currentProfile().flags;
  if (flagExists && !type.has(TypeFlag.ITEMS_AT_END)) {
    throw refusal("items-not-at-end", {
      name: type.tp_name,
      qualified: qualifiedIfShown(type),
      fix: fixForItemsNotAtEnd(type),
    });
  }
  return new Address(memoryOf(object), `the items of a '${type.tp_name}'`, type.tp_basicsize, endOf(object));
}
