// Bound methods.
import { boundMethod, isBoundMethod, type MethodObj } from "../behaviour/builtins/method.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { badInternalCall } from "../core/errors/raise.ts";
import { guarded, newReference } from "../core/gate.ts";
import { use } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";

function partsOf(method: PyObject, isChecked: boolean): MethodObj["fields"] {
  const given = use(method);
  if (isBoundMethod(given)) return given.fields;
  throw isChecked ? badInternalCall() : crash("bad-argument", `expected a method, got ${describeValue(given)}`);
}

/** Binds a callable to its first argument. New reference. */
export function PyMethod_New(callable: PyObject, self: PyObject): PyObject | null {
  return newReference(() => {
    if (self === null) throw badInternalCall();
    return boundMethod(use(callable), use(self));
  });
}

/** 1 for a bound method. */
export function PyMethod_Check(object: PyObject): number {
  return Number(isBoundMethod(use(object)));
}

/** The callable of a bound method. Borrowed reference. */
export function PyMethod_Function(method: PyObject): PyObject | null {
  return guarded(null, () => partsOf(method, true).__func__);
}

/** The callable of what must be a bound method. Borrowed reference. */
export function PyMethod_GET_FUNCTION(method: PyObject): PyObject {
  return partsOf(method, false).__func__;
}

/** The first argument of a bound method. Borrowed reference. */
export function PyMethod_Self(method: PyObject): PyObject | null {
  return guarded(null, () => partsOf(method, true).__self__);
}

/** The first argument of what must be a bound method. Borrowed reference. */
export function PyMethod_GET_SELF(method: PyObject): PyObject {
  return partsOf(method, false).__self__;
}
