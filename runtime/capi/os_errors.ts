// `errno`, and the exceptions that stand for it.
import { call } from "../behaviour/protocols/call.ts";
import { instantiateException } from "../behaviour/protocols/exceptions.ts";
import { Raised } from "../core/errors/raised.ts";
import { guarded } from "../core/gate.ts";
import type { Obj } from "../core/objects/object.ts";
import { int, str } from "../core/objects/values.ts";
import type { Process } from "../core/state/process.ts";
import { currentProcess } from "../core/state/thread.ts";
import { use, useNumber, useOptional, useOptionalString } from "../core/use.ts";
import { ERRNO_TEXTS } from "../facts/errno.ts";
import type { Box, PyObject } from "../facts/structs.ts";

const codes = new WeakMap<Process, number>();

/** C's `errno`, with Linux's numbers. Only the extension sets it, as `errno.value = 2`. */
export const errno: Box<number> = {
  get value(): number {
    return codes.get(currentProcess()) ?? 0;
  },
  set value(code: number) {
    codes.set(currentProcess(), useNumber(code) | 0);
  },
};

function raiseErrno(type: PyObject, filename: () => Obj | null): null {
  return guarded(null, () => {
    const [code, file] = [errno.value, filename()];
    const text = code ? ERRNO_TEXTS[code - 1] ?? `Unknown error ${code}` : "Error";
    const made = call(use(type), [int(code), str(text), ...file ? [file] : []]);
    throw new Raised(instantiateException(made.type, made));
  });
}

/** Sets `type(errno, strerror(errno))`; for `OSError`, that is the subclass for the number. */
export function PyErr_SetFromErrno(type: PyObject): null {
  return raiseErrno(type, () => null);
}

/** `PyErr_SetFromErrno` with a file's name, unless that is null. */
export function PyErr_SetFromErrnoWithFilename(type: PyObject, filename: string | null): null {
  const name = useOptionalString(filename);
  return raiseErrno(type, () => name === null ? null : str(name));
}

/** `PyErr_SetFromErrno` with an object that names a file, unless that is null. */
export function PyErr_SetFromErrnoWithFilenameObject(type: PyObject, filename: PyObject | null): null {
  return raiseErrno(type, () => useOptional(filename));
}
