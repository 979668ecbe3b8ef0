// Weak references.
import { isProxy, newProxy, newWeakRef } from "../behaviour/builtins/weakref.ts";
import { qualifiedName } from "../behaviour/types/names.ts";
import { describeValue } from "../core/errors/crash.ts";
import { addFinding } from "../core/errors/findings.ts";
import { badInternalCall, typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import * as types from "../core/objects/builtin_types.ts";
import type { Obj } from "../core/objects/object.ts";
import { None } from "../core/objects/values.ts";
import { clearWeakRefs, supportsWeakRefs, WeakRefObj } from "../core/objects/weakref.ts";
import { use, useAs, useOptional, useType } from "../core/use.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { checked, storeFound } from "./containers.ts";
import { store } from "./out.ts";

/** 1 for a weak reference or a proxy. */
export function PyWeakref_Check(object: PyObject): number {
  return Number(use(object) instanceof WeakRefObj);
}

/** 1 for a `weakref.ref`, or an instance of a subclass. */
export function PyWeakref_CheckRef(object: PyObject): number {
  return Number(use(object).type.isSubtypeOf(types.weakRefType));
}

/** 1 for a `weakref.ref` itself. */
export function PyWeakref_CheckRefExact(object: PyObject): number {
  return Number(use(object).type === types.weakRefType);
}

/** 1 for a proxy. */
export function PyWeakref_CheckProxy(object: PyObject): number {
  return Number(isProxy(use(object).type));
}

/** `weakref.ref(object, callback)`; the callback may be null. New reference. */
export function PyWeakref_NewRef(object: PyObject, callback: PyObject | null): PyObject | null {
  return newReference(() => newWeakRef(types.weakRefType, use(object), useOptional(callback)));
}

/** `weakref.proxy(object, callback)`; the callback may be null. New reference. */
export function PyWeakref_NewProxy(object: PyObject, callback: PyObject | null): PyObject | null {
  return newReference(() => newProxy(use(object), useOptional(callback)));
}

function targetOf(reference: PyObject | null): Obj | null {
  const object = useOptional(reference);
  if (object instanceof WeakRefObj) return object.target;
  throw object ? typeError(`expected a weakref, got ${qualifiedName(object.type)}`) : badInternalCall();
}

/** Stores a new reference to the referent and gives 1, or stores null and gives 0 if it is gone. */
export function PyWeakref_GetRef(reference: PyObject, result: Box<PyObject | null>): number {
  store(result, null);
  return storeFound(result, () => targetOf(reference));
}

/** The referent, or `Py_None` if it is gone. Borrowed reference. */
export function PyWeakref_GetObject(reference: PyObject): PyObject | null {
  return guarded(null, () => checked(reference, WeakRefObj).target ?? None);
}

/** `PyWeakref_GetObject` without the check. Borrowed reference. */
export function PyWeakref_GET_OBJECT(reference: PyObject): PyObject {
  return useAs(reference, WeakRefObj, "a weak reference").target ?? None;
}

/** 1 if the referent is gone. */
export function PyWeakref_IsDead(reference: PyObject): number {
  return predicate(() => !targetOf(reference));
}

/** 1 if a type's instances can be weakly referred to. */
export function PyType_SUPPORTS_WEAKREFS(type: PyObject): number {
  return Number(useType(type).layout.weakrefoffset !== 0);
}

/** For a `tp_dealloc`: clears the weak references, and calls their callbacks. Otherwise it sets a SystemError. */
export function PyObject_ClearWeakRefs(object: PyObject): void {
  const used = use(object);
  if (supportsWeakRefs(used) && !used.count) return clearWeakRefs(used);
  const problem = used.count ? "is still alive" : "cannot have weak references";
  addFinding("clear-weakrefs-misused", `PyObject_ClearWeakRefs was called on ${describeValue(used)}, which ${problem}`);
  status(() => {
    throw badInternalCall();
  });
}
