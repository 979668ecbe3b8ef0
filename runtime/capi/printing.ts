// Formatting and printing. A `va_list` is an array.
import { percentFormat } from "../behaviour/builtins/percent_format.ts";
import { repr, strObject } from "../behaviour/protocols/text.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { writeUnraisable } from "../core/errors/findings.ts";
import { takeError } from "../core/errors/indicator.ts";
import { badInternalCall, typeError } from "../core/errors/raise.ts";
import { newReference, status } from "../core/gate.ts";
import { scoped } from "../core/lifetime/counts.ts";
import { useAddress } from "../core/memory/memory.ts";
import { exceptionTypes } from "../core/objects/exception.ts";
import { None, StrObj } from "../core/objects/values.ts";
import { use, useNumber, useOptional } from "../core/use.ts";
import type { Pointer, PyObject } from "../facts/structs.ts";
import { Py_PRINT_RAW } from "./constants.ts";
import { PyErr_Format } from "./errors.ts";
import { formatC } from "./formats/c_printf.ts";
import { encodable } from "./formats/c_strings.ts";
import { PySys_SetObject } from "./interpreter.ts";
import { PyUnicode_FromFormat } from "./strings.ts";

/** C's `FILE`: anything that takes text. */
export interface FILE {
  /** Called with what is printed. */
  write(text: string): unknown;
}

function useList(values: readonly unknown[]): readonly unknown[] {
  if (Array.isArray(values)) return values;
  throw crash("bad-argument", `expected an array for a va_list, got ${describeValue(values)}`);
}

/** `format % values`. New reference. */
export function PyUnicode_Format(format: PyObject, values: PyObject): PyObject | null {
  return newReference(() => {
    if (format === null || values === null) throw badInternalCall();
    const template = use(format);
    if (!(template instanceof StrObj)) throw typeError(`must be str, not ${template.type.tp_name}`);
    return percentFormat(template.value, use(values));
  });
}

/** `PyUnicode_FromFormat` with the values in an array. New reference. */
export function PyUnicode_FromFormatV(format: string, values: readonly unknown[]): PyObject | null {
  return PyUnicode_FromFormat(format, ...useList(values));
}

/** `PyErr_Format` with the values in an array. */
export function PyErr_FormatV(type: PyObject, format: string, values: readonly unknown[]): null {
  return PyErr_Format(type, format, ...useList(values));
}

/** C's `snprintf`: writes at most `size` bytes, the NUL included, and gives the length of the whole text. */
export function PyOS_snprintf(
  buffer: Pointer | Uint8Array,
  size: number,
  format: string,
  ...values: unknown[]
): number {
  return PyOS_vsnprintf(buffer, size, format, values);
}

/** `PyOS_snprintf` with the values in an array. */
export function PyOS_vsnprintf(
  buffer: Pointer | Uint8Array,
  size: number,
  format: string,
  values: readonly unknown[],
): number {
  if (useNumber(size) < 1) throw crash("bad-argument", `a buffer of ${size} bytes has no room for the NUL`);
  const room = useAddress(buffer).bytes(useNumber(size));
  const text = formatC(format, useList(values));
  room.set(text.subarray(0, room.length - 1));
  room[Math.min(text.length, room.length - 1)] = room[room.length - 1] = 0;
  return text.length;
}

/** Writes an object's `repr`, or with `Py_PRINT_RAW` its `str`, to a file. */
export function PyObject_Print(object: PyObject | null, file: FILE, flags: number): number {
  if (typeof file?.write !== "function") throw crash("bad-argument", `expected a FILE, got ${describeValue(file)}`);
  return status(() => {
    const given = useOptional(object);
    const text = !given ? "<nil>" : useNumber(flags) & Py_PRINT_RAW ? strObject(given).value : repr(given);
    file.write(encodable(text));
  });
}

/** Moves the exception that is set to the runtime's `unraisable` list, and if asked to `sys.last_exc` and its kin. */
export function PyErr_PrintEx(setsSysLastVars: number): void {
  scoped(() => {
    const exception = takeError();
    if (!exception) return;
    if (exception.type.isSubtypeOf(exceptionTypes.SystemExit)) {
      const fix = "Return the failure to the caller, or use PyErr_WriteUnraisable.";
      throw crash("bad-argument", "printing a SystemExit ends the process", null, { fix });
    }
    const last = { last_exc: exception, last_type: exception.type, last_value: exception, last_traceback: None };
    if (useNumber(setsSysLastVars)) { for (const [name, value] of Object.entries(last)) PySys_SetObject(name, value); }
    writeUnraisable(exception);
  });
}

/** `PyErr_PrintEx(1)`. */
export function PyErr_Print(): void {
  PyErr_PrintEx(1);
}
