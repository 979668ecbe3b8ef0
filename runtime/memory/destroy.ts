// What happens to one object when it dies. `collect.ts` decides when.
import { crash } from "../errors/crash.ts";
import { originOf } from "../errors/location.ts";
import { Raised } from "../errors/raise.ts";
import { enter, takeError } from "../gate.ts";
import { TypeFlag } from "../objects/flags.ts";
import { ModuleObj, type StateFunctions } from "../objects/module.ts";
import { Generation, Obj } from "../objects/object.ts";
import { TypeObj } from "../objects/type.ts";
import { extensionCodeOf } from "../slots/adapters.ts";
import { writeUnraisable } from "../protocols/exceptions.ts";
import { thread } from "../state/thread.ts";
import { MemberType } from "../types/members.ts";
import { own, release, use } from "./references.ts";

const finalized = new WeakSet<Obj>();

/** Lists an object for the collector, if its death does anything. Other objects cost nothing to forget. */
export function track(object: Obj): void {
  const { type } = object;
  if (object instanceof TypeObj || object instanceof ModuleObj || hasLifetimeSlots(type)) {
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
  return base.slots.tp_dealloc !== builtinDealloc || base !== type && slots.tp_traverse !== traverseNothing;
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

/** As in CPython, state functions wait until the state that they look after exists. */
export function stateFunction(module: ModuleObj, name: keyof StateFunctions): unknown {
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
  finalize(object);
  type.slots.tp_del?.(object);
  if (type.has(TypeFlag.HAVE_GC)) releaseMembers(object);
  let base = type;
  while (base.slots.tp_dealloc === subtypeDealloc) base = base.base!;
  base.slots.tp_dealloc!(object);
  if (!base.ownLayout) release(type);
}

/** Calls `tp_dealloc`, handing it the instance's reference to its type, as C does. */
export function destroy(object: Obj): void {
  const { type } = object;
  const dealloc = type.slots.tp_dealloc!;
  thread.site = originOf(extensionCodeOf(dealloc));
  own(type);
  try {
    unraisable(() => dealloc(use(object)));
  } finally {
    if (object.home!.live) freeObject(object);
  }
}

/** The references that extension code holds for an object, as its traverse functions report them. */
export function traversedReferences(object: Obj): Obj[] {
  const found: Obj[] = [];
  if (object.type.has(TypeFlag.HAVE_GC)) {
    object.type.slots.tp_traverse?.(object, (referent) => found.push(referent));
    // An instance's reference to its type is the runtime's, though C code reports it.
    const ownType = found.indexOf(object.type);
    if (ownType >= 0) found.splice(ownType, 1);
  }
  const traverse = object instanceof ModuleObj && stateFunction(object, "traverse");
  if (traverse) enter(traverse, object, (referent: unknown) => (found.push(use(referent)), 0), null);
  return found;
}
