// The runtime's own `tp_dealloc`, `tp_traverse`, `tp_clear` and `tp_free`: for built-in types, and for heap types.
import { crash, describeValue } from "../../core/errors/crash.ts";
import { addFinding } from "../../core/errors/findings.ts";
import { unraisable } from "../../core/errors/indicator.ts";
import { finalize } from "../../core/lifetime/collect.ts";
import { callDealloc, decref } from "../../core/lifetime/counts.ts";
import { bury, deathOf } from "../../core/lifetime/death.ts";
import { release, transfer } from "../../core/lifetime/ownership.ts";
import { isTracked, track, untrack } from "../../core/lifetime/tracking.ts";
import { MemberType } from "../../core/objects/member.ts";
import type { Native } from "../../core/objects/natives.ts";
import type { Obj, Visit } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { clearWeakRefs, firstWeakRef, supportsWeakRefs, weakRefsTo } from "../../core/objects/weakref.ts";
import { use } from "../../core/use.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { clearInstanceDict, traverseInstanceDict } from "./dict.ts";

/** `PyObject_Free` on an object. */
export function freeObject(object: Obj): void {
  const { type } = object;
  if (!object.home) throw crash("bad-argument", `an immortal '${type.tp_name}' object was freed`);
  if (object.count > object.owned) {
    const text = `${describeValue(object)} was freed while something else still holds it`;
    throw crash("use-after-free", text, { related: [["made", object.made]] });
  }
  const death = deathOf(object);
  if (death) death.noteFree(!type.isBuiltin && supportsWeakRefs(object) && firstWeakRef(object) !== null);
  // Freed outside a dealloc, it leaves its type for the extension to release.
  else if (!object.extras?.lacksType) transfer(type);
  while (object.owned) object.home.interpreter.ledger.remove(object);
  bury(object);
}

/** `PyObject_GC_Del`. */
export function freeCollected(object: Obj): void {
  const { type } = object;
  if (!type.has(TypeFlag.HAVE_GC) && !type.isBuiltin) {
    const text = `the tp_free of '${type.tp_name}' is PyObject_GC_Del, but it lacks Py_TPFLAGS_HAVE_GC`;
    throw crash("wrong-free", text, type, { fix: "Leave tp_free out, or add the flag and a traverse function." });
  }
  freeObject(object);
}

/** Runs a finalizer on an object that has no references, lending it one. Says whether the object lives on. */
export function revivedByFinalizer(object: Obj): boolean {
  if (object.count) {
    throw crash(
      "bad-argument",
      `PyObject_CallFinalizerFromDealloc was called on ${describeValue(object)} that is alive`,
    );
  }
  if (object.type.has(TypeFlag.HAVE_GC) && !isTracked(object)) {
    addFinding("finalizes-untracked", `the finalizer of ${describeValue(object)} is called after it was untracked`);
  }
  object.count = 1;
  finalize(object);
  return --object.count > 0;
}

/** The built-in types whose dealloc takes for granted that the collector tracks the object, by the name of their struct. */
const ASSUME_TRACKED = new Set([
  "type",
  "property",
  "staticmethod",
  "SystemExit",
  "ImportError",
  "OSError",
  "NameError",
  "AttributeError",
  "UnicodeDecodeError",
  "UnicodeEncodeError",
]);

/** What a built-in type's `tp_dealloc` does before it frees. `beforeEmptying` is a type's own step. */
function emptyBuiltin(object: Obj, beforeEmptying?: () => void): void {
  const { builtin, tp_name: name, isBuiltin, flaw } = object.type;
  const death = deathOf(object);
  if (!death) {
    throw crash(
      "bad-argument",
      `the dealloc of '${builtin.tp_name}' was called on ${describeValue(object)} that is alive`,
    );
  }
  if (!isBuiltin && !flaw && !isTracked(object) && ASSUME_TRACKED.has(builtin.layoutName)) {
    const text = `the dealloc of '${builtin.tp_name}' expects a tracked object, but that of '${name}' has untracked it`;
    const fix = "Call PyObject_GC_Track(self) just before the base's dealloc.";
    throw crash("dealloc-calls-base-wrongly", text, null, { fix });
  }
  // `object` knows nothing of the collector.
  if (builtin.has(TypeFlag.HAVE_GC)) untrack(object);
  if (object.extras && builtin.layout.weakrefoffset) clearWeakRefs(object);
  beforeEmptying?.();
  death.hasEmptiedBase = true;
  object.empty();
}

/** The `tp_dealloc` of built-in types. */
export function builtinDealloc(object: Obj, beforeEmptying?: () => void): void {
  emptyBuiltin(object, beforeEmptying);
  const { type, type: { slots: { tp_free = freeObject } } } = object;
  if (tp_free === freeObject && type.has(TypeFlag.HAVE_GC)) {
    const fix = "Use PyObject_GC_Del as tp_free, or leave it out.";
    addFinding("wrong-free", `the tp_free of '${type.tp_name}' is PyObject_Free, but it has Py_TPFLAGS_HAVE_GC`, type, {
      fix,
    });
  }
  tp_free(object);
}

export function builtinTraverse(object: Obj, visit: Visit): void {
  object.traverse(visit);
}

export function builtinClear(object: Obj): boolean {
  return object.clear(), false;
}

/** The classes from a type up to, and without, the first whose slot is not one of this file's; and that one. */
function classesWith(
  type: TypeObj,
  field: "tp_dealloc" | "tp_traverse" | "tp_clear",
  code: Native,
): [TypeObj[], TypeObj] {
  const classes: TypeObj[] = [];
  let base = type;
  for (; base.slots[field] === code; base = base.base!) classes.push(base);
  return [classes, base];
}

/** The type itself, or the nearest base, that has a `tp_dealloc` of its own. */
export function deallocOwner(type: TypeObj): TypeObj {
  return type.slots.tp_dealloc === subtypeDealloc ? deallocOwner(type.base!) : type;
}

function clearMembers(object: Obj, classes: readonly TypeObj[]): void {
  for (const { code, offset, readonly } of classes.flatMap(({ members }) => members)) {
    const value = code === MemberType.OBJECT_EX && !readonly && object.memory?.readPointer(offset);
    if (!value) continue;
    object.memory!.writePointer(offset, null);
    release(use(value));
  }
}

/** Runs `tp_finalize` and `tp_del`, with weak references cleared between them. Says whether the object lives on. */
function survivesFinalizers(object: Obj, clearsWeakRefs: boolean): boolean {
  const { tp_finalize, tp_del } = object.type.slots;
  const whileTracked = (revives: () => boolean): boolean => {
    if (!object.type.has(TypeFlag.HAVE_GC)) return revives();
    track(object);
    return revives() || (untrack(object), false);
  };
  if (tp_finalize && whileTracked(() => revivedByFinalizer(object))) return true;
  if (clearsWeakRefs) clearWeakRefs(object);
  if (!tp_del) return false;
  if (whileTracked(() => (unraisable(() => tp_del(object)), object.count > 0))) return true;
  if (clearsWeakRefs) { for (const reference of weakRefsTo(object)) reference.unlink(); }
  return false;
}

/** The `tp_dealloc` of heap types that give none. Without the GC flag it clears nothing, as in CPython. */
export function subtypeDealloc(object: Obj): void {
  const { type } = object;
  const base = deallocOwner(type);
  const isCollected = type.has(TypeFlag.HAVE_GC);
  const { dictoffset, weakrefoffset } = type.layout;
  untrack(object);
  if (survivesFinalizers(object, isCollected && weakrefoffset !== 0 && !base.layout.weakrefoffset)) return;
  if (isCollected) {
    if (object.memory) clearMembers(object, classesWith(type, "tp_dealloc", subtypeDealloc)[0]);
    if (type.has(TypeFlag.MANAGED_DICT) || dictoffset && !base.layout.dictoffset) clearInstanceDict(object);
    if (base.has(TypeFlag.HAVE_GC)) track(object);
  }
  callDealloc(base, object);
  if (base.home) return;
  deathOf(object)!.hasReleasedType = true;
  decref(type);
}

/** The `tp_traverse` of a class that a `class` statement made. */
export function subtypeTraverse(object: Obj, visit: Visit): void {
  const { type } = object;
  const [classes, base] = classesWith(type, "tp_traverse", subtypeTraverse);
  for (const { code, offset } of classes.flatMap(({ members }) => members)) {
    const value = code === MemberType.OBJECT_EX && object.memory?.readPointer(offset);
    if (value) visit(use(value));
  }
  if (type.layout.dictoffset !== base.layout.dictoffset) traverseInstanceDict(object, visit);
  if (!base.slots.tp_traverse || !base.home) visit(type);
  base.slots.tp_traverse?.(object, visit);
}

/** Its `tp_clear`. */
export function subtypeClear(object: Obj): boolean {
  const [classes, base] = classesWith(object.type, "tp_clear", subtypeClear);
  clearMembers(object, classes);
  if (object.type.layout.dictoffset !== base.layout.dictoffset) clearInstanceDict(object);
  return base.slots.tp_clear?.(object) ?? false;
}
