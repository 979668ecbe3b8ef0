import * as types from "./builtin_types.ts";
import { Obj, type Visit } from "./object.ts";
import type { TypeObj } from "./type.ts";

/** A `number` wherever that is exact, else a `bigint`, so each value has one form. */
export type Integer = number | bigint;

export class IntObj extends Obj {
  constructor(public value: Integer, type: TypeObj = types.intType) {
    super(type);
  }
}

export class FloatObj extends Obj {
  constructor(public value: number, type: TypeObj = types.floatType) {
    super(type);
  }
}

export class StrObj extends Obj {
  constructor(public value: string, type: TypeObj = types.strType) {
    super(type);
  }
}

export class BytesObj extends Obj {
  constructor(public value: Uint8Array, type: TypeObj = types.bytesType) {
    super(type);
  }
}

/** `PyTuple_New` and `PyList_New` leave holes in `items` for the extension to fill. */
export class SequenceObj extends Obj {
  constructor(public items: Obj[], type: TypeObj) {
    super(type);
  }

  override trace(visit: Visit): void {
    super.trace(visit);
    for (const item of this.items) visit(item);
  }
}

export class TupleObj extends SequenceObj {
  constructor(items: readonly Obj[], type: TypeObj = types.tupleType) {
    super(items as Obj[], type);
  }
}

export class ListObj extends SequenceObj {
  constructor(items: Obj[], type: TypeObj = types.listType) {
    super(items, type);
  }
}

export class DictObj extends Obj {
  /** The other keys, by hash, to find the one in `entries` that equals a given key. */
  keysByHash: Map<Integer, Obj[]> | null = null;

  /** A `str` key is stored as its JavaScript string, which keeps attribute look-ups direct. */
  constructor(type: TypeObj = types.dictType, readonly entries: Map<string | Obj, Obj> = new Map()) {
    super(type);
  }

  override trace(visit: Visit): void {
    super.trace(visit);
    for (const [key, value] of this.entries) {
      if (typeof key !== "string") visit(key);
      visit(value);
    }
  }
}

/** A built-in object that is a few named references, such as a `property` or a `slice`. */
export class RecordObj<Fields extends Record<string, Obj | null>> extends Obj {
  constructor(type: TypeObj, readonly fields: Fields) {
    super(type);
  }

  override trace(visit: Visit): void {
    super.trace(visit);
    for (const field of Object.values(this.fields)) visit(field);
  }
}

export const None: Obj = new Obj(types.noneType);
export const NotImplemented: Obj = new Obj(types.notImplementedType);
export const True: IntObj = new IntObj(1, types.boolType);
export const False: IntObj = new IntObj(0, types.boolType);
export const EMPTY_TUPLE: TupleObj = new TupleObj([]);

// As in CPython, -5 to 256 are immortal.
const SMALL_INTS = Array.from({ length: 262 }, (_, index) => new IntObj(index - 5));

export function normalized(value: Integer): Integer {
  if (typeof value === "number") return Number.isSafeInteger(value) ? value + 0 : BigInt(value);
  return value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

export function int(value: Integer): IntObj {
  const exact = normalized(value);
  return typeof exact === "number" && exact >= -5 && exact <= 256 ? SMALL_INTS[exact + 5] : new IntObj(exact);
}

export function bool(value: unknown): IntObj {
  return value ? True : False;
}

export function str(value: string): StrObj {
  return new StrObj(value);
}

export function strOrNone(value: string | null | undefined): Obj {
  return typeof value === "string" ? new StrObj(value) : None;
}

export function tuple(items: readonly Obj[]): TupleObj {
  return items.length ? new TupleObj(items) : EMPTY_TUPLE;
}

export function dictOf(entries: Iterable<readonly [string, Obj]>): DictObj {
  return new DictObj(types.dictType, new Map<string | Obj, Obj>(entries));
}

/** The Python object for a key of `DictObj.entries`. */
export function keyObject(key: string | Obj): Obj {
  return typeof key === "string" ? new StrObj(key) : key;
}
