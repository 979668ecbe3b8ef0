// Exception classes and instances.
import { call } from "../behaviour/protocols/call.ts";
import { isExceptionClass } from "../behaviour/protocols/exceptions.ts";
import { badInternalCall, error, typeError } from "../core/errors/raise.ts";
import { newReference, status } from "../core/gate.ts";
import { put, scoped } from "../core/lifetime/counts.ts";
import { own, takeOver } from "../core/lifetime/ownership.ts";
import { typeType } from "../core/objects/builtin_types.ts";
import { ExceptionObj, exceptionTypes } from "../core/objects/exception.ts";
import { DictObj, None, str, tuple, TupleObj } from "../core/objects/values.ts";
import { use, useAs, useOptional, useOptionalString, useString, useType } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";

function useException(value: unknown): ExceptionObj {
  return useAs(value, ExceptionObj, "an exception");
}

function stolenLink(value: PyObject | null): ExceptionObj | null {
  return value === null || value === None ? null : takeOver(useException(value));
}

/** Makes the exception class `module.Name`. `base` is a class, a tuple, or null for `Exception`. New reference. */
export function PyErr_NewException(name: string, base: PyObject | null, dict: PyObject | null): PyObject | null {
  return PyErr_NewExceptionWithDoc(name, null, base, dict);
}

/** `PyErr_NewException` with a docstring. New reference. */
export function PyErr_NewExceptionWithDoc(
  name: string,
  doc: string | null,
  base: PyObject | null,
  dict: PyObject | null,
): PyObject | null {
  return newReference(() => {
    const [fullName, text] = [useString(name), useOptionalString(doc)];
    const [bases, namespace] = [useOptional(base) ?? exceptionTypes.Exception, useOptional(dict) ?? new DictObj()];
    const dot = fullName.lastIndexOf(".");
    if (dot < 0) throw error("SystemError", "PyErr_NewException: name must be module.class");
    if (!(namespace instanceof DictObj)) throw badInternalCall();
    if (text !== null) namespace.entries.set("__doc__", str(text));
    if (!namespace.entries.has("__module__")) namespace.entries.set("__module__", str(fullName.slice(0, dot)));
    return call(typeType, [
      str(fullName.slice(dot + 1)),
      bases instanceof TupleObj ? bases : tuple([bases]),
      namespace,
    ]);
  });
}

/** 1 for `BaseException` or a subclass. */
export function PyExceptionClass_Check(object: PyObject): number {
  return Number(isExceptionClass(use(object)));
}

/** An exception class's `tp_name`. */
export function PyExceptionClass_Name(type: PyObject): string {
  return useType(type).tp_name;
}

/** 1 for an exception. */
export function PyExceptionInstance_Check(object: PyObject): number {
  return Number(use(object) instanceof ExceptionObj);
}

/** An exception's class. Borrowed reference. */
export function PyExceptionInstance_Class(exception: PyObject): PyObject {
  return use(exception).type;
}

/** An exception's `__cause__`, or null. New reference. */
export function PyException_GetCause(exception: PyObject): PyObject | null {
  const { cause } = useException(exception);
  return cause && own(cause);
}

/** Sets an exception's `__cause__`, or clears it for null. Steals the reference to `cause`. */
export function PyException_SetCause(exception: PyObject, cause: PyObject | null): void {
  scoped(() => useException(exception).setCause(stolenLink(cause)));
}

/** An exception's `__context__`, or null. New reference. */
export function PyException_GetContext(exception: PyObject): PyObject | null {
  const { context } = useException(exception);
  return context && own(context);
}

/** Sets an exception's `__context__`, or clears it for null. Steals the reference to `context`. */
export function PyException_SetContext(exception: PyObject, context: PyObject | null): void {
  scoped(() => put(useException(exception), "context", stolenLink(context)));
}

/** An exception's `args`. New reference. */
export function PyException_GetArgs(exception: PyObject): PyObject {
  return own(useException(exception).argsTuple);
}

/** Sets an exception's `args` to a tuple. The caller keeps its reference. */
export function PyException_SetArgs(exception: PyObject, args: PyObject): void {
  put(useException(exception), "argsTuple", useAs(args, TupleObj, "a tuple"));
}

/** An exception's traceback, which is always null, as no Python code runs. New reference. */
export function PyException_GetTraceback(exception: PyObject): PyObject | null {
  useException(exception);
  return null;
}

/** Sets `__traceback__`. There are no traceback objects here, so only `None` is taken. */
export function PyException_SetTraceback(exception: PyObject, traceback: PyObject): number {
  useException(exception);
  return status(() => {
    if (use(traceback) !== None) throw typeError("__traceback__ must be a traceback or None");
  });
}
