// What happens to one object when it dies. `collect.ts` decides when.
import { crash } from "../../core/errors/crash.ts";
import { originOf } from "../../facts/location.ts";
import { Raised } from "../../core/errors/raise.ts";
import { enter, takeError } from "../../core/gate.ts";
import { memoryViewType } from "../../core/objects/builtin_types.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { ModuleObj, type StateFunctions } from "../../core/objects/module.ts";
import { Generation, Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { extensionCodeOf } from "../slots/adapters.ts";
import type { MemoryViewObj } from "../protocols/buffer.ts";
import { writeUnraisable } from "../protocols/exceptions.ts";
import { thread } from "../../core/state/thread.ts";
import { MemberType } from "../types/members.ts";
import { own, release, use } from "../../core/use.ts";

const finalized = new WeakSet<Obj>();

/** Says whether a finalizer made its object reachable again. With `mayGuess`, a wrong yes only delays its death. */
export type RevivalCheck = (object: Obj, mayGuess: boolean) => boolean;

/** The object whose `tp_dealloc` is running. */
let dying: { object: Obj; check: RevivalCheck; isRevived: boolean } | null = null;

function isRevived(object: Obj, mayGuess: boolean): boolean {
  if (dying?.object !== object) return object.refs > 0;
  return dying.isRevived = object.refs > 0 || dying.check(object, mayGuess);
}

/** Lists an object for the collector, if its death does anything. Other objects cost nothing to forget. */
export function track(object: Obj): void {
  const { type } = object;
  if (object instanceof TypeObj || object instanceof ModuleObj || type.flaw || hasLifetimeSlots(type)) {
    object.home!.interpreter.tracked.push(object);
  }
}

function hasLifetimeSlots(type: TypeObj): boolean {
  const { slots } = type;
  if (slots.tp_finalize || slots.tp_del || slots.tp_free !== freeObject && slots.tp_free !== freeCollected) return true;
  let base = type;
  for (; base.slots.tp_dealloc === subtypeDealloc; base = base.base!) {
    if (base.members.length && type.has(TypeFlag.HAVE_GC)) return true;
  }
  return base.slots.tp_dealloc !== builtinDealloc ||
    base !== type && type.has(TypeFlag.HAVE_GC) && slots.tp_traverse !== traverseNothing;
}

export function traverseNothing(): void {}

/** `PyObject_Free` on an object. */
export function freeObject(object: Obj): void {
  if (!object.home) throw crash("bad-argument", `an immortal '${object.type.tp_name}' object was freed`);
  const { interpreter } = object.home;
  while (object.refs) interpreter.ledger.remove(object);
  object.home = new Generation(interpreter);
  object.home.live = false;
}

/** `PyObject_GC_Del`. */
export function freeCollected(object: Obj): void {
  freeObject(object);
}

/** Runs code whose exception has nowhere to go. */
export function unraisable(action: () => void): void {
  const pending = takeError();
  try {
    action();
  } catch (thrown) {
    if (!(thrown instanceof Raised)) throw thrown;
    writeUnraisable(thrown.exception);
  }
  thread.error = pending;
}

/** Calls `tp_finalize`, once in an object's life. Returns whether it did. */
export function finalize(object: Obj): boolean {
  const finalizer = object.type.slots.tp_finalize;
  if (!finalizer || finalized.has(object)) return false;
  finalized.add(object);
  unraisable(() => finalizer(object));
  return true;
}

/** `PyObject_CallFinalizerFromDealloc`. Returns whether the object lives on. */
export function revivedByFinalizer(object: Obj): boolean {
  return finalize(object) && isRevived(object, true);
}

/** As in CPython, state functions wait until the state that they look after exists. */
function stateFunction(module: ModuleObj, name: keyof StateFunctions): unknown {
  return module.stateSize <= 0 || module.state ? module.stateFunctions?.[name] : null;
}

function runStateFunction(module: ModuleObj, name: "clear" | "free"): void {
  const code = stateFunction(module, name);
  if (!code) return;
  unraisable(() => {
    enter(code, module);
    if (thread.error) throw new Raised(takeError()!);
  });
}

function releaseMembers(object: Obj): void {
  for (let type = object.type; type.slots.tp_dealloc === subtypeDealloc; type = type.base!) {
    for (const { code, offset, readonly } of type.members) {
      const value = code === MemberType.OBJECT_EX && !readonly && object.memory?.pointers?.get(offset);
      if (!(value instanceof Obj)) continue;
      object.memory!.writePointer(offset, null);
      if (value.refs) release(value);
    }
  }
}

/** Breaks the cycles that an object's own references are part of. */
export function clear(object: Obj): void {
  if (object instanceof ModuleObj) runStateFunction(object, "clear");
  if (object.type.has(TypeFlag.HAVE_GC)) unraisable(() => object.type.slots.tp_clear?.(object));
}

/** The `tp_dealloc` of built-in types. */
export function builtinDealloc(object: Obj): void {
  if (object instanceof ModuleObj) runStateFunction(object, "free");
  if (object instanceof TypeObj) object.bases.forEach((base) => base.subclasses?.delete(object));
  (object.type.slots.tp_free ?? freeObject)(object);
}

/** The `tp_dealloc` of heap types that give none. */
export function subtypeDealloc(object: Obj): void {
  const { type } = object;
  if (revivedByFinalizer(object)) return;
  const { tp_del } = type.slots;
  if (tp_del) {
    unraisable(() => tp_del(object));
    if (isRevived(object, false)) return;
  }
  if (type.has(TypeFlag.HAVE_GC)) releaseMembers(object);
  const base = deallocOwner(type);
  base.slots.tp_dealloc!(object);
  if (!base.ownLayout) release(type);
}

/** The type itself, or the nearest base, that has a `tp_dealloc` of its own. */
export function deallocOwner(type: TypeObj): TypeObj {
  return type.slots.tp_dealloc === subtypeDealloc ? deallocOwner(type.base!) : type;
}

/** Calls `tp_dealloc`, handing it the instance's reference to its type, as C does. */
export function destroy(object: Obj, check: RevivalCheck): void {
  const { type } = object;
  const dealloc = type.slots.tp_dealloc!;
  thread.site = originOf(extensionCodeOf(dealloc));
  own(type);
  const death = dying = { object, check, isRevived: false };
  try {
    unraisable(() => dealloc(use(object)));
  } finally {
    dying = null;
    if (death.isRevived && object.home!.live) release(type);
    else if (object.home!.live) freeObject(object);
  }
  if (type.flaw) throw crash("out-of-bounds", `an instance of '${type.tp_name}' ${type.flaw}`, type);
}

/** The references that extension code holds for an object, as its traverse functions report them. */
export function traversedReferences(object: Obj): Obj[] {
  if (object.type === memoryViewType) return (object as MemoryViewObj).owned;
  const found: Obj[] = [];
  if (object.type.has(TypeFlag.HAVE_GC) && object.type.slots.tp_is_gc?.(object) !== false) {
    object.type.slots.tp_traverse?.(object, (referent) => found.push(referent));
    // An instance's reference to its type is the runtime's, though C code reports it.
    const ownType = found.indexOf(object.type);
    if (ownType >= 0) found.splice(ownType, 1);
  }
  const traverse = object instanceof ModuleObj && stateFunction(object, "traverse");
  if (traverse) enter(traverse, object, (referent: unknown) => (found.push(use(referent)), 0), null);
  return found;
}
