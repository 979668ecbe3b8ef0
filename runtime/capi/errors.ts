// The error indicator, and warnings. A function that only sets an exception returns null, to end a function with.
import { call } from "../behaviour/protocols/call.ts";
import { instantiateException, isExceptionClass } from "../behaviour/protocols/exceptions.ts";
import { writeUnraisable } from "../core/errors/findings.ts";
import { setError, takeError } from "../core/errors/indicator.ts";
import { badArgument, badInternalCall, error, noMemory, suppressing, warn } from "../core/errors/raise.ts";
import { Raised } from "../core/errors/raised.ts";
import { guarded, status } from "../core/gate.ts";
import { scoped } from "../core/lifetime/counts.ts";
import { own, takeOver } from "../core/lifetime/ownership.ts";
import { ExceptionObj, exceptionTypes } from "../core/objects/exception.ts";
import type { Obj } from "../core/objects/object.ts";
import { None, str, TupleObj } from "../core/objects/values.ts";
import { currentInterpreter, thread } from "../core/state/thread.ts";
import { use, useAs, useNumber, useOptional, useString } from "../core/use.ts";
import type { Box, PyObject } from "../facts/structs.ts";
import { stolen } from "./containers.ts";
import { formatText } from "./formats/printf.ts";
import { store } from "./out.ts";

function raise(make: () => Raised): null {
  return guarded(null, () => {
    throw make();
  });
}

function raiseWith(type: PyObject, value: () => Obj | null): null {
  return raise(() => new Raised(instantiateException(use(type), value())));
}

function matches(given: Obj, expected: Obj): boolean {
  if (expected instanceof TupleObj) return expected.items.some((each) => matches(given, use(each)));
  const type = given instanceof ExceptionObj ? given.type : given;
  return isExceptionClass(type) && isExceptionClass(expected) ? type.isSubtypeOf(expected) : type === expected;
}

function issueWarning(category: PyObject | null, message: string): void {
  const type = useOptional(category) ?? exceptionTypes.RuntimeWarning;
  if (isExceptionClass(type)) return warn(type, message);
  // CPython only calls the category, and so accepts any class that takes the message.
  const { type: made } = call(type, [str(message)]);
  if (currentInterpreter().warningsAreErrors) throw new Raised(instantiateException(type, null));
  warn(made, message);
}

/** Sets an exception with a message. Returns null, so that a function can end with `return PyErr_SetString(…)`. */
export function PyErr_SetString(type: PyObject, message: string): null {
  return raiseWith(type, () => str(useString(message)));
}

/** Sets an exception. `value` is the instance, its argument, or a tuple of its arguments. */
export function PyErr_SetObject(type: PyObject, value: PyObject | null): null {
  return raiseWith(type, () => useOptional(value));
}

/** Sets an exception with no arguments. */
export function PyErr_SetNone(type: PyObject): null {
  return raiseWith(type, () => None);
}

/** Sets an exception with a message formatted as by `PyUnicode_FromFormat`. */
export function PyErr_Format(type: PyObject, format: string, ...values: unknown[]): null {
  return raiseWith(type, () => str(formatText(format, values)));
}

/** Sets an `ImportError` with its `name` and `path`, either of which may be null. */
export function PyErr_SetImportError(message: PyObject | null, name: PyObject | null, path: PyObject | null): null {
  return raise(() => {
    if (message === null) return error("TypeError", "expected a message argument");
    const exception = new ExceptionObj(exceptionTypes.ImportError, [use(message)]);
    exception.fields.set("name", useOptional(name) ?? None).set("path", useOptional(path) ?? None);
    return new Raised(exception);
  });
}

/** Sets a `MemoryError`. */
export function PyErr_NoMemory(): null {
  return raise(noMemory);
}

/** Sets the `TypeError` for an argument of the wrong type, and returns 0. */
export function PyErr_BadArgument(): number {
  raise(badArgument);
  return 0;
}

/** Sets the `SystemError` for a misused C function. */
export function PyErr_BadInternalCall(): null {
  return raise(badInternalCall);
}

/** The class of the exception that is set, or null. Borrowed reference. */
export function PyErr_Occurred(): PyObject | null {
  return thread.error?.type ?? null;
}

/** Clears the error indicator. */
export function PyErr_Clear(): void {
  setError(null);
}

/** 1 if an exception or its class matches a class, or any in a tuple. */
export function PyErr_GivenExceptionMatches(given: PyObject | null, expected: PyObject | null): number {
  const [exception, classes] = [useOptional(given), useOptional(expected)];
  return Number(exception !== null && classes !== null && matches(exception, classes));
}

/** 1 if the exception that is set matches a class, or any in a tuple. */
export function PyErr_ExceptionMatches(expected: PyObject): number {
  return PyErr_GivenExceptionMatches(PyErr_Occurred(), expected);
}

/** Takes the exception that is set, or null, and clears the indicator. New reference. */
export function PyErr_GetRaisedException(): PyObject | null {
  return scoped(() => {
    const exception = takeError();
    return exception && own(exception);
  });
}

/** Sets an exception instance, or clears the indicator for null. Steals the reference. */
export function PyErr_SetRaisedException(exception: PyObject | null): void {
  if (exception === null) PyErr_Clear();
  else scoped(() => setError(takeOver(useAs(exception, ExceptionObj, "an exception"))));
}

/** Moves the exception that is set into boxes, as new references. The traceback is always null. */
export function PyErr_Fetch(
  type: Box<PyObject | null>,
  value: Box<PyObject | null>,
  traceback: Box<PyObject | null>,
): void {
  store(type, thread.error && own(thread.error.type));
  store(value, PyErr_GetRaisedException());
  store(traceback, null);
}

/** Sets what `PyErr_Fetch` took, or clears the indicator for a null type. Steals all three references. */
export function PyErr_Restore(type: PyObject | null, value: PyObject | null, traceback: PyObject | null): void {
  scoped(() => {
    const [kind, argument, frames] = [type, value, traceback].map(stolen);
    if (!kind) PyErr_Clear();
    else if (frames && frames !== None) raise(() => error("TypeError", "__traceback__ must be a traceback or None"));
    else raiseWith(kind, () => argument);
  });
}

/** Makes the value an instance of the type, or both the exception that this raises. The boxes own their contents. */
export function PyErr_NormalizeException(
  type: Box<PyObject | null>,
  value: Box<PyObject | null>,
  traceback: Box<PyObject | null>,
): void {
  for (const each of [type, value, traceback]) store(each, each?.value);
  const kind = useOptional(type.value);
  if (!kind || !isExceptionClass(kind)) return;
  scoped(() => {
    const pending = takeError();
    PyErr_Restore(kind, value.value, null);
    PyErr_Fetch(type, value, { value: null });
    setError(pending);
  });
}

/** Moves the exception that is set to the runtime's `unraisable` list. */
export function PyErr_WriteUnraisable(object: PyObject | null): void {
  useOptional(object);
  PyErr_FormatUnraisable(null);
}

/** `PyErr_WriteUnraisable` with a heading, which is checked but not kept. */
export function PyErr_FormatUnraisable(format: string | null, ...values: unknown[]): void {
  scoped(() => {
    const exception = takeError();
    if (format !== null) suppressing("BaseException", () => formatText(format, values));
    if (exception) writeUnraisable(exception);
  });
}

/** Issues a warning, by default a `RuntimeWarning`. Returns -1 if it was raised as an exception. */
export function PyErr_WarnEx(category: PyObject | null, message: string, stackLevel: number): number {
  useNumber(stackLevel);
  return status(() => issueWarning(category, useString(message)));
}

/** `PyErr_WarnEx` with a message formatted as by `PyUnicode_FromFormat`. */
export function PyErr_WarnFormat(
  category: PyObject | null,
  stackLevel: number,
  format: string,
  ...values: unknown[]
): number {
  useNumber(stackLevel);
  return status(() => issueWarning(category, formatText(format, values)));
}

/** `PyErr_WarnFormat` for a `ResourceWarning` about `source`. */
export function PyErr_ResourceWarning(
  source: PyObject | null,
  stackLevel: number,
  format: string,
  ...values: unknown[]
): number {
  useOptional(source);
  return PyErr_WarnFormat(exceptionTypes.ResourceWarning, stackLevel, format, ...values);
}

/** Returns 0, as no signal ever arrives here. */
export function PyErr_CheckSignals(): number {
  return 0;
}
