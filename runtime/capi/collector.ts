// The cycle collector: tracking, finalizers and managed dicts.
import { revivedByFinalizer } from "../behaviour/instances/destroy.ts";
import { clearInstanceDict } from "../behaviour/instances/dict.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { guarded } from "../core/gate.ts";
import { collect, finalize } from "../core/lifetime/collect.ts";
import { isTracked, track, untrack } from "../core/lifetime/tracking.ts";
import { auditTracking } from "../core/lifetime/traversal_audit.ts";
import { traverseManagedDict } from "../core/objects/values.ts";
import { currentInterpreter } from "../core/state/thread.ts";
import { use, useType } from "../core/use.ts";
import { TypeFlag } from "../facts/flags.ts";
import type { PyObject, visitproc } from "../facts/structs.ts";
import { withGcHeader } from "./containers.ts";

/** Lets the collector see an object. It must not be tracked already. */
export function PyObject_GC_Track(object: PyObject): void {
  const used = withGcHeader(object, true, "PyObject_GC_Track");
  if (isTracked(used)) {
    const fix = "Track only what PyObject_GC_New made, or what was untracked: tp_alloc tracks its object itself.";
    throw crash("bad-argument", `${describeValue(used)} is tracked already`, null, { fix });
  }
  auditTracking(used);
  track(used);
}

/** Hides an object from the collector, if it is tracked. */
export function PyObject_GC_UnTrack(object: PyObject): void {
  untrack(withGcHeader(object, true, "PyObject_GC_UnTrack"));
}

/** 1 if the collector looks after this object. It asks `tp_is_gc`, if the type has one. */
export function PyObject_IS_GC(object: PyObject): number {
  const used = use(object);
  return Number(used.type.has(TypeFlag.HAVE_GC) && (used.type.slots.tp_is_gc?.(used) ?? true));
}

/** 1 if the collector sees this object now. */
export function PyObject_GC_IsTracked(object: PyObject): number {
  return PyObject_IS_GC(object) && Number(isTracked(use(object)));
}

/** 1 if the collector looks after this object, and its finalizer has run. */
export function PyObject_GC_IsFinalized(object: PyObject): number {
  return PyObject_IS_GC(object) && Number(use(object).extras?.isFinalized ?? false);
}

/** 1 if a type has `Py_TPFLAGS_HAVE_GC`. */
export function PyType_IS_GC(type: PyObject): number {
  return Number(useType(type).has(TypeFlag.HAVE_GC));
}

/** Runs a full collection unless the collector is disabled, and gives the number of unreachable objects. */
export function PyGC_Collect(): number {
  return currentInterpreter().isCollectorEnabled ? guarded(0, collect) : 0;
}

/** Calls `tp_finalize`. For an object that the collector looks after, that happens once. */
export function PyObject_CallFinalizer(object: PyObject): void {
  finalize(use(object));
}

/** Calls `tp_finalize` from `tp_dealloc`. Returns -1 if that revived the object, which must then not be freed. */
export function PyObject_CallFinalizerFromDealloc(object: PyObject): number {
  return revivedByFinalizer(use(object)) ? -1 : 0;
}

/** For a `tp_traverse`: visits the dict of an instance of a type with `Py_TPFLAGS_MANAGED_DICT`. */
export function PyObject_VisitManagedDict(object: PyObject, visit: visitproc, arg?: unknown): number {
  const used = use(object);
  let result = 0;
  if (used.type.has(TypeFlag.MANAGED_DICT)) traverseManagedDict(used, (held) => result ||= visit(held, arg));
  return result;
}

/** For a `tp_clear` and a `tp_dealloc`: releases that dict. */
export function PyObject_ClearManagedDict(object: PyObject): void {
  const used = use(object);
  if (used.type.has(TypeFlag.MANAGED_DICT)) clearInstanceDict(used);
}

function enableCollector(enabled: boolean): number {
  const before = PyGC_IsEnabled();
  currentInterpreter().isCollectorEnabled = enabled;
  return before;
}

/** Lets `PyGC_Collect` collect. Gives 1 if it could already. */
export function PyGC_Enable(): number {
  return enableCollector(true);
}

/** Makes `PyGC_Collect` do nothing. Gives 1 if it could collect before. */
export function PyGC_Disable(): number {
  return enableCollector(false);
}

/** 1 unless the collector is disabled. */
export function PyGC_IsEnabled(): number {
  return Number(currentInterpreter().isCollectorEnabled);
}
