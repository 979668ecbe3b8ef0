// The fix for the commonest bad argument, whose reason reads "expected …, got …".

/** The stand-ins for C's types that a JavaScript value is most often given for. */
const HOW_TO_MAKE: Readonly<Record<string, string>> = {
  "a PyObject": "A JavaScript value is none: make one, as with PyLong_FromLong, PyUnicode_FromString or Py_BuildValue.",
  "a C string": "That is a JavaScript string; PyUnicode_AsUTF8 reads one from a str.",
  "a C integer": "That is a finite number or a bigint; PyLong_AsLong reads one from an int.",
  "a C double": "That is a number; PyFloat_AsDouble reads one from a float.",
  "a box": "It stands for C's `&variable`: an object such as `{ value: null }`, whose `value` is written.",
  "a type": "For an instance's type, call Py_TYPE.",
};

/** `caller` is the C API function that was running, if that is known. Null for a reason of another form. */
export function fixForMismatch(reason: string, caller: string | undefined): string | null {
  const [, expected, given] = /^expected (.+?), got (.+)$/s.exec(reason) ?? [];
  if (!expected) return null;
  const demand = caller ? `Give ${caller} ${expected}` : `Give ${expected} here`;
  if (given === "NULL") {
    return `${demand}, not NULL. Check the call or the field that the value came from; for del, a setter's value is NULL.`;
  }
  if (given === "undefined") {
    return `${demand}. Look for a missing argument, a misspelt field, or a function that returns nothing.`;
  }
  return `${demand}, not ${given}. ${HOW_TO_MAKE[expected] ?? ""}`.trimEnd();
}
