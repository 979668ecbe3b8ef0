// How the files of this folder give the built-in types their behaviour.
import { error, typeError } from "../../core/errors/raise.ts";
import { builtinTypes } from "../../core/objects/builtin_types.ts";
import {
  FunctionObj,
  GetSetDescriptor,
  type Getter,
  type Method,
  MethodDescriptor,
  type Setter,
} from "../../core/objects/callables.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { None } from "../../core/objects/values.ts";
import { MethodFlag, TypeFlag } from "../../facts/flags.ts";
import { indexSlots } from "../../facts/slots/known.ts";
import { SLOTS } from "../../facts/slots/table.ts";
import { builtinClear, builtinDealloc, builtinTraverse, freeCollected } from "../instances/destroy.ts";
import { callLabel } from "../types/methods.ts";
import { fillAndInherit } from "../types/ready.ts";
import { guardSlots, layoutGuard } from "./layout_guard.ts";

/** A method's code, and the least and most positional arguments that it takes. Returning nothing gives None. */
export type NativeMethod<Self> = [least: number, most: number, code: (self: Self, ...args: Obj[]) => Obj | void];

export interface Behaviour<Self> {
  /** Makes an empty instance, for types that can be extended. */
  instantiate?: (type: TypeObj) => Self;
  slots?: TypeSlots<Self>;
  methods?: Record<string, NativeMethod<Self>>;
  getters?: Record<string, Getter<Self> | [Getter<Self>, Setter<Self>]>;
  /** What CPython has as read-only members, which refuse an assignment in other words than getters do. */
  members?: Record<string, Getter<Self>>;
  attributes?: Record<string, Obj>;
}

const behaviours = new Map<TypeObj, () => Behaviour<Obj>>();

/** `behaviour` is not called until every module has loaded, so the order of loading does not matter. */
export function describe<Self extends Obj = Obj>(type: TypeObj, behaviour: () => Behaviour<Self>): void {
  // Descriptors check that `self` is an instance of their type, which makes the cast safe.
  behaviours.set(type, behaviour as unknown as () => Behaviour<Obj>);
}

function refuseAssignment(): never {
  throw error("AttributeError", "readonly attribute");
}

export function checkArgumentCount(name: string, { length }: readonly Obj[], least: number, most: number): void {
  if (length >= least && length <= most) return;
  const bound = length < least ? least : most;
  const qualifier = least === most ? "" : length < least ? "at least " : "at most ";
  throw typeError(`${name} expected ${qualifier}${bound} argument${bound === 1 ? "" : "s"}, got ${length}`);
}

/** The same check, in the words of a function that takes keywords. */
export function checkTotalCount(name: string, args: readonly Obj[], keywords: Keywords, most: number): void {
  const given = args.length + (keywords?.size ?? 0);
  if (given > most) throw typeError(`${name}() takes at most ${most} arguments (${given} given)`);
}

/** `str`, `bytes` and `bytearray` also take an encoding, and a wrong result would be worse than none. */
export function checkNoEncoding(name: string, args: readonly Obj[], keywords: Keywords): void {
  checkTotalCount(name, args, keywords, 3);
  if (args.length > 1 || keywords?.size) {
    throw error("NotImplementedError", `slotlab does not emulate ${name}() with an encoding or keywords`);
  }
}

export function checkNoKeywords(name: string, keywords: Keywords): void {
  if (keywords?.size) throw typeError(`${name}() takes no keyword arguments`);
}

export function nativeMethod<Self>(name: string, [least, most, code]: NativeMethod<Self>): Method {
  return {
    name,
    doc: null,
    flags: MethodFlag.FASTCALL,
    invoke(self, args, keywords, via) {
      if (keywords?.size) throw typeError(`${callLabel(via)} takes no keyword arguments`);
      if (least === most && most < 2 && args.length !== most) {
        throw typeError(
          `${callLabel(via)} takes ${most ? "exactly one argument" : "no arguments"} (${args.length} given)`,
        );
      }
      checkArgumentCount(name, args, least, most);
      return code(self as Self, ...args) ?? None;
    },
  };
}

export function nativeFunction(name: string, method: NativeMethod<null>, moduleName: Obj): FunctionObj {
  return new FunctionObj(nativeMethod(name, method), null, moduleName);
}

const deallocate = (object: Obj): void => builtinDealloc(object);

/** What cannot change cannot close a cycle, so CPython leaves it to the others to break one. */
function clears(type: TypeObj): boolean {
  return type.has(TypeFlag.BASETYPE)
    ? !type.has(TypeFlag.TUPLE_SUBCLASS)
    : /^(memoryview|weakref\.)/.test(type.tp_name);
}

/** Readies every built-in type, once in the life of the JavaScript process. */
export function readyBuiltins(): void {
  if (builtinTypes[0].has(TypeFlag.READY)) return;
  const table = indexSlots(SLOTS);
  for (const type of builtinTypes) {
    const { instantiate, slots = {}, methods = {}, getters = {}, members = {}, attributes = {} } =
      behaviours.get(type)?.() ?? {};
    type.instantiate = instantiate ?? type.base?.instantiate ?? type.instantiate;
    const guard = layoutGuard(type);
    type.slots = { tp_dealloc: deallocate, ...guardSlots(slots, guard) };
    if (type.has(TypeFlag.HAVE_GC)) {
      type.slots = {
        tp_traverse: builtinTraverse,
        ...clears(type) && { tp_clear: builtinClear },
        tp_free: freeCollected,
        ...type.slots,
      };
    }
    fillAndInherit(type, table.filter(({ field }) => field in slots), () => {
      for (const [name, [least, most, code]] of Object.entries(methods)) {
        type.attributes.set(name, new MethodDescriptor(type, nativeMethod(name, [least, most, guard(code)])));
      }
      for (const [name, access] of Object.entries(getters)) {
        const [get, set = null] = Array.isArray(access) ? access : [access];
        type.attributes.set(name, new GetSetDescriptor(type, name, guard(get), set && guard(set)));
      }
      for (const [name, get] of Object.entries(members)) {
        type.attributes.set(name, new GetSetDescriptor(type, name, guard(get), refuseAssignment));
      }
      for (const [name, value] of Object.entries(attributes)) type.attributes.set(name, value);
    });
  }
}
