import { TypeFlag } from "../../facts/flags.ts";
import { decref, keep, put } from "../lifetime/counts.ts";
import { untrack } from "../lifetime/tracking.ts";
import * as types from "./builtin_types.ts";
import { thread } from "../state/thread.ts";
import { Entries } from "./entries.ts";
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

/** Releases items last first, as tuples and lists do. */
function releaseItems(items: readonly Obj[]): void {
  for (let index = items.length - 1; index >= 0; index--) if (items[index]) decref(items[index]);
}

/** `PyTuple_New` and `PyList_New` leave holes in `items` for the extension to fill. Only its methods may change them. */
export class SequenceObj extends Obj {
  constructor(public items: readonly Obj[], type: TypeObj) {
    super(type);
    for (const item of items) keep(item);
  }

  override get isComplete(): boolean {
    return !this.items.includes(undefined!) && !this.items.includes(null!);
  }

  /** Stores an item, and gives the reference that was there to the caller. */
  exchange(index: number, item: Obj | null): Obj | null {
    const old = this.items[index] ?? null;
    (this.items as Obj[])[index] = keep(item)!;
    return old;
  }

  setItem(index: number, item: Obj | null): void {
    const old = this.exchange(index, item);
    if (old) decref(old);
  }

  /** Replaces a range in place, so that iterators see the change. */
  replace(start: number, stop: number, replacement: readonly Obj[]): void {
    const items = this.items as Obj[];
    const added = replacement.map(keep);
    const removed = added.length < 1000 ? items.splice(start, Math.max(stop - start, 0), ...added) : null;
    if (removed) return releaseItems(removed);
    const tail = items.splice(start);
    for (const item of [...added, ...tail.splice(Math.max(stop - start, 0))]) items.push(item);
    releaseItems(tail);
  }

  override traverse(visit: Visit): void {
    for (let index = this.items.length - 1; index >= 0; index--) if (this.items[index]) visit(this.items[index]);
  }

  override clear(): void {
    releaseItems((this.items as Obj[]).splice(0));
  }

  /** A tuple may share its array with the call that it was made for, so that stays as it is. */
  override empty(): void {
    const { items } = this;
    this.items = [];
    releaseItems(items);
  }
}

export class TupleObj extends SequenceObj {
  constructor(items: readonly Obj[], type: TypeObj = types.tupleType) {
    super(items, type);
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

  /** Set while it only stands for attributes that CPython keeps in the instance, with no dict. */
  isInline = false;
  /** What `__dict__` gives in its place, where the instance goes on using this one for its attributes. */
  shownAs: DictObj | null = null;

  constructor(type: TypeObj = types.dictType, readonly entries: Entries = new Entries()) {
    super(type);
    if (type !== types.dictType || !this.home?.interpreter.process.profile.policies.dictsTrackedLazily) return;
    untrack(this);
    entries.trackWhenNeeded = this;
  }

  override traverse(visit: Visit): void {
    this.entries.traverse(visit);
    if (this.shownAs) visit(this.shownAs);
  }

  override clear(): void {
    this.entries.clear();
    if (this.shownAs) put(this as DictObj, "shownAs", null);
  }

  /** The Python object for a key. */
  keyObject(key: string | Obj): Obj {
    return typeof key === "string" ? this.entries.keyObjects?.get(key) ?? str(key) : key;
  }
}

/** `PyObject_VisitManagedDict`. */
export function traverseManagedDict({ dict, hasBuiltinDict }: Obj, visit: Visit): void {
  if (dict?.isInline) dict.traverse(visit);
  else if (dict && !hasBuiltinDict) visit(dict);
}

/** A built-in object that is a few named references, such as a `property` or a `slice`. */
export class RecordObj<Fields extends Record<string, Obj | null>> extends Obj {
  constructor(type: TypeObj, readonly fields: Fields) {
    super(type);
    Object.values(fields).forEach(keep);
  }

  set<Name extends keyof Fields & string>(name: Name, value: Fields[Name]): void {
    put(this.fields, name, value);
  }

  override traverse(visit: Visit): void {
    for (const field of Object.values(this.fields)) if (field) visit(field);
    super.traverse(visit);
  }

  override clear(): void {
    for (const name of Object.keys(this.fields)) put(this.fields as Record<string, Obj | null>, name, None);
    super.clear();
  }
}

export const None: Obj = new Obj(types.noneType);
export const NotImplemented: Obj = new Obj(types.notImplementedType);
export const Ellipsis: Obj = new Obj(types.ellipsisType);
export const True: IntObj = new IntObj(1, types.boolType);
export const False: IntObj = new IntObj(0, types.boolType);
export const EMPTY_TUPLE: TupleObj = new TupleObj([]);

// As in CPython, small ints are immortal, from -5 on.
const SMALL_INTS = Array.from({ length: 1030 }, (_, index) => new IntObj(index - 5));

export function normalized(value: Integer): Integer {
  if (typeof value === "number") return Number.isSafeInteger(value) ? value + 0 : BigInt(value);
  return value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

export function int(value: Integer): IntObj {
  const exact = normalized(value);
  const isSmall = typeof exact === "number" && exact >= -5 &&
    (exact <= 256 || exact <= 1024 && thread.home?.interpreter.process.profile.policies.intsImmortalTo1024);
  return isSmall ? SMALL_INTS[exact + 5] : new IntObj(exact);
}

export function bool(value: unknown): IntObj {
  return value ? True : False;
}

// So are the empty string and those of one Latin-1 character.
const SHORT_STRINGS = Array.from({ length: 257 }, (_, code) => new StrObj(code < 256 ? String.fromCharCode(code) : ""));

export function str(value: string): StrObj {
  const code = value.length > 1 ? Infinity : value ? value.charCodeAt(0) : 256;
  return code < 256 || !value ? SHORT_STRINGS[code] : new StrObj(value);
}

export function strOrNone(value: string | null | undefined): Obj {
  return typeof value === "string" ? str(value) : None;
}

export function tuple(items: readonly Obj[]): TupleObj {
  if (!items.length) return EMPTY_TUPLE;
  const made = new TupleObj(items);
  const isPlain = made.home?.interpreter.process.profile.policies.plainTuplesUntracked &&
    items.every((item) => item && !item.type.has(TypeFlag.HAVE_GC));
  if (isPlain) untrack(made);
  return made;
}

export function dictOf(entries: Iterable<readonly [string, Obj]>): DictObj {
  const dict = new DictObj();
  for (const [key, value] of entries) dict.entries.set(key, value);
  return dict;
}
