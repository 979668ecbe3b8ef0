// `set` and `frozenset`.
import { isFrozenSet, setHas, setPop, setUpdate } from "../behaviour/builtins/set.ts";
import { dictPop, dictSet } from "../behaviour/protocols/dict.ts";
import { badInternalCall } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import { frozenSetType, setType } from "../core/objects/builtin_types.ts";
import { SetObj } from "../core/objects/collections.ts";
import { None } from "../core/objects/values.ts";
import { use, useAs, useOptional } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";
import { checked } from "./containers.ts";

function asMutable(object: PyObject): SetObj {
  const set = checked(object, SetObj);
  if (isFrozenSet(set)) throw badInternalCall();
  return set;
}

/** 1 for a `set`, or an instance of a subclass. */
export function PySet_Check(object: PyObject): number {
  return Number(use(object).type.isSubtypeOf(setType));
}

/** 1 for a `set`, but not for an instance of a subclass. */
export function PySet_CheckExact(object: PyObject): number {
  return Number(use(object).type === setType);
}

/** 1 for a `frozenset`, or an instance of a subclass. */
export function PyFrozenSet_Check(object: PyObject): number {
  return Number(isFrozenSet(use(object)));
}

/** 1 for a `frozenset`, but not for an instance of a subclass. */
export function PyFrozenSet_CheckExact(object: PyObject): number {
  return Number(use(object).type === frozenSetType);
}

/** 1 for a `set` or a `frozenset`, or an instance of a subclass. */
export function PyAnySet_Check(object: PyObject): number {
  return Number(use(object) instanceof SetObj);
}

/** 1 for a `set` or a `frozenset`, but not for an instance of a subclass. */
export function PyAnySet_CheckExact(object: PyObject): number {
  return Number([setType, frozenSetType].includes(use(object).type));
}

/** `set(iterable)`; for null, an empty one. New reference. */
export function PySet_New(iterable: PyObject | null): PyObject | null {
  return newReference(() => setUpdate(new SetObj(setType), useOptional(iterable)));
}

/** `frozenset(iterable)`; for null, an empty one. New reference. */
export function PyFrozenSet_New(iterable: PyObject | null): PyObject | null {
  return newReference(() => setUpdate(new SetObj(frozenSetType), useOptional(iterable)));
}

/** The length of a `set` or a `frozenset`, or -1. */
export function PySet_Size(set: PyObject): number {
  return guarded(-1, () => checked(set, SetObj).entries.size);
}

/** The length of what must be a `set` or a `frozenset`. */
export function PySet_GET_SIZE(set: PyObject): number {
  return useAs(set, SetObj, "a set").entries.size;
}

/** `element in set`: 1, 0 or -1. */
export function PySet_Contains(set: PyObject, element: PyObject): number {
  return predicate(() => setHas(checked(set, SetObj), use(element)));
}

/** Adds to a `set`, or to a `frozenset` that nothing else refers to yet. The caller keeps its reference. */
export function PySet_Add(set: PyObject, element: PyObject): number {
  return status(() => dictSet(use(set).count === 1 ? checked(set, SetObj) : asMutable(set), use(element), None));
}

/** Removes an element of a `set`: 1 if it was there, 0 or -1. */
export function PySet_Discard(set: PyObject, element: PyObject): number {
  return predicate(() => dictPop(asMutable(set), use(element)) !== undefined);
}

/** Removes and gives some element of a `set`. New reference. */
export function PySet_Pop(set: PyObject): PyObject | null {
  return newReference(() => setPop(asMutable(set)));
}

/** Empties a `set`. */
export function PySet_Clear(set: PyObject): number {
  return status(() => asMutable(set).clear());
}
