// Schemas whose errors suggest the nearest name.
import * as v from "valibot";
import { didYouMean } from "./suggest.ts";

export function oneOf(names: readonly string[], noun = "value"): v.GenericSchema {
  return v.picklist(names, ({ input, received }) => {
    const suggestion = didYouMean(String(input), names);
    return `unknown ${noun} ${received}${suggestion || (names.length < 12 ? `; expected ${names.join(", ")}` : "")}`;
  });
}

/** An object with no fields but these. */
export function closedObject(fields: v.ObjectEntries): v.GenericSchema {
  return v.strictObject(fields, ({ input, expected, received }) => {
    if (expected === "never") return `unknown field${didYouMean(String(input), Object.keys(fields))}`;
    return expected === "Object" ? `expected an object, got ${received}` : "this field is missing";
  });
}

/** `steps[2].do: unknown step "improt"`. */
export function describeIssue({ path, message, expected, received }: v.BaseIssue<unknown>): string {
  const field = [...path ?? []].map(({ key }) => typeof key === "number" ? `[${key}]` : `.${String(key)}`).join("")
    .replace(
      /^\./,
      "",
    );
  const problem = message.startsWith("Invalid ")
    ? `expected ${expected ?? "a whole number"}, got ${received}`
    : message;
  return field ? `${field}: ${problem}` : problem;
}
