// The collector's lists. Their order decides the order of deaths, so they are linked as CPython links them.
import { TypeFlag } from "../../facts/flags.ts";
import type { Obj } from "../objects/object.ts";
import { thread } from "../state/thread.ts";

export interface Link {
  previous: Link | null;
  next: Link | null;
}

/** What `Obj.outsideCount` is outside a collection, and for an object that seems to be garbage. */
export const [NOT_COLLECTING, UNREACHABLE] = [-1, -2];

export class TrackedList implements Link {
  previous: Link = this;
  next: Link = this;

  get first(): Obj | null {
    return this.after(this);
  }

  after(link: Link): Obj | null {
    return link.next === this ? null : link.next as Obj;
  }

  /** Puts an object last, from whichever list it was in. */
  add(object: Obj): void {
    unlink(object);
    object.previous = this.previous;
    object.next = this;
    this.previous = this.previous.next = object;
  }

  /** Moves all of another list to the end of this one. */
  absorb(other: TrackedList): void {
    if (!other.first) return;
    this.previous.next = other.next;
    other.next.previous = this.previous;
    this.previous = other.previous;
    this.previous.next = this;
    other.previous = other.next = other;
  }

  toArray(): Obj[] {
    const all: Obj[] = [];
    for (let each = this.first; each; each = this.after(each)) all.push(each);
    return all;
  }
}

function unlink({ previous, next }: Obj): void {
  if (!previous) return;
  previous.next = next;
  next!.previous = previous;
}

export function isTracked(object: Obj): boolean {
  return object.next !== null;
}

export function track(object: Obj): void {
  thread.home!.interpreter.young.add(object);
}

export function untrack(object: Obj): void {
  unlink(object);
  object.previous = object.next = null;
  object.outsideCount = NOT_COLLECTING;
}

/** A tuple that the collector has let go of holds nothing that it could follow. */
export function mayBeInCycle(object: Obj): boolean {
  const { type } = object;
  if (!type.has(TypeFlag.HAVE_GC)) return false;
  if (type.has(TypeFlag.TYPE_SUBCLASS) && !object.home) return false;
  return !type.has(TypeFlag.TUPLE_SUBCLASS) || !type.isBuiltin || isTracked(object);
}
