// What to tell code that uses what is no longer, or never was, its own.
import type { Memory } from "../memory/memory.ts";
import type { Obj } from "../objects/object.ts";
import { currentProcess } from "../state/thread.ts";
import { at, nameInterpreter } from "./naming.ts";

export function fixForFreedBlock({ made, freed }: Memory): string {
  return `The block${made ? ` that was allocated${at(made)}` : ""} was freed${at(freed?.site)}. Free it after its ` +
    "last use, and set each pointer to it to NULL; after a realloc, use only the new pointer.";
}

export function fixForFreedObject(object: Obj): string {
  const { site, holder } = object.home!;
  const company = holder ? `, with the '${holder}' that held it` : "";
  return `The '${object.type.tp_name}' object was freed${at(site)}${company}. Own a reference for as long as it is ` +
    "used: call Py_INCREF on a borrowed one, and Py_DECREF only after the last use.";
}

export function fixForForeignObject(object: Obj): string {
  const maker = object.home!.interpreter;
  const made = `The '${object.type.tp_name}' object was made${at(object.made)} by ${nameInterpreter(maker)}`;
  return maker.process !== currentProcess()
    ? `${made} of another Runtime. Make it anew in this one: runtimes can share no objects.`
    : `${made}. Have each interpreter make its own, and keep it in module state, not in a static.`;
}
