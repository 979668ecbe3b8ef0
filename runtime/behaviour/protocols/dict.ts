// Dict operations. `DictObj` is only data, since finding a key can run any code.
import { crash, skippedNew } from "../../core/errors/crash.ts";
import { error, errorWith, isRaised, typeError, worded } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import { FrozenDictObj, type SetObj } from "../../core/objects/collections.ts";
import { exceptionTypes } from "../../core/objects/exception.ts";
import type { Obj } from "../../core/objects/object.ts";
import { DictObj, type Integer, StrObj } from "../../core/objects/values.ts";
import { qualifiedIfShown } from "../types/names.ts";
import { getOptionalAttribute } from "./attributes.ts";
import { call } from "./call.ts";
import { equals, hash } from "./compare.ts";
import { getItem } from "./items.ts";
import { itemsOf } from "./iteration.ts";
import { exceptionText } from "./text.ts";

export type AnyDict = DictObj | FrozenDictObj;
type Keyed = AnyDict | SetObj;

export function isAnyDict(object: Obj): object is AnyDict {
  return object instanceof DictObj || object instanceof FrozenDictObj;
}

function hashOfKey(holder: Keyed, key: Obj): Integer {
  try {
    return hash(key);
  } catch (thrown) {
    if (!isRaised(thrown, "TypeError") || thrown.exception.type !== exceptionTypes.TypeError) throw thrown;
    const details = { qualified: qualifiedIfShown(key.type), problem: exceptionText(thrown.exception) };
    const role = holder instanceof DictObj ? "dict key" : holder.keyRole;
    const raised = worded("unhashable-key", { ...details, role });
    raised.exception.hint = thrown.exception.hint;
    throw raised;
  }
}

/** The key in `entries` that equals `key`. With `adding`, a new key is entered under its hash. */
function storedKey(dict: Keyed, key: Obj, adding = false): string | Obj {
  if (dict.extras?.isRaw) throw crash("base-new-skipped", `${skippedNew(dict)}, so it has no table of keys`, dict.type);
  if (key instanceof StrObj) return key.value;
  const code = hashOfKey(dict, key);
  const candidates = dict.keysByHash?.get(code)?.filter((candidate) => dict.entries.has(candidate)) ?? [];
  const found = candidates.map(hold).find((candidate) => equals(candidate, key));
  if (!found && adding) (dict.keysByHash ??= new Map()).set(code, [...candidates, key]);
  return found ?? key;
}

export function dictGet(dict: Keyed, key: Obj): Obj | undefined {
  return dict.entries.get(storedKey(dict, key));
}

export function dictSet(dict: Keyed, key: Obj, value: Obj): void {
  const stored = storedKey(dict, key, true);
  if (typeof stored === "string" && !dict.entries.has(stored)) dict.entries.keepKey(stored, key);
  dict.entries.set(stored, value);
}

/** Removes a key, and gives its value if it was there. */
export function dictPop(dict: Keyed, key: Obj): Obj | undefined {
  const stored = storedKey(dict, key);
  const value = dict.entries.get(stored);
  if (value) hold(value);
  dict.entries.delete(stored);
  if (!dict.entries.size) dict.keysByHash = null;
  return value;
}

export function keyError(key: Obj): unknown {
  return errorWith("KeyError", [key]);
}

/** Adds the entries of a mapping, or of an iterable of pairs. */
export function dictUpdate<Target extends AnyDict>(dict: Target, source: Obj): Target {
  if (isAnyDict(source)) {
    for (const [key, value] of [...source.entries]) {
      if (typeof key === "string" && !source.entries.keyObjects?.has(key)) dict.entries.set(key, value);
      else dictSet(dict, source.keyObject(key), value);
    }
    return dict;
  }
  const keys = getOptionalAttribute(source, "keys");
  if (keys) { for (const key of itemsOf(call(keys, []))) dictSet(dict, key, getItem(source, key)); }
  else itemsOf(source, false).forEach((pair, index) => dictSet(dict, ...asPair(pair, index)));
  return dict;
}

function asPair(pair: Obj, index: number): [Obj, Obj] {
  const { tp_iter, sq_item } = pair.type.slots;
  if (!tp_iter && !sq_item) throw typeError("object is not iterable");
  const items = itemsOf(pair);
  if (items.length === 2) return [items[0], items[1]];
  throw error("ValueError", `dictionary update sequence element #${index} has length ${items.length}; 2 is required`);
}
