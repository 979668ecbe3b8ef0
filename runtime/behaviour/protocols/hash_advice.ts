// Explains a type that is unhashable without having asked to be.
import { type Hint, hintFor } from "../../core/errors/hint.ts";
import { isPythonClass, nameType } from "../../core/errors/naming.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { None } from "../../core/objects/values.ts";

/** Null where the type is unhashable on purpose. */
export function hintForLostHash(type: TypeObj): Hint | null {
  const [loser, ...bases] = type.mro.filter(({ attributes }) => attributes.has("__hash__"));
  if (!loser?.losesHash || loser.isBuiltin) return null;
  const hidden = bases.find((base) => !base.losesHash || base.isBuiltin);
  const isHidden = hidden && hidden.attributes.get("__hash__") !== None;
  const [compares, hashes, never] = isPythonClass(loser)
    ? ["__eq__", "__hash__", "None"]
    : ["tp_richcompare", "tp_hash", "PyObject_HashNotImplemented"];
  const subject = loser === type ? nameType(type) : `'${type.tp_name}' extends ${nameType(loser)}, which`;
  const effect = isHidden ? `, and so hides the hash of ${nameType(hidden)}` : "";
  const fix = `${subject} has ${compares} but no ${hashes}${effect}. Give it a ${hashes} that agrees with its ` +
    `equality, or set that to ${never} to say that you mean it.`;
  return hintFor("hash-lost", loser, { fix });
}
