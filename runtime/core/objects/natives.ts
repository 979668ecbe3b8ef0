import type { Slot } from "../../facts/slots/known.ts";
import type { SLOTS } from "../../facts/slots/table.ts";
import type { Box, Py_buffer } from "../../facts/structs.ts";
import type { Keywords, Obj } from "./object.ts";
import type { TypeObj } from "./type.ts";
import type { Integer } from "./values.ts";

/** Each type of slot function as the runtime calls it: it throws, and its result is borrowed or a temporary. */
export interface Natives<Self = Obj> {
  unaryfunc: (self: Self) => Obj;
  binaryfunc: (left: Obj, right: Obj) => Obj;
  ternaryfunc: (left: Obj, right: Obj, modulus: Obj) => Obj;
  callfunc: (self: Self, args: readonly Obj[], keywords: Keywords) => Obj;
  inquiry: (self: Self) => boolean;
  lenfunc: (self: Self) => number;
  hashfunc: (self: Self) => Integer;
  /** Null when exhausted. */
  iternextfunc: (self: Self) => Obj | null;
  ssizeargfunc: (self: Self, index: number) => Obj;
  repeatfunc: (self: Self, count: number) => Obj;
  ssizeobjargproc: (self: Self, index: number, value: Obj | null) => void;
  objobjproc: (self: Self, item: Obj) => boolean;
  objobjargproc: (self: Self, key: Obj, value: Obj | null) => void;
  richcmpfunc: (self: Self, other: Obj, operator: number) => Obj;
  getattrofunc: (self: Self, name: string) => Obj;
  setattrofunc: (self: Self, name: string, value: Obj | null) => void;
  getattrfunc: Natives<Self>["getattrofunc"];
  setattrfunc: Natives<Self>["setattrofunc"];
  descrgetfunc: (self: Self, instance: Obj | null, owner: Obj | null) => Obj;
  descrsetfunc: (self: Self, instance: Obj, value: Obj | null) => void;
  initproc: (self: Self, args: readonly Obj[], keywords: Keywords) => void;
  newfunc: (type: TypeObj, args: readonly Obj[], keywords: Keywords) => Obj;
  allocfunc: (type: TypeObj, items: number) => Obj;
  destructor: (self: Self) => void;
  freefunc: (self: Self) => void;
  traverseproc: (self: Self, visit: (referent: Obj) => unknown) => void;
  /** Returns whether the iterator yielded, and did not return. */
  sendfunc: (self: Self, value: Obj, result: Box<Obj | null>) => boolean;
  vectorcallfunc: (self: Self, values: readonly Obj[], positional: number, names: Obj | null) => Obj;
  getbufferproc: (self: Self, view: Py_buffer, flags: number) => void;
  releasebufferproc: (self: Self, view: Py_buffer) => void;
}

export type Signature = keyof Natives;
export type Native = Natives[Signature];

type Table = typeof SLOTS;
type FieldOf<Name extends keyof Table> = Name extends `Py_mod_${string}` ? never
  : Table[Name]["value"] extends Signature ? Name extends `Py_${infer Field}` ? Field : never
  : never;

/** A type's function slots, by their names in the slot table without `Py_`. */
export type TypeSlots<Self = Obj> = {
  [Name in keyof Table as FieldOf<Name>]?: Natives<Self>[Table[Name]["value"] & Signature];
};

/** The same slots, for code that goes through the table, and for slots that a profile adds. */
export function byField<Function = Native>(type: TypeObj): Record<string, Function | undefined> {
  return type.slots as Record<string, Function | undefined>;
}

/** The C function of each slot function that has one, and those of them that are the runtime's own. */
export const cFunctions: WeakMap<object, unknown> = new WeakMap();
export const runtimeOwn: WeakSet<Native> = new WeakSet();

/** Whether a slot's function is an extension's. */
export function isAdapted(native: Native): boolean {
  return cFunctions.has(native) && !runtimeOwn.has(native);
}

export function extensionCodeOf(native: Native): unknown {
  return cFunctions.get(native);
}

/** One special method of one slot. */
export interface SpecialMethod {
  readonly name: string;
  readonly slot: Slot;
  /** Which of the slot's methods it is. */
  readonly position: number;
  /** Equal for two special methods that call their slots alike, such as `__len__` of a sequence and of a mapping. */
  readonly style: string;
}
