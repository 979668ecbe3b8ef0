import { error, suppressing, typeError } from "../../core/errors/raise.ts";
import { ExceptionObj, exceptionTypes } from "../../core/objects/exception.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { None, TupleObj } from "../../core/objects/values.ts";
import { call } from "./call.ts";
import { exceptionText, repr } from "./text.ts";

/** `str(exception)`, for when a second exception would only hide the first. */
export function safeText(exception: ExceptionObj): string {
  return suppressing("BaseException", () => exceptionText(exception)) ?? "<exception str() failed>";
}

export function isExceptionClass(object: Obj): object is TypeObj {
  return object instanceof TypeObj && object.isSubtypeOf(exceptionTypes.BaseException);
}

/** The exception that `PyErr_SetObject(type, value)` stands for. */
export function instantiateException(type: Obj, value: Obj | null): ExceptionObj {
  if (!isExceptionClass(type)) {
    throw error("SystemError", `_PyErr_SetObject: exception ${repr(type)} is not a BaseException subclass`);
  }
  if (value instanceof ExceptionObj && value.type.isSubtypeOf(type)) return value;
  const made = call(type, !value || value === None ? [] : value instanceof TupleObj ? value.items : [value]);
  if (made instanceof ExceptionObj) return made;
  throw typeError(`calling ${repr(type)} should have returned an instance of BaseException, not ${made.type.tp_name}`);
}
