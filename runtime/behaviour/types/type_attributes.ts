// Getting and setting attributes on a class.
import { notReady } from "../../core/errors/crash.ts";
import { error, typeError } from "../../core/errors/raise.ts";
import { refuse } from "../../core/errors/report.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { quote } from "../protocols/text.ts";
import { updateSlotsNamed } from "../slots/update.ts";
import { fixForFreezing } from "./hierarchy_advice.ts";
import { qualifiedIfShown } from "./names.ts";

function missing(type: TypeObj, name: string): unknown {
  return error("AttributeError", `type object '${type.tp_name}' has no attribute '${name}'`);
}

export function getTypeAttribute(type: TypeObj, name: string): Obj {
  if (!type.has(TypeFlag.READY)) type.makeReady();
  const onMetaclass = type.type.lookup(name);
  const get = onMetaclass?.type.slots.tp_descr_get;
  if (get && onMetaclass.type.slots.tp_descr_set) return get(onMetaclass, type, type.type);
  const own = type.lookup(name);
  if (own) return own.type.slots.tp_descr_get?.(own, null, type) ?? own;
  if (onMetaclass) return get?.(onMetaclass, type, type.type) ?? onMetaclass;
  throw missing(type, name);
}

export function checkMutable(type: TypeObj, name: string): void {
  if (type.has(TypeFlag.IMMUTABLETYPE)) {
    throw typeError(`cannot set ${quote(name)} attribute of immutable type '${type.tp_name}'`);
  }
}

export function setTypeAttribute(type: TypeObj, name: string, value: Obj | null): void {
  if (!type.home && !type.has(TypeFlag.READY)) throw notReady(type, "given an attribute");
  checkMutable(type, name);
  const onMetaclass = type.type.lookup(name);
  const set = onMetaclass?.type.slots.tp_descr_set;
  if (set) return set(onMetaclass, type, value);
  if (value) type.attributes.set(name, value);
  else if (!type.attributes.delete(name)) throw missing(type, name);
  if (name.startsWith("__")) updateSlotsNamed(type, name);
}

/** `PyType_Freeze`. */
export function freezeType(type: TypeObj): void {
  const mutable = type.mro.slice(1).find((base) => !base.has(TypeFlag.IMMUTABLETYPE));
  if (mutable) {
    const fix = fixForFreezing(type, mutable);
    refuse("mutable-base/freeze", { name: type.tp_name, qualified: qualifiedIfShown(mutable), fix });
  }
  type.flags |= TypeFlag.IMMUTABLETYPE;
}
