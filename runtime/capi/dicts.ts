// Dicts.
import { keysOf, pairsOf } from "../behaviour/builtins/dict.ts";
import { getAttribute } from "../behaviour/protocols/attributes.ts";
import {
  type AnyDict,
  dictGet,
  dictPop,
  dictSet,
  dictUpdate,
  isAnyDict,
  keyError,
} from "../behaviour/protocols/dict.ts";
import { itemsOf } from "../behaviour/protocols/iteration.ts";
import { typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import { scoped } from "../core/lifetime/counts.ts";
import { own } from "../core/lifetime/ownership.ts";
import { dictType, mappingProxyType } from "../core/objects/builtin_types.ts";
import { FrozenDictObj } from "../core/objects/collections.ts";
import { Obj } from "../core/objects/object.ts";
import { DictObj, ListObj, RecordObj, SequenceObj, str } from "../core/objects/values.ts";
import { use, useAs, useNumber, useString } from "../core/use.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { checked, ignoringErrors, storeFound } from "./containers.ts";
import { store } from "./out.ts";

/** For the functions that only read, which take a frozendict too. */
function asAnyDict(object: PyObject): AnyDict {
  const given = use(object);
  return given instanceof FrozenDictObj ? given : checked(given, DictObj);
}

function asDict(object: PyObject, change = "assignment"): DictObj {
  if (use(object) instanceof FrozenDictObj) throw typeError(`frozendict object does not support item ${change}`);
  return checked(object, DictObj);
}

/** 1 for a dict, or an instance of a subclass. */
export function PyDict_Check(object: PyObject): number {
  return Number(use(object) instanceof DictObj);
}

/** 1 for a dict, but not for an instance of a subclass. */
export function PyDict_CheckExact(object: PyObject): number {
  return Number(use(object).type === dictType);
}

/** Makes an empty dict. New reference. */
export function PyDict_New(): PyObject | null {
  return newReference(() => new DictObj());
}

/** A read-only view of a dict; of any other mapping, a read-only copy. New reference. */
export function PyDictProxy_New(mapping: PyObject): PyObject | null {
  return newReference(() => {
    const source = use(mapping);
    if (!source.type.slots.mp_subscript || source instanceof SequenceObj) {
      throw typeError(`mappingproxy() argument must be a mapping, not ${source.type.tp_name}`);
    }
    return new RecordObj(mappingProxyType, {
      mapping: source instanceof DictObj ? source : dictUpdate(new DictObj(), source),
    });
  });
}

/** A dict's length. */
export function PyDict_Size(dict: PyObject): number {
  return guarded(-1, () => asAnyDict(dict).entries.size);
}

/** The length of what must be a dict. */
export function PyDict_GET_SIZE(dict: PyObject): number {
  const given = use(dict);
  return (isAnyDict(given) ? given : useAs(given, DictObj, "a dict")).entries.size;
}

/** Empties a dict, and ignores any other object. */
export function PyDict_Clear(dict: PyObject): void {
  const target = use(dict);
  if (target instanceof DictObj) target.entries.clear();
}

/** `dict.copy()`. New reference. */
export function PyDict_Copy(dict: PyObject): PyObject | null {
  return newReference(() => dictUpdate(new DictObj(), checked(dict, DictObj)));
}

/** `key in dict`. */
export function PyDict_Contains(dict: PyObject, key: PyObject): number {
  return predicate(() => dictGet(asAnyDict(dict), use(key)) !== undefined);
}

/** `key in dict`, for a C string. */
export function PyDict_ContainsString(dict: PyObject, key: string): number {
  return predicate(() => asAnyDict(dict).entries.has(useString(key)));
}

/** A key's value, or null. An exception is only reported as unraisable. Borrowed reference. */
export function PyDict_GetItem(dict: PyObject, key: PyObject): PyObject | null {
  const source = use(dict);
  return isAnyDict(source) ? ignoringErrors(null, () => dictGet(source, use(key)) ?? null) : null;
}

/** A C string's value, or null, with no exception. Borrowed reference. */
export function PyDict_GetItemString(dict: PyObject, key: string): PyObject | null {
  return scoped(() => PyDict_GetItem(dict, str(useString(key))));
}

/** A key's value, or null with no exception if it is missing. Borrowed reference. */
export function PyDict_GetItemWithError(dict: PyObject, key: PyObject): PyObject | null {
  return guarded(null, () => dictGet(asAnyDict(dict), use(key)) ?? null);
}

/** 1 if the key is there, and its value is then stored. New reference. */
export function PyDict_GetItemRef(dict: PyObject, key: PyObject, result: Box<PyObject | null>): number {
  store(result, null);
  return storeFound(result, () => dictGet(asAnyDict(dict), use(key)));
}

/** `PyDict_GetItemRef` for a C string. New reference. */
export function PyDict_GetItemStringRef(dict: PyObject, key: string, result: Box<PyObject | null>): number {
  return scoped(() => PyDict_GetItemRef(dict, str(useString(key)), result));
}

/** `dict[key] = value`. The caller keeps its references. */
export function PyDict_SetItem(dict: PyObject, key: PyObject, value: PyObject): number {
  return status(() => dictSet(asDict(dict), use(key), use(value)));
}

/** `dict[key] = value`, for a C string. The caller keeps its reference. */
export function PyDict_SetItemString(dict: PyObject, key: string, value: PyObject): number {
  return status(() => asDict(dict).entries.set(useString(key), use(value)));
}

/** `del dict[key]`. */
export function PyDict_DelItem(dict: PyObject, key: PyObject): number {
  return status(() => {
    if (!dictPop(asDict(dict, "deletion"), use(key))) throw keyError(use(key));
  });
}

/** `del dict[key]`, for a C string. */
export function PyDict_DelItemString(dict: PyObject, key: string): number {
  return scoped(() => PyDict_DelItem(dict, str(useString(key))));
}

/** Removes a key. 1 if it was there, and its value is then stored unless `result` is null. New reference. */
export function PyDict_Pop(dict: PyObject, key: PyObject, result: Box<PyObject | null> | null): number {
  return storeFound(result, () => asDict(dict, "deletion").entries.size ? dictPop(asDict(dict), use(key)) : null);
}

/** `PyDict_Pop` for a C string. New reference. */
export function PyDict_PopString(dict: PyObject, key: string, result: Box<PyObject | null> | null): number {
  return scoped(() => PyDict_Pop(dict, str(useString(key)), result));
}

function setDefault(dict: DictObj, key: Obj, fallback: Obj): { value: Obj; wasThere: boolean } {
  const found = dictGet(dict, key);
  if (!found) dictSet(dict, key, fallback);
  return { value: found ?? fallback, wasThere: found !== undefined };
}

/** `dict.setdefault(key, fallback)`. Borrowed reference. */
export function PyDict_SetDefault(dict: PyObject, key: PyObject, fallback: PyObject): PyObject | null {
  return guarded(null, () => setDefault(asDict(dict), use(key), use(fallback)).value);
}

/** `dict.setdefault`. 1 if the key was there. Stores its value unless `result` is null. New reference. */
export function PyDict_SetDefaultRef(
  dict: PyObject,
  key: PyObject,
  fallback: PyObject,
  result: Box<PyObject | null> | null,
): number {
  if (result) store(result, null);
  return predicate(() => {
    const { value, wasThere } = setDefault(asDict(dict), use(key), use(fallback));
    if (result) store(result, own(value));
    return wasThere;
  });
}

/** A list of the keys. New reference. */
export function PyDict_Keys(dict: PyObject): PyObject | null {
  return newReference(() => new ListObj(keysOf(asAnyDict(dict))));
}

/** A list of the values. New reference. */
export function PyDict_Values(dict: PyObject): PyObject | null {
  return newReference(() => new ListObj([...asAnyDict(dict).entries.values()]));
}

/** A list of `(key, value)` tuples. New reference. */
export function PyDict_Items(dict: PyObject): PyObject | null {
  return newReference(() => new ListObj(pairsOf(asAnyDict(dict))));
}

/** Where each loop has got to, so that a step does not count from the start again. */
const cursors = new WeakMap<
  Box<number>,
  { dict: AnyDict; index: number; entries: Iterator<[string | Obj, Obj], undefined> }
>();

function nextEntry(dict: AnyDict, position: Box<number>): [string | Obj, Obj] | undefined {
  const index = useNumber(position?.value);
  if (index < 0 || index >= dict.entries.size) return undefined;
  let cursor = cursors.get(position);
  if (cursor?.dict !== dict || cursor.index > index) {
    cursors.set(position, cursor = { dict, index: 0, entries: dict.entries.entries() });
  }
  for (; cursor.index < index; cursor.index++) cursor.entries.next();
  position.value = ++cursor.index;
  return cursor.entries.next().value;
}

/** Stores the next key and value, or gives 0 at the end. `position` starts as `box(0)`. Borrowed reference. */
export function PyDict_Next(
  dict: PyObject,
  position: Box<number>,
  key: Box<PyObject | null> | null,
  value: Box<PyObject | null> | null,
): number {
  const source = use(dict);
  const entry = isAnyDict(source) && nextEntry(source, position);
  if (!entry) return 0;
  // The key is borrowed, so the dict must keep the object.
  const [stored] = entry;
  if (key) {
    store(
      key,
      typeof stored === "string" ? scoped(() => source.entries.keepKey(stored, source.keyObject(stored))) : stored,
    );
  }
  if (value) store(value, entry[1]);
  return 1;
}

function merge(target: DictObj, source: DictObj, overrides: number): void {
  for (const [key, value] of [...source.entries]) {
    (overrides ? dictSet : setDefault)(target, source.keyObject(key), value);
  }
}
/** Unlike `dict.update`, `PyDict_Merge` takes no iterable of pairs. */
function entriesOf(mapping: Obj): DictObj {
  if (mapping instanceof DictObj) return mapping;
  getAttribute(mapping, "keys");
  return dictUpdate(new DictObj(), mapping);
}

/** Adds a mapping's entries; those whose keys are there already, only if `overrides`. */
export function PyDict_Merge(dict: PyObject, mapping: PyObject, overrides: number): number {
  return status(() => merge(asDict(dict), entriesOf(use(mapping)), useNumber(overrides)));
}

/** Adds all of a mapping's entries. */
export function PyDict_Update(dict: PyObject, mapping: PyObject): number {
  return PyDict_Merge(dict, mapping, 1);
}

/** Adds an iterable's pairs; those whose keys are there already, only if `overrides`. */
export function PyDict_MergeFromSeq2(dict: PyObject, pairs: PyObject, overrides: number): number {
  return status(() => {
    const target = useAs(dict, DictObj, "a dict");
    const items = itemsOf(use(pairs), false);
    const all = dictUpdate(new DictObj(), new ListObj(items));
    if (useNumber(overrides)) return merge(target, all, 1);
    for (const [key, value] of items.map((each) => itemsOf(each))) setDefault(target, key, value);
  });
}
