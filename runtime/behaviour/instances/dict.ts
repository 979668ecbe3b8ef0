// An instance's `__dict__`: managed, a built-in base's own, or a pointer in its bytes, which the extension then owns.
import { crash } from "../../core/errors/crash.ts";
import { error, typeError } from "../../core/errors/raise.ts";
import { put } from "../../core/lifetime/counts.ts";
import { own, release } from "../../core/lifetime/ownership.ts";
import { track, untrack } from "../../core/lifetime/tracking.ts";
import { isInBytes, memoryOf } from "../../core/memory/instance.ts";
import { alignUp } from "../../core/memory/scalars.ts";
import { objectType } from "../../core/objects/builtin_types.ts";
import type { Obj, Visit } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { DictObj, traverseManagedDict } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { use } from "../../core/use.ts";
import { PrivateFlag, TypeFlag } from "../../facts/flags.ts";
import { itemCount } from "./layout.ts";

/** Where the dict pointer is in the bytes; null if it is not there. A negative offset counts from the end. */
function offsetOfDict(object: Obj): number | null {
  const { type } = object;
  if (type.isBuiltin || type.has(TypeFlag.MANAGED_DICT)) return null;
  const { dictoffset, basicsize, itemsize } = type.layout;
  const end = (): number =>
    alignUp(basicsize + (itemsize && Math.abs(itemCount(object)) * itemsize), currentProfile().sizes.pointer);
  const offset = dictoffset < 0 ? end() + dictoffset : dictoffset;
  if (dictoffset === -1) {
    const fix = "Give it Py_TPFLAGS_MANAGED_DICT and Py_TPFLAGS_HAVE_GC, or list the base that has the dict first.";
    throw crash(
      "out-of-bounds",
      `'${type.tp_name}' has the dict offset of a base with a managed dict, but no such dict`,
      type,
      { fix },
    );
  }
  return isInBytes(object, offset) ? offset : null;
}

/** The dict, if it has been made. */
export function existingDict(object: Obj): DictObj | null {
  const offset = offsetOfDict(object);
  if (offset === null) return object.dict;
  const dict = object.memory?.readPointerTo(offset, DictObj, "the dict pointer");
  return dict ? use(dict) as DictObj : null;
}

function replaceInstanceDict(object: Obj, dict: DictObj | null): void {
  const offset = offsetOfDict(object);
  if (offset === null) return put(object, "dict", dict);
  const old = existingDict(object);
  if (old || dict) memoryOf(object).writePointer(offset, dict && own(dict));
  if (old) release(old);
}

export function clearInstanceDict(object: Obj): void {
  if (!object.hasBuiltinDict || offsetOfDict(object) !== null) replaceInstanceDict(object, null);
}

export function traverseInstanceDict(object: Obj, visit: Visit): void {
  const dict = offsetOfDict(object) === null ? traverseManagedDict(object, visit) : existingDict(object);
  if (dict) visit(dict);
}

/** Whether CPython keeps this type's attributes in the instance, until its dict is asked for. */
export function hasInlineValues(type: TypeObj): boolean {
  const { policies, layouts } = currentProfile();
  if (!type.has(TypeFlag.MANAGED_DICT) || !type.home) return false;
  if (policies.inlineValuesNeedObjectNew) return type.slots.tp_new === objectType.slots.tp_new;
  return !type.tp_itemsize && (policies.inlineValuesAfterFields || type.tp_basicsize === layouts.object.basicsize);
}

/** The dict in which to set an attribute, made on first use; null if the type gives it none. */
export function instanceDict(object: Obj): DictObj | null {
  const { type } = object;
  const existing = existingDict(object);
  if (existing || !type.layout.dictoffset) return existing;
  const dict = new DictObj();
  if (type.home && type.has(TypeFlag.MANAGED_DICT)) dict.entries.sharedKeys = type.sharedKeys ??= new Set();
  if (hasInlineValues(type)) {
    dict.isInline = true;
    dict.entries.trackWhenNeeded = null;
    untrack(dict);
  }
  replaceInstanceDict(object, dict);
  return dict;
}

/** `PyObject_GenericGetDict`. */
export function getInstanceDict(object: Obj): Obj {
  const dict = instanceDict(object);
  if (!dict) throw error("AttributeError", "This object has no __dict__");
  if (dict.isInline) track(dict);
  dict.isInline = false;
  return dict.shownAs ?? dict;
}

export function setInstanceDict(object: Obj, value: Obj | null): void {
  getInstanceDict(object);
  if (value && !(value instanceof DictObj)) {
    throw typeError(`__dict__ must be set to a dictionary, not a '${value.type.tp_name}'`);
  }
  replaceInstanceDict(object, value);
}

/** `PyObject_GenericSetDict`. */
export function setGenericDict(object: Obj, value: Obj): void {
  const staysInline = currentProfile().policies.setDictMissesInlineValues &&
    object.type.privateFlags & PrivateFlag.INLINE_VALUES;
  if (!staysInline || !(value instanceof DictObj)) return setInstanceDict(object, value);
  getInstanceDict(object);
  if (value !== object.dict) put(object.dict!, "shownAs", value);
}
