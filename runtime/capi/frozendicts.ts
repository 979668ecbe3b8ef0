// `frozendict`. The `PyDict_` functions that only read take one too.
import { call } from "../behaviour/protocols/call.ts";
import { isAnyDict } from "../behaviour/protocols/dict.ts";
import { newReference } from "../core/gate.ts";
import { dictType, frozenDictType } from "../core/objects/builtin_types.ts";
import { FrozenDictObj } from "../core/objects/collections.ts";
import { use } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";

/** 1 for a `frozendict`, or an instance of a subclass. */
export function PyFrozenDict_Check(object: PyObject): number {
  return Number(use(object) instanceof FrozenDictObj);
}

/** 1 for a `frozendict`, but not for an instance of a subclass. */
export function PyFrozenDict_CheckExact(object: PyObject): number {
  return Number(use(object).type === frozenDictType);
}

/** 1 for a `dict` or a `frozendict`, or an instance of a subclass. */
export function PyAnyDict_Check(object: PyObject): number {
  return Number(isAnyDict(use(object)));
}

/** 1 for a `dict` or a `frozendict`, but not for an instance of a subclass. */
export function PyAnyDict_CheckExact(object: PyObject): number {
  return Number([dictType, frozenDictType].includes(use(object).type));
}

/** `frozendict(source)`; for null, an empty one. New reference. */
export function PyFrozenDict_New(source: PyObject | null): PyObject | null {
  return newReference(() => call(frozenDictType, source === null ? [] : [use(source)]));
}
