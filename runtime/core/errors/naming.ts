// How a hint names the things that are involved.
import { shortLocation, type SourceLocation } from "../../facts/location.ts";
import type { TypeObj } from "../objects/type.ts";
import type { InterpreterState } from "../state/interpreter.ts";

/** ` at file.ts:12`, or nothing where the place is unknown. */
export function at(location: SourceLocation | null | undefined): string {
  return location ? ` at ${shortLocation(location)}` : "";
}

/** A type that an extension defines has an origin too, unless its library was given as an object. */
export function isPythonClass(type: TypeObj): boolean {
  return !type.isBuiltin && !type.origin && !type.tables;
}

/** A type's name, and where it comes from. */
export function nameType(type: TypeObj): string {
  const name = `'${type.tp_name}'`;
  if (type.isBuiltin) return `the built-in ${name}`;
  if (isPythonClass(type)) return `${name} (a Python class)`;
  return type.origin ? `${name} (${shortLocation(type.origin)})` : name;
}

export function nameInterpreter({ kind, id }: Pick<InterpreterState, "kind" | "id">): string {
  return kind === "main" ? "the main interpreter" : `${kind} interpreter ${id}`;
}

export function capitalized(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}
