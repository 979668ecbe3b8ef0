// Building values from a format, and calling with them.
import { getAttribute } from "../behaviour/protocols/attributes.ts";
import { call } from "../behaviour/protocols/call.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { Raised } from "../core/errors/raised.ts";
import { newReference } from "../core/gate.ts";
import type { Obj } from "../core/objects/object.ts";
import { thread } from "../core/state/thread.ts";
import { useOptional, useString } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";
import { buildArguments, buildValue } from "./formats/build_value.ts";

/** Builds a value. `N` steals its object, even on failure; a null object passes its failure on. New reference. */
export function Py_BuildValue(format: string, ...values: unknown[]): PyObject | null {
  const pending = thread.error;
  return newReference(() => buildValue(format, values, pending));
}

function callBuilt(
  target: PyObject | null,
  callableOf: (target: Obj) => Obj,
  format: string | null,
  values: readonly unknown[],
): PyObject | null {
  const pending = thread.error;
  return newReference(() => {
    const object = useOptional(target);
    if (!object) throw pending ? new Raised(pending) : error("SystemError", "null argument to internal routine");
    return call(callableOf(object), buildArguments(format, values, pending));
  });
}

/** Calls with arguments built as by `Py_BuildValue`; a lone tuple stands for its items. New reference. */
export function PyObject_CallFunction(
  callable: PyObject | null,
  format: string | null,
  ...values: unknown[]
): PyObject | null {
  return callBuilt(callable, (object) => object, format, values);
}

/** Calls a method with arguments built as by `Py_BuildValue`; a lone tuple stands for its items. New reference. */
export function PyObject_CallMethod(
  object: PyObject | null,
  name: string,
  format: string | null,
  ...values: unknown[]
): PyObject | null {
  const methodOf = (self: Obj): Obj => {
    const method = getAttribute(self, useString(name));
    if (!method.type.slots.tp_call) throw typeError(`attribute of type '${method.type.tp_name}' is not callable`);
    return method;
  };
  return callBuilt(object, methodOf, format, values);
}
