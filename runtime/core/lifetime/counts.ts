// An object's one count, and its death when that reaches zero.
//
// The runtime does not count its own variables. What it makes, and what extension code gives it, is a *temporary*:
// one reference that is released when the call that is running ends. Stores into objects go through `keep` and `put`.
import { LIMITS } from "../../facts/limits.ts";
import { crashAfterFree } from "../errors/after_free.ts";
import { crash, describeValue } from "../errors/crash.ts";
import { Raised } from "../errors/raised.ts";
import { extensionCodeOf, isAdapted } from "../objects/natives.ts";
import type { Obj } from "../objects/object.ts";
import type { TypeObj } from "../objects/type.ts";
import { temporaries, thread } from "../state/thread.ts";
import { Death, deathOf } from "./death.ts";
import { settleDoubt } from "./doubts.ts";
import { isTracked, track, untrack } from "./tracking.ts";

export function incref<T extends Obj>(object: T): T {
  if (object.home) object.count++;
  return object;
}

export function decref(object: Obj): void {
  if (object.home && --object.count <= 0) reachZero(object);
}

/** Takes a reference, for a field that is being set for the first time. */
export function keep<T extends Obj | null>(object: T): T {
  if (object) incref(object);
  return object;
}

/** `Py_XSETREF`, with a new reference to the value. */
export function put<Field extends string, Holder extends Record<Field, Obj | null>>(
  holder: Holder,
  field: Field,
  value: Holder[Field],
): void {
  const old = holder[field];
  holder[field] = keep(value);
  if (old) decref(old);
}

/** Keeps an object alive until the current call ends, whatever becomes of the place that it was read from. */
export function hold<T extends Obj>(object: T): T {
  if (object.home && object.count > 0) temporaries.push(incref(object));
  return object;
}

/** Releases the temporaries since `mark`, which is what `temporaries.length` was. */
export function releaseSince(mark: number): void {
  while (temporaries.length > mark) decref(temporaries.pop()!);
}

/** The same, but for one result, which stays a temporary. */
export function releaseAllBut<T>(mark: number, result: T): T {
  const object = result as Obj | null | undefined;
  const isCounted = typeof object === "object" && object?.home && object.count > 0;
  if (isCounted && temporaries.length === mark + 1 && temporaries[mark] === object) return result;
  if (isCounted) object.count++;
  releaseSince(mark);
  if (isCounted) temporaries.push(object);
  return result;
}

/** Runs an action, and releases its temporaries. If it throws, they wait for an outer call. */
export function scoped<T>(action: () => T): T {
  const mark = temporaries.length;
  const result = action();
  releaseSince(mark);
  return result;
}

/** Past this many deaths within each other, the rest wait their turn, as in CPython's trashcan. */
const DEEPEST_DEATH = 64;

function reachZero(object: Obj): void {
  if (!object.home!.live) throw crashAfterFree(object, "released");
  if (thread.dying && deathOf(object)) {
    throw crash("dealloc-revives", `${describeValue(object)} was taken and released within its own dealloc`);
  }
  if (object.extras?.doubt?.kind === "handed") settleDoubt(object);
  if (object.count) return;
  const { dying } = thread;
  if (dying && (dying.depth >= DEEPEST_DEATH || thread.depth > LIMITS.depth - DEEPEST_DEATH)) {
    dying.postponed.push([object, isTracked(object)]);
    return untrack(object);
  }
  const postponed = destroy(object);
  for (let next; !dying && (next = postponed?.pop());) {
    if (next[1]) track(next[0]);
    destroy(next[0], postponed);
  }
}

/** Calls a type's `tp_dealloc`. That of an extension's heap type is handed the instance's reference to its type. */
export function callDealloc(owner: TypeObj, object: Obj): void {
  const dealloc = owner.slots.tp_dealloc!;
  if (!owner.isBuiltin && isAdapted(dealloc)) deathOf(object)?.enter(extensionCodeOf(dealloc), owner);
  dealloc(object);
}

/** A finalizer can be given to a type at any time. */
function holdsOnlyItsType({ type, extras, memory, dict }: Obj): boolean {
  return !extras && !memory && !dict && type.count > 1 && !type.flaw && !type.slots.tp_finalize && !type.slots.tp_del;
}

/** Gives the deaths that were postponed. */
function destroy(object: Obj, postponed?: Death["postponed"]): Death["postponed"] | undefined {
  const { type } = object;
  // Most deaths run no code at all.
  if (type.isPlainValue && !object.extras) return void (object.home = Death.graveFor(object));
  if (type.hasPlainDealloc && holdsOnlyItsType(object)) {
    return void (object.home = Death.graveFor(object), type.count--);
  }
  const { site } = thread;
  const mark = temporaries.length;
  const death = thread.dying = new Death(object, thread.dying, postponed);
  if (death.pending) hold(death.pending);
  try {
    callDealloc(type, object);
  } catch (thrown) {
    if (!(thrown instanceof Raised)) throw thrown;
    death.raised(thrown.exception);
    if (death.pending) put(thread, "error", thrown.exception);
  } finally {
    thread.dying = death.outer;
    thread.site = site;
  }
  death.end();
  releaseSince(mark);
  return death.postponed;
}
