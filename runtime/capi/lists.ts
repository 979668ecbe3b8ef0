// Lists.
import { extend, filled, insertItem, replaceItems, reverseList, sortList } from "../behaviour/builtins/sequences.ts";
import { itemAt } from "../behaviour/builtins/slices.ts";
import { typeError } from "../core/errors/raise.ts";
import { guarded, newReference, status } from "../core/gate.ts";
import { listType } from "../core/objects/builtin_types.ts";
import { ListObj, tuple } from "../core/objects/values.ts";
import { use, useAs, useNumber, useOptional } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";
import {
  asListOrTuple,
  checked,
  clamped,
  emptyItems,
  setCheckedItem,
  setUncheckedItem,
  stolen,
  uncheckedItem,
} from "./containers.ts";

/** 1 for a list, or an instance of a subclass. */
export function PyList_Check(object: PyObject): number {
  return Number(use(object) instanceof ListObj);
}

/** 1 for a list, but not for an instance of a subclass. */
export function PyList_CheckExact(object: PyObject): number {
  return Number(use(object).type === listType);
}

/** Makes a list whose items are still to be set. New reference. */
export function PyList_New(size: number): PyObject | null {
  return newReference(() => new ListObj(emptyItems(useNumber(size))));
}

/** A list's length. */
export function PyList_Size(list: PyObject): number {
  return guarded(-1, () => checked(list, ListObj).items.length);
}

/** The length of what must be a list. */
export function PyList_GET_SIZE(list: PyObject): number {
  return useAs(list, ListObj, "a list").items.length;
}

/** A list's item; a negative index is out of range. Borrowed reference. */
export function PyList_GetItem(list: PyObject, index: number): PyObject | null {
  return guarded(null, () => itemAt(checked(list, ListObj).items, useNumber(index), "list index") ?? null);
}

/** A list's item; a negative index is out of range. New reference. */
export function PyList_GetItemRef(list: PyObject, index: number): PyObject | null {
  return newReference(() => {
    const source = use(list);
    if (!(source instanceof ListObj)) throw typeError("expected a list");
    return itemAt(source.items, useNumber(index), "list index") ?? uncheckedItem(source, useNumber(index));
  });
}

/** An item of what must be a list, at an index that must exist. Borrowed reference. */
export function PyList_GET_ITEM(list: PyObject, index: number): PyObject {
  return uncheckedItem(useAs(list, ListObj, "a list"), useNumber(index));
}

/** Replaces a list's item. Steals the reference to `item`, even if it fails. */
export function PyList_SetItem(list: PyObject, index: number, item: PyObject | null): number {
  return status(() => {
    const value = stolen(item);
    setCheckedItem(checked(list, ListObj), useNumber(index), value, "list");
  });
}

/** Fills in a new list, without releasing what was there. Steals the reference to `item`. */
export function PyList_SET_ITEM(list: PyObject, index: number, item: PyObject | null): void {
  setUncheckedItem(useAs(list, ListObj, "a list"), useNumber(index), useOptional(item));
}

/** `list.append(item)`. The caller keeps its reference. */
export function PyList_Append(list: PyObject, item: PyObject): number {
  return status(() => insertItem(checked(list, ListObj), Infinity, use(item)));
}

/** `list.insert(index, item)`. The caller keeps its reference. */
export function PyList_Insert(list: PyObject, index: number, item: PyObject): number {
  return status(() => insertItem(checked(list, ListObj), useNumber(index), use(item)));
}

/** `list.extend(iterable)`. */
export function PyList_Extend(list: PyObject, iterable: PyObject): number {
  return status(() => extend(checked(list, ListObj), use(iterable)));
}

/** `list.clear()`. */
export function PyList_Clear(list: PyObject): number {
  return status(() => checked(list, ListObj).clear());
}

/** `list[low:high]`, without counting from the end. New reference. */
export function PyList_GetSlice(list: PyObject, low: number, high: number): PyObject | null {
  return newReference(() =>
    new ListObj(checked(list, ListObj).items.slice(...clamped(useNumber(low), useNumber(high))))
  );
}

/** `list[low:high] = items`, without counting from the end. Null deletes. */
export function PyList_SetSlice(list: PyObject, low: number, high: number, items: PyObject | null): number {
  return status(() => {
    const target = checked(list, ListObj);
    const source = useOptional(items);
    replaceItems(
      target,
      ...clamped(useNumber(low), useNumber(high)),
      source ? filled(asListOrTuple(source, "can only assign an iterable")).slice() : [],
    );
  });
}

/** `list.sort()`. */
export function PyList_Sort(list: PyObject): number {
  return status(() => sortList(checked(list, ListObj)));
}

/** `list.reverse()`. */
export function PyList_Reverse(list: PyObject): number {
  return status(() => reverseList(checked(list, ListObj)));
}

/** `tuple(list)`. New reference. */
export function PyList_AsTuple(list: PyObject): PyObject | null {
  return newReference(() => tuple([...filled(checked(list, ListObj))]));
}
