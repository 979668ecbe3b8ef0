// Calling objects, and making functions.
import { filled } from "../behaviour/builtins/sequences.ts";
import { attributeName, getAttribute } from "../behaviour/protocols/attributes.ts";
import { asVector, call, fromVector, storedVectorcall } from "../behaviour/protocols/call.ts";
import { keywordsOf } from "../behaviour/slots/adapters.ts";
import { newFunction } from "../behaviour/types/methods.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { guarded, newReference } from "../core/gate.ts";
import { FunctionObj } from "../core/objects/callables.ts";
import type { Keywords, Obj } from "../core/objects/object.ts";
import { DictObj, EMPTY_TUPLE, StrObj, TupleObj } from "../core/objects/values.ts";
import { use, useAs, useNumber, useOptional, useType } from "../core/use.ts";
import { MethodFlag } from "../facts/flags.ts";
import type { PyMethodDef, PyObject } from "../facts/structs.ts";
import { checked, useObjects } from "./containers.ts";

/** Says that a callee may borrow the slot before `args`. C uses the top bit, which JavaScript's `|` would lose. */
export const PY_VECTORCALL_ARGUMENTS_OFFSET: number = 1 << 30;

function useTuple(args: PyObject): readonly Obj[] {
  return filled(useAs(args, TupleObj, "a tuple"));
}

function useKeywords(kwargs: PyObject | null): Keywords {
  const keywords = useOptional(kwargs) && keywordsOf(useAs(kwargs, DictObj, "a dict"));
  return keywords?.size ? keywords : null;
}

/** C ends a variable list with NULL, which may be left out here. */
function untilNull(args: readonly (PyObject | null)[]): Obj[] {
  const end = args.indexOf(null);
  return useObjects(args, end < 0 ? args.length : end);
}

function useVector(args: unknown, nargsf: number, kwnames: PyObject | null): [Obj[], Keywords] {
  const count = PyVectorcall_NARGS(nargsf);
  const names = kwnames ? useTuple(kwnames).map((name) => useAs(name, StrObj, "a str")) : [];
  return fromVector(useObjects(args, count + names.length), count, useOptional(kwnames));
}

function callMethod(self: unknown, name: PyObject, args: readonly Obj[], keywords: Keywords = null): Obj {
  return call(getAttribute(use(self), attributeName(use(name))), args, keywords);
}

/** `callable(object)`. */
export function PyCallable_Check(object: PyObject | null): number {
  return Number(useOptional(object)?.type.slots.tp_call !== undefined);
}

/** `callable(*args, **kwargs)`, for a tuple, and a dict or null. New reference. */
export function PyObject_Call(callable: PyObject, args: PyObject, kwargs: PyObject | null): PyObject | null {
  return newReference(() => call(use(callable), useTuple(args), useKeywords(kwargs)));
}

/** `callable(*args)`, for a tuple or null. New reference. */
export function PyObject_CallObject(callable: PyObject, args: PyObject | null): PyObject | null {
  return newReference(() => {
    const given = useOptional(args) ?? EMPTY_TUPLE;
    if (!(given instanceof TupleObj)) throw typeError("argument list must be a tuple");
    return call(use(callable), filled(given));
  });
}

/** `callable()`. New reference. */
export function PyObject_CallNoArgs(callable: PyObject): PyObject | null {
  return newReference(() => call(use(callable), []));
}

/** `callable(arg)`. New reference. */
export function PyObject_CallOneArg(callable: PyObject, arg: PyObject): PyObject | null {
  return newReference(() => call(use(callable), [use(arg)]));
}

/** Calls with the arguments up to the first null. New reference. */
export function PyObject_CallFunctionObjArgs(callable: PyObject, ...args: (PyObject | null)[]): PyObject | null {
  return newReference(() => call(use(callable), untilNull(args)));
}

/** Calls a method with the arguments up to the first null. New reference. */
export function PyObject_CallMethodObjArgs(
  object: PyObject,
  name: PyObject,
  ...args: (PyObject | null)[]
): PyObject | null {
  return newReference(() => callMethod(object, name, untilNull(args)));
}

/** `object.name()`. New reference. */
export function PyObject_CallMethodNoArgs(object: PyObject, name: PyObject): PyObject | null {
  return newReference(() => callMethod(object, name, []));
}

/** `object.name(arg)`. New reference. */
export function PyObject_CallMethodOneArg(object: PyObject, name: PyObject, arg: PyObject): PyObject | null {
  return newReference(() => callMethod(object, name, [use(arg)]));
}

/** The number of positional arguments, without `PY_VECTORCALL_ARGUMENTS_OFFSET`. */
export function PyVectorcall_NARGS(nargsf: number): number {
  return useNumber(nargsf) & ~PY_VECTORCALL_ARGUMENTS_OFFSET;
}

/** Calls with an array, where the values for the tuple `kwnames` follow the positional ones. New reference. */
export function PyObject_Vectorcall(
  callable: PyObject,
  args: readonly PyObject[] | null,
  nargsf: number,
  kwnames: PyObject | null,
): PyObject | null {
  return newReference(() => call(use(callable), ...useVector(args, nargsf, kwnames)));
}

/** Calls with an array, and a dict or null. New reference. */
export function PyObject_VectorcallDict(
  callable: PyObject,
  args: readonly PyObject[] | null,
  nargsf: number,
  kwargs: PyObject | null,
): PyObject | null {
  return newReference(() => call(use(callable), useObjects(args, PyVectorcall_NARGS(nargsf)), useKeywords(kwargs)));
}

/** Calls a method of `args[0]`, which counts towards `nargsf`. New reference. */
export function PyObject_VectorcallMethod(
  name: PyObject,
  args: readonly PyObject[],
  nargsf: number,
  kwnames: PyObject | null,
): PyObject | null {
  return newReference(() => {
    const [[self, ...rest], keywords] = useVector(args, nargsf, kwnames);
    return callMethod(self, name, rest, keywords);
  });
}

/** A `tp_call` that passes the call on to the instance's vectorcall function. New reference. */
export function PyVectorcall_Call(callable: PyObject, args: PyObject, kwargs: PyObject | null): PyObject | null {
  return newReference(() => {
    const [target, positional, keywords] = [use(callable), useTuple(args), useKeywords(kwargs)];
    if (target instanceof FunctionObj) return call(target, positional, keywords);
    const vectorcall = storedVectorcall(target);
    if (!vectorcall) throw typeError(`'${target.type.tp_name}' object does not support vectorcall`);
    const [values, names] = asVector(positional, keywords);
    return vectorcall(target, values, positional.length, names);
  });
}

/** Makes a function. `module` is its `__module__`, and `definingClass` goes with `METH_METHOD`. New reference. */
export function PyCMethod_New(
  def: PyMethodDef,
  self: PyObject | null,
  module: PyObject | null,
  definingClass: PyObject | null,
): PyObject | null {
  return newReference(() => {
    if (typeof def !== "object" || !def) {
      throw crash("bad-argument", `expected a PyMethodDef, got ${describeValue(def)}`);
    }
    const owner = definingClass ? useType(definingClass) : null;
    if (owner && !((def.ml_flags ?? 0) & MethodFlag.METHOD)) {
      throw error("SystemError", "attempting to create PyCFunction with class but no METH_METHOD flag");
    }
    return newFunction(def, useOptional(self), useOptional(module), owner);
  });
}

/** Makes a function whose `__module__` is `module`. New reference. */
export function PyCFunction_NewEx(def: PyMethodDef, self: PyObject | null, module: PyObject | null): PyObject | null {
  return PyCMethod_New(def, self, module, null);
}

/** Makes a function that is passed `self`. New reference. */
export function PyCFunction_New(def: PyMethodDef, self: PyObject | null): PyObject | null {
  return PyCMethod_New(def, self, null, null);
}

/** 1 for a built-in function or method. */
export function PyCFunction_Check(object: PyObject): number {
  return Number(use(object) instanceof FunctionObj);
}

/** The `self` that a built-in function is passed, which may be null. Borrowed reference. */
export function PyCFunction_GetSelf(callable: PyObject): PyObject | null {
  return guarded(null, () => {
    const { method, self } = checked(callable, FunctionObj);
    return method.flags & MethodFlag.STATIC ? null : self;
  });
}

/** A built-in function's `METH_*` flags. */
export function PyCFunction_GetFlags(callable: PyObject): number {
  return guarded(-1, () => checked(callable, FunctionObj).method.flags);
}
