// Weak references, and the list of them that each referent has.
import { crashAfterFree } from "../errors/after_free.ts";
import { unraisable } from "../errors/indicator.ts";
import { decref, incref, keep, put } from "../lifetime/counts.ts";
import { isInBytes, memoryOf } from "../memory/instance.ts";
import { currentProcess } from "../state/thread.ts";
import { Obj, type Visit } from "./object.ts";
import type { TypeObj } from "./type.ts";
import type { Integer } from "./values.ts";

export class WeakRefObj extends Obj {
  /** Null once cleared. */
  referent: Obj | null = null;
  callback: Obj | null;
  hash: Integer | null = null;
  before: WeakRefObj | null = null;
  after: WeakRefObj | null = null;

  constructor(type: TypeObj, callback: Obj | null = null) {
    super(type);
    this.callback = keep(callback);
  }

  /** The referent, unless it is gone or going. */
  get target(): Obj | null {
    const { referent } = this;
    if (referent?.home?.live === false) throw crashAfterFree(referent, "reached through a weak reference");
    return referent && (referent.count || !referent.home) ? referent : null;
  }

  /** Joins its referent's list: first, or after another. An immortal referent needs no list. */
  link(referent: Obj, before: WeakRefObj | null): void {
    this.referent = referent;
    if (!referent.home) return;
    this.before = before;
    this.after = before ? before.after : firstWeakRef(referent);
    if (this.after) this.after.before = this;
    if (before) before.after = this;
    else setFirstWeakRef(referent, this);
  }

  /** Forgets the referent, and keeps the callback. */
  unlink(): void {
    const { referent, before, after } = this;
    if (after) after.before = before;
    if (before) before.after = after;
    else if (referent?.home?.live) setFirstWeakRef(referent, after);
    this.referent = this.before = this.after = null;
  }

  override traverse(visit: Visit): void {
    if (this.callback) visit(this.callback);
  }

  override clear(): void {
    this.unlink();
    put(this as WeakRefObj, "callback", null);
  }
}

export function supportsWeakRefs({ type }: Obj): boolean {
  return type.layout.weakrefoffset !== 0;
}

export function firstWeakRef(object: Obj): WeakRefObj | null {
  const offset = object.type.layout.weakrefoffset;
  if (!isInBytes(object, offset)) return object.extras?.firstWeakRef ?? null;
  return (object.memory?.readPointerTo(offset, WeakRefObj, "the list of weak references") ?? null);
}

function setFirstWeakRef(object: Obj, first: WeakRefObj | null): void {
  const offset = object.type.layout.weakrefoffset;
  if (isInBytes(object, offset)) memoryOf(object).writePointer(offset, first);
  else object.more.firstWeakRef = first;
}

export function weakRefsTo(object: Obj): WeakRefObj[] {
  const all: WeakRefObj[] = [];
  for (let each = firstWeakRef(object); each; each = each.after) all.push(each);
  return all;
}

export function callBack(reference: WeakRefObj, callback: Obj): void {
  unraisable(() => currentProcess().services.call(callback, [reference]));
}

/** `PyObject_ClearWeakRefs`: all are cleared before any callback runs. */
export function clearWeakRefs(object: Obj): void {
  if (!object.extras && !object.memory) return;
  const pending = weakRefsTo(object).flatMap((reference) => {
    const { callback, count } = reference;
    reference.unlink();
    if (!callback || !count) return [];
    reference.callback = null;
    return [[incref(reference), callback] as const];
  });
  for (const [reference, callback] of pending) callBack(reference, callback);
  for (const pair of pending.reverse()) pair.toReversed().forEach(decref);
}
