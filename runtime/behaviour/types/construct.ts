// Calling a class.
import { notReady, skippedNew } from "../../core/errors/crash.ts";
import { addFinding } from "../../core/errors/findings.ts";
import { typeError, worded } from "../../core/errors/raise.ts";
import { keep, put } from "../../core/lifetime/counts.ts";
import { dictType, typeType } from "../../core/objects/builtin_types.ts";
import type { Method } from "../../core/objects/callables.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { DictObj, tuple, type TupleObj } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { MethodFlag, TypeFlag } from "../../facts/flags.ts";
import { knownSlots } from "../../facts/slots/known.ts";
import { SLOTS } from "../../facts/slots/table.ts";
import { allocate } from "../instances/layout.ts";
import { dispatcherFor } from "../slots/dispatchers.ts";

/** `PyType_GenericNew`. */
export function genericNew(type: TypeObj): Obj {
  return (type.slots.tp_alloc ?? allocate)(type, 0);
}

/** For the `instantiate` of a built-in type whose zeroed struct is no valid object. */
export function raw<T extends Obj>(object: T): T {
  if (!object.type.isBuiltin) object.more.isRaw = true;
  return object;
}

/** For the `tp_new` of such a type. */
export function allocateAndSetUp(type: TypeObj): Obj {
  const object = genericNew(type);
  if (object.extras) object.extras.isRaw = false;
  return object;
}

export function callType(type: TypeObj, args: readonly Obj[], keywords: Keywords): Obj {
  if (type === typeType) {
    if (args.length === 1 && !keywords?.size) return args[0].type;
    if (args.length !== 3) {
      throw typeError(args.length === 1 ? "type() takes no keyword arguments" : "type() takes 1 or 3 arguments");
    }
  }
  if (!type.home && !type.has(TypeFlag.READY) && type.tp_new) throw notReady(type, "called");
  const { tp_new } = type.slots;
  if (!tp_new) throw typeError(`cannot create '${type.tp_name}' instances`);
  const object = tp_new(type, args, keywords);
  if (object.type.isSubtypeOf(type)) object.type.slots.tp_init?.(object, args, keywords);
  if (object.extras?.isRaw) addFinding("base-new-skipped", skippedNew(object), type);
  return object;
}

/** `tp_new` as `__new__`. */
export const NEW_METHOD: Method = {
  name: "__new__",
  doc: "Create and return a new object.  See help(type) for accurate signature.",
  flags: MethodFlag.VARARGS | MethodFlag.KEYWORDS,
  invoke(self, [subtype, ...args], keywords) {
    const type = self as TypeObj;
    const prefix = `${type.tp_name}.__new__`;
    if (!subtype) throw typeError(`${prefix}(): not enough arguments`);
    if (!(subtype instanceof TypeObj)) {
      throw typeError(`${prefix}(X): X is not a type object (${subtype.type.tp_name})`);
    }
    const name = subtype.tp_name;
    if (!subtype.isSubtypeOf(type)) throw typeError(`${prefix}(${name}): ${name} is not a subtype of ${type.tp_name}`);
    // Skipping a C base's `tp_new` would leave its fields unset.
    const dispatcher = dispatcherFor(knownSlots(currentProfile()).type.get(SLOTS.Py_tp_new.id)!);
    let cBase = subtype;
    while (cBase.slots.tp_new === dispatcher) cBase = cBase.base!;
    if (cBase.slots.tp_new !== type.slots.tp_new) {
      if (!cBase.slots.tp_new) {
        throw worded("new-without-tp-new", { owner: type.tp_name, name, base: cBase.tp_name });
      }
      throw typeError(`${prefix}(${name}) is not safe, use ${cBase.tp_name}.__new__()`);
    }
    return type.slots.tp_new!(subtype, args, keywords);
  },
};

/** An empty heap type, as an instance of its metaclass. */
export function allocateType(metaclass: TypeObj, name: string, bases: TupleObj, base: TypeObj): TypeObj {
  const type = (metaclass.ownLayout ? genericNew(metaclass) : new TypeObj(metaclass, "")) as TypeObj;
  type.tp_name = name;
  type.bases = bases.items as TypeObj[];
  type.basesTuple = keep(bases);
  type.base = keep(base);
  type.builtin = base.builtin;
  type.instantiate = base.instantiate;
  put(type, "dict", new DictObj(dictType, type.attributes));
  return type;
}

/** The tuple holds the type itself, which is why only the collector ever frees a heap type. */
export function setResolutionOrder(type: TypeObj, order: readonly TypeObj[]): void {
  type.mro = order;
  put(type, "mroTuple", tuple(order));
}
