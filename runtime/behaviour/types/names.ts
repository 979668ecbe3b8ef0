import { error } from "../../core/errors/raise.ts";
import type { Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { str, StrObj } from "../../core/objects/values.ts";

/** `__module__`: a heap type keeps it in its dict, and may have none. */
export function moduleOf(type: TypeObj): Obj | undefined {
  if (type.isHeapType) return type.attributes.get("__module__");
  const dot = type.tp_name.lastIndexOf(".");
  return str(dot < 0 ? "builtins" : type.tp_name.slice(0, dot));
}

function moduleNameOf(type: TypeObj): string {
  const module = moduleOf(type);
  return module instanceof StrObj ? module.value : "builtins";
}

/** The name that `%T` formats. */
export function qualifiedName(type: TypeObj, separator = "."): string {
  if (!moduleOf(type)) throw error("AttributeError", "__module__");
  const module = moduleNameOf(type);
  return module === "builtins" || module === "__main__" ? type.qualname : module + separator + type.qualname;
}

/** `qualifiedName` for a message that only some profiles word with it, since getting it can fail. */
export function qualifiedIfShown(type: TypeObj): { toString(): string } {
  return { toString: () => qualifiedName(type) };
}

/** The name that `repr` shows. */
export function displayName(type: TypeObj): string {
  const module = moduleNameOf(type);
  return module === "builtins" ? type.tp_name : `${module}.${type.qualname}`;
}

/** Splits a docstring that starts `name(a, b)\n--\n\n` into its signature and its text. */
export function splitDoc(name: string, doc: string | null): { signature: string | null; text: string | null } {
  const short = name.slice(name.lastIndexOf(".") + 1);
  const marker = ")\n--\n\n";
  const end = doc?.startsWith(`${short}(`) ? doc.indexOf(marker) : -1;
  if (doc === null || end < 0 || doc.slice(0, end).includes("\n\n")) return { signature: null, text: doc };
  return { signature: doc.slice(short.length, end + 1), text: doc.slice(end + marker.length) };
}
