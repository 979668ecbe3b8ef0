import type { Leak } from "../errors/hint.ts";
import { ModuleObj } from "../objects/module.ts";
import { Generation, type Obj } from "../objects/object.ts";
import { TypeObj } from "../objects/type.ts";
import type { InterpreterState } from "../state/interpreter.ts";
import type { Process } from "../state/process.ts";
import { within } from "../state/thread.ts";
import { clear, destroy, finalize, subtypeDealloc, traversedReferences } from "../../behaviour/instances/destroy.ts";

/** Each exact check marks the whole heap, so a collection affords only so many. */
const EXACT_REVIVAL_CHECKS = 64;

/** The types that must outlast these objects: those of instances, and the bases of types that are still owned. */
function typesInUse(objects: readonly Obj[]): Set<Obj> {
  const types = new Set(
    objects.flatMap((object) => object instanceof TypeObj && object.refs ? [object.type, object] : [object.type]),
  );
  return new Set([...types].flatMap(({ mro }) => mro));
}

/** Frees the objects of some interpreters that nothing reaches. */
class Collection {
  readonly #retired: Generation[] = [];
  readonly #cleared = new Set<Obj>();
  #traversed = new Map<Obj, Obj[]>();
  #revivalChecks = 0;

  /** Without `cycles`, it frees only what counting references would have freed by now. */
  constructor(readonly interpreters: ReadonlySet<InterpreterState>, readonly cycles = true) {}

  run(): void {
    // Each stage runs extension code, which may free or revive anything, so marking starts afresh after it.
    let garbage = this.#findGarbage();
    while (garbage.length && this.#takeOneStage(garbage)) garbage = this.#findGarbage();
    // What is left lies in cycles that no clear function breaks. It stays, as in CPython.
    this.#mark(garbage);
    for (const generation of this.#retired) generation.live = false;
  }

  #findGarbage(): Obj[] {
    const tracked: Obj[] = [];
    const internal = new Map<Obj, number>();
    this.#traversed = new Map();
    for (const interpreter of this.interpreters) {
      interpreter.tracked = interpreter.tracked.filter((object) => object.home!.live);
      within(interpreter, () => {
        for (const object of interpreter.tracked) {
          tracked.push(object);
          const referents = traversedReferences(object);
          if (referents.length) this.#traversed.set(object, referents);
          for (const referent of referents) internal.set(referent, (internal.get(referent) ?? 0) + 1);
        }
      });
    }
    const roots: Obj[] = [];
    for (const interpreter of this.interpreters) {
      this.#retired.push(interpreter.home);
      interpreter.home = new Generation(interpreter);
      roots.push(interpreter.modules);
      for (const module of interpreter.modulesByDef.values()) roots.push(module);
      for (const object of interpreter.shared) roots.push(object);
      for (let pin = interpreter.firstPin; pin; pin = pin.next) roots.push(pin.object);
      // A reference that no traverse function accounts for is held from outside: by a static, or a leak.
      for (const object of interpreter.ledger.objects) {
        if (object.refs > (internal.get(object) ?? 0)) roots.push(object);
      }
    }
    this.#mark(roots);
    if (!this.cycles) this.#mark(this.#heldByCycles(tracked.filter((object) => this.#isUnmarked(object))));
    const garbage = tracked.filter((object) => this.#isUnmarked(object));
    // Order only matters among instances: modules and types have stages of their own.
    return garbage.every((object) => object instanceof ModuleObj || object instanceof TypeObj)
      ? garbage.reverse()
      : this.#referrersFirst(garbage);
  }

  /** What is left of the garbage once everything that nothing refers to has been taken away, again and again. */
  #heldByCycles(garbage: readonly Obj[]): Obj[] {
    const referrers = new Map(garbage.map((object) => [object, 0]));
    const adjust = (object: Obj, change: number, then?: (referent: Obj) => void): void =>
      this.#forEachReferent(object, (referent) => {
        if (!this.#isUnmarked(referent)) return;
        referrers.set(referent, (referrers.get(referent) ?? 0) + change);
        then?.(referent);
      });
    for (const object of referrers.keys()) adjust(object, 1);
    const loose = garbage.filter((object) => !referrers.get(object));
    for (const object of loose) adjust(object, -1, (referent) => referrers.get(referent) || loose.push(referent));
    return [...referrers].flatMap(([object, count]) => count ? [object] : []);
  }

  #isUnmarked({ home }: Obj): boolean {
    return home !== null && home.live && home !== home.interpreter.home && this.interpreters.has(home.interpreter);
  }

  #forEachReferent(object: Obj, visit: (referent: Obj) => void): void {
    object.trace((referent) => referent && visit(referent));
    this.#traversed.get(object)?.forEach(visit);
  }

  #mark(roots: readonly Obj[]): void {
    const pending: Obj[] = [];
    const reach = (object: Obj): void => {
      if (!this.#isUnmarked(object)) return;
      object.home = object.home!.interpreter.home;
      pending.push(object);
    };
    roots.forEach(reach);
    while (pending.length) this.#forEachReferent(pending.pop()!, reach);
  }

  /** Reverse postorder, so that a `tp_dealloc` still finds what its object refers to, as it would in C. */
  #referrersFirst(garbage: Obj[]): Obj[] {
    const wanted = new Set(garbage);
    const seen = new Set<Obj>();
    const finished: Obj[] = [];
    const stack = garbage.map((object): [Obj, boolean] => [object, false]);
    while (stack.length) {
      const [object, isDone] = stack.pop()!;
      if (isDone) finished.push(object);
      if (seen.has(object)) continue;
      seen.add(object);
      if (wanted.has(object)) stack.push([object, true]);
      this.#forEachReferent(object, (referent) => this.#isUnmarked(referent) && stack.push([referent, false]));
    }
    return finished.reverse();
  }

  /** Modules and types go last, since an instance's `tp_dealloc` may use its module's state. */
  #takeOneStage(garbage: Obj[]): boolean {
    const forEach = (action: (object: Obj) => boolean): boolean =>
      garbage.filter((object) => this.#isUnmarked(object) && within(object.home!.interpreter, () => action(object)))
        .length >
        0;
    const destroyAll = (isDue: (object: Obj) => boolean): boolean =>
      forEach((object) => !object.refs && isDue(object) && (destroy(object, this.#isRevived), true));
    const destroyUnusedTypes = (): boolean => {
      const inUse = typesInUse(garbage);
      return destroyAll((object) => !inUse.has(object));
    };
    // Outside a cycle, a type with its own `tp_dealloc` decides there whether the finalizer runs.
    return forEach((object) =>
      (object.refs > 0 || object.type.slots.tp_dealloc === subtypeDealloc) && finalize(object)
    ) ||
      destroyAll((object) => !(object instanceof ModuleObj || object instanceof TypeObj)) ||
      forEach((object) => this.#clearOnce(object)) ||
      destroyAll((object) => object instanceof ModuleObj) ||
      destroyUnusedTypes();
  }

  /** A finalizer may store its object in a list or a dict, which no count shows. */
  readonly #isRevived = (object: Obj, mayGuess: boolean): boolean => {
    if (mayGuess && ++this.#revivalChecks > EXACT_REVIVAL_CHECKS) return true;
    this.#findGarbage();
    return !this.#isUnmarked(object);
  };

  #clearOnce(object: Obj): boolean {
    if (this.#cleared.has(object) || !this.#traversed.has(object)) return false;
    this.#cleared.add(object);
    clear(object);
    return true;
  }
}

export function collect(process: Process, cycles = true): void {
  new Collection(new Set([...process.interpreters, ...process.lingering]), cycles).run();
}

export function collectIn(interpreter: InterpreterState): void {
  new Collection(new Set([interpreter])).run();
}

export function endInterpreter(interpreter: InterpreterState): void {
  const { process } = interpreter;
  interpreter.ended = true;
  process.interpreters.delete(interpreter);
  interpreter.modules.entries.clear();
  interpreter.modulesByDef.clear();
  interpreter.firstPin = null;
  try {
    collectIn(interpreter);
  } finally {
    if (interpreter.ledger.objects.length || interpreter.shared.size) process.lingering.push(interpreter);
  }
}

/** Ends every interpreter, main last, and lists what extension code still owns. */
export function endProcess(process: Process): void {
  for (const interpreter of [...process.interpreters].reverse()) endInterpreter(interpreter);
  for (const interpreter of process.lingering) interpreter.shared.clear();
  collect(process);
  const leaks = new Map<string, Leak>();
  for (const { ledger } of process.lingering) {
    for (const object of ledger.objects) {
      for (const location of ledger.sitesOf(object)) {
        const key = JSON.stringify([object.type.tp_name, location]);
        leaks.set(key, { type: object.type.tp_name, count: (leaks.get(key)?.count ?? 0) + 1, location });
      }
    }
  }
  process.leaks.push(...leaks.values());
}
