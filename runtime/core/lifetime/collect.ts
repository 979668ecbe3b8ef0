// CPython's cycle collector, blind spots included: it sees only tracked objects, and only what `tp_traverse` reports.
import { TypeFlag } from "../../facts/flags.ts";
import { crash, describeValue, notReady } from "../errors/crash.ts";
import { unraisable } from "../errors/indicator.ts";
import { dictType, moduleType, nullType, tupleType } from "../objects/builtin_types.ts";
import type { ModuleObj } from "../objects/module.ts";
import type { Obj, Visit } from "../objects/object.ts";
import { callBack, supportsWeakRefs, WeakRefObj, weakRefsTo } from "../objects/weakref.ts";
import type { InterpreterState } from "../state/interpreter.ts";
import { currentInterpreter } from "../state/thread.ts";
import { decref, incref, scoped } from "./counts.ts";
import { deathOf } from "./death.ts";
import { isTracked, mayBeInCycle, NOT_COLLECTING, TrackedList, UNREACHABLE, untrack } from "./tracking.ts";
import { TraversalAudit } from "./traversal_audit.ts";

function traverse(object: Obj, visit: Visit): void {
  object.type.slots.tp_traverse?.(object, visit);
}

/** Calls `tp_finalize`. For an object with the collector's header, that happens once in its life. */
export function finalize(object: Obj): void {
  const finalizer = object.type.slots.tp_finalize;
  if (!finalizer || object.extras?.isFinalized) return;
  if (object.type.has(TypeFlag.HAVE_GC)) object.more.isFinalized = true;
  unraisable(() => finalizer(object));
}

/** Runs a step on an object that the step itself may leave without references. */
function whileHeld(object: Obj, step: (object: Obj) => void): void {
  step(incref(object));
  decref(object);
}

/** Leaves in each object's `outsideCount` the references that do not come from the list. */
function countOutside(list: TrackedList, audit?: TraversalAudit): void {
  const objects: Obj[] = [];
  for (let object = list.first; object; object = list.after(object)) {
    objects.push(object);
    if (!object.count) {
      const text = `the collector ran during the dealloc of ${describeValue(object)}, which was still tracked`;
      throw crash("dealloc-without-untrack", text, deathOf(object)?.place);
    }
    object.outsideCount = object.count;
  }
  const subtract: Visit = (referent) => {
    if (referent.type === nullType) throw notReady(referent, "reached by the collector");
    if (referent.outsideCount > 0 && (referent.type.slots.tp_is_gc?.(referent) ?? true)) referent.outsideCount--;
  };
  for (const object of objects) {
    if (audit?.concerns(object)) audit.traverse(object).forEach(subtract);
    else traverse(object, subtract);
  }
  audit?.end();
}

/** Moves what nothing outside a list reaches to another. What is found to be reached only later goes to the end. */
function moveUnreachable(list: TrackedList, unreachable: TrackedList): void {
  const reach: Visit = (referent) => {
    if (referent.outsideCount === UNREACHABLE) list.add(referent);
    if (referent.outsideCount === UNREACHABLE || referent.outsideCount === 0) referent.outsideCount = 1;
  };
  for (let object = list.first, next; object; object = next) {
    if (object.outsideCount > 0) {
      traverse(object, reach);
      object.outsideCount = NOT_COLLECTING;
      next = list.after(object);
    } else {
      next = list.after(object);
      unreachable.add(object);
      object.outsideCount = UNREACHABLE;
    }
  }
}

/** Whether an object has no finalizer, no part in a weak reference, and no traverse function of an extension's. */
function isInert(object: Obj): boolean {
  const { type } = object;
  if (!type.isBuiltin || object.extras || type.slots.tp_finalize || type.slots.tp_del) return false;
  return type === moduleType ? !(object as ModuleObj).stateFunctions?.traverse : !(object instanceof WeakRefObj);
}

class Collection {
  readonly #candidates = new TrackedList();
  readonly #unreachable = new TrackedList();
  /** Garbage with a `tp_del`, and all that it reaches, which nobody can safely free. */
  readonly #kept = new TrackedList();
  readonly #done = new TrackedList();

  constructor(readonly interpreter: InterpreterState) {}

  /** Gives the number of unreachable objects. */
  run(): number {
    const { old, young, modules, process: { profile: { policies } } } = this.interpreter;
    for (const list of [old, young]) this.#candidates.absorb(list);
    // Start-up leaves `sys.modules` in the middle generation, which a full collection takes last.
    if (!isTracked(modules)) this.#candidates.add(modules);
    countOutside(this.#candidates, new TraversalAudit());
    moveUnreachable(this.#candidates, this.#unreachable);
    this.#untrackPlainContainers(policies.dictsTrackedLazily);
    old.absorb(this.#candidates);
    const garbage = this.#unreachable.toArray();
    // Each step walks all the garbage, so they are left out where none could have anything to do.
    if (!garbage.every(isInert)) {
      this.#keepLegacyFinalizers();
      this.#callWeakRefsBack(policies.weakrefsOutlastFinalizers);
      this.#finalize();
      this.#spareRevived();
      if (policies.weakrefsOutlastFinalizers) this.#clearWeakRefs();
    }
    this.interpreter.isClearing = true;
    this.#clear();
    for (const object of this.#kept.toArray()) {
      if (object.type.slots.tp_del) this.interpreter.garbage.push(incref(object));
    }
    return garbage.length;
  }

  /** Puts back whatever is still on its own lists, which after a crash may be anything. */
  end(): void {
    for (const list of [this.#candidates, this.#unreachable, this.#done, this.#kept]) {
      for (const object of list.toArray()) object.outsideCount = NOT_COLLECTING;
      this.interpreter.old.absorb(list);
    }
  }

  #untrackPlainContainers(withDicts: boolean): void {
    for (const kind of withDicts ? [tupleType, dictType] : [tupleType]) {
      for (const object of this.#candidates.toArray().filter(({ type }) => type === kind)) {
        let isPlain = object.isComplete && object !== this.interpreter.modules;
        object.traverse((item) => isPlain &&= !mayBeInCycle(item));
        if (isPlain) untrack(object);
      }
    }
  }

  #keepLegacyFinalizers(): void {
    const kept = this.#kept;
    const keep: Visit = (object) => {
      if (object.outsideCount !== UNREACHABLE) return;
      kept.add(object);
      object.outsideCount = NOT_COLLECTING;
    };
    this.#unreachable.toArray().filter(({ type }) => type.slots.tp_del).forEach(keep);
    for (let object = kept.first; object; object = kept.after(object)) traverse(object, keep);
  }

  /** A callback runs only if its weak reference is no garbage itself. */
  #callWeakRefsBack(onlyWithCallbacks: boolean): void {
    const due: WeakRefObj[] = [];
    for (const object of this.#unreachable.toArray()) {
      if (object instanceof WeakRefObj && !onlyWithCallbacks) object.unlink();
      for (const reference of supportsWeakRefs(object) ? weakRefsTo(object) : []) {
        if (reference.callback || !onlyWithCallbacks) reference.unlink();
        if (reference.callback && reference.outsideCount !== UNREACHABLE) due.push(incref(reference));
      }
    }
    for (const reference of due) {
      callBack(reference, reference.callback!);
      this.interpreter.old.add(reference);
      decref(reference);
    }
  }

  #clearWeakRefs(): void {
    for (const object of this.#unreachable.toArray()) {
      if (object instanceof WeakRefObj) object.unlink();
      for (const reference of supportsWeakRefs(object) ? weakRefsTo(object) : []) reference.unlink();
    }
  }

  #finalize(): void {
    for (let object; (object = this.#unreachable.first);) {
      this.#done.add(object);
      if (object.type.slots.tp_finalize) whileHeld(object, finalize);
    }
  }

  #spareRevived(): void {
    countOutside(this.#done);
    moveUnreachable(this.#done, this.#unreachable);
    this.interpreter.old.absorb(this.#done);
  }

  #clear(): void {
    for (let object; (object = this.#unreachable.first);) {
      const { tp_clear } = object.type.slots;
      if (tp_clear) whileHeld(object, (held) => unraisable(() => tp_clear(held)));
      if (this.#unreachable.first !== object) continue;
      object.outsideCount = NOT_COLLECTING;
      this.interpreter.old.add(object);
    }
  }
}

/** `gc.collect()`, in the current interpreter. Gives the number of unreachable objects. */
export function collect(): number {
  const interpreter = currentInterpreter();
  if (interpreter.isCollecting) return 0;
  interpreter.isCollecting = true;
  const collection = new Collection(interpreter);
  try {
    return scoped(() => collection.run());
  } finally {
    collection.end();
    interpreter.isCollecting = interpreter.isClearing = false;
  }
}
