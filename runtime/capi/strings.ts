// `str`.
import { own, useString } from "../memory/references.ts";
import { str } from "../objects/values.ts";
import type { PyObject } from "./structs.ts";

/** A `str`. New reference. */
export function PyUnicode_FromString(text: string): PyObject | null {
  return own(str(useString(text)));
}
