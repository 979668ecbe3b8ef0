// The constants that the Limited API reaches by number.
import { badInternalCall } from "../core/errors/raise.ts";
import { guarded } from "../core/gate.ts";
import { immortal } from "../core/objects/object.ts";
import {
  BytesObj,
  Ellipsis,
  EMPTY_TUPLE,
  False,
  int,
  None,
  NotImplemented,
  str,
  True,
} from "../core/objects/values.ts";
import { useNumber } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";

const EMPTY_BYTES = immortal(() => new BytesObj(new Uint8Array()));
const BY_NUMBER = [None, False, True, Ellipsis, NotImplemented, int(0), int(1), str(""), EMPTY_BYTES, EMPTY_TUPLE];

/** The object that a `Py_CONSTANT_*` stands for. Borrowed reference. */
export function Py_GetConstantBorrowed(id: number): PyObject | null {
  return BY_NUMBER[useNumber(id)] ?? guarded(null, () => {
    throw badInternalCall();
  });
}

/** The object that a `Py_CONSTANT_*` stands for, which is immortal. New reference. */
export function Py_GetConstant(id: number): PyObject | null {
  return Py_GetConstantBorrowed(id);
}
