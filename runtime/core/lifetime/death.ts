// One object's death, watched for what its `tp_dealloc` must do and does not.
import { originOf } from "../../facts/location.ts";
import type { RuleName } from "../../facts/rules.ts";
import { crash } from "../errors/crash.ts";
import { addFinding, writeUnraisable } from "../errors/findings.ts";
import type { Place } from "../errors/hint.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import type { ModuleObj } from "../objects/module.ts";
import type { Home, Obj } from "../objects/object.ts";
import type { TypeObj } from "../objects/type.ts";
import { currentProcess, thread } from "../state/thread.ts";
import { auditFields, nameOfField } from "./fields.ts";
import { isTracked, untrack } from "./tracking.ts";

export class Death {
  readonly type: TypeObj;
  readonly depth: number;
  /** The objects whose deaths wait for the outermost one to end, each with whether it was tracked. */
  readonly postponed: (readonly [Obj, boolean])[];
  /** The extension's dealloc function, once it has been called. */
  code: unknown = null;
  /** The exception that was set when it began, which its dealloc sees and must leave as it is. */
  readonly pending: ExceptionObj | null = thread.error;
  hasReleasedType = false;
  /** Whether the built-in base has released its part. */
  hasEmptiedBase = false;
  /** What extension code has released or handed over meanwhile. */
  #released: Obj[] | null = null;
  #fields: ReadonlyMap<number, unknown> | null = null;
  #weakRefs = false;
  #wasTracked = false;

  constructor(readonly object: Obj, readonly outer: Death | null, postponed?: Death["postponed"]) {
    this.type = object.type;
    this.depth = outer ? outer.depth + 1 : 0;
    this.postponed = outer?.postponed ?? postponed ?? [];
  }

  static graveFor(object: Obj): Home {
    const holder = thread.dying?.object === object ? thread.dying.outer : thread.dying;
    return { interpreter: object.home!.interpreter, live: false, site: thread.site, holder: holder?.type.tp_name };
  }

  /** Where its dealloc is written. */
  get place(): Place {
    return { origin: originOf(this.code) ?? this.type.origin };
  }

  report(rule: RuleName, problem: string, origin = this.place.origin): void {
    const subject = this.code
      ? `the dealloc of '${this.type.tp_name}'`
      : `'${this.type.tp_name}' has no dealloc of its own, and the default one`;
    addFinding(rule, `${subject} ${problem}`, { origin, related: [["made", this.object.made]] });
  }

  enter(code: unknown): void {
    if (this.code === code) {
      const text = `the dealloc of '${this.type.tp_name}' calls a base's, which calls it again, without end`;
      throw crash("dealloc-calls-base-wrongly", text, { origin: originOf(code) });
    }
    const isFirst = !this.code;
    this.code = code;
    if (!isFirst || !this.type.home) return;
    thread.site = originOf(code);
    // What comes back from a free list by hand has a reference to its type that the extension took itself.
    if (!this.object.extras?.lacksType) this.type.home.interpreter.ledger.add(this.type);
  }

  /** Extension code has given up a reference. */
  noteRelease(released: Obj): void {
    const { object, type } = this;
    if (released === type && !object.home!.live) return void (this.hasReleasedType = true);
    (this.#released ??= []).push(released);
    if (!object.count) this.#checkUntracked("releases a field while the collector still tracks the object");
  }

  #checkUntracked(problem: string): void {
    if (!isTracked(this.object) || !this.code || this.#wasTracked) return;
    this.#wasTracked = true;
    this.report("dealloc-without-untrack", problem);
  }

  hasReleased(object: Obj): boolean {
    return this.#released?.includes(object) ?? false;
  }

  /** The object's memory is about to be freed. */
  noteFree(hasWeakRefs: boolean): void {
    const { object } = this;
    this.#checkUntracked("frees the object while the collector still tracks it");
    this.#fields = object.memory?.pointers ?? null;
    this.#weakRefs = hasWeakRefs;
  }

  raised(exception: ExceptionObj): void {
    const text = this.pending ? currentProcess().services.textOf(exception) : writeUnraisable(exception);
    const problem = this.pending ? `replaces the pending ${this.pending.type.name} with` : "leaves an exception set:";
    this.report("dealloc-raises", `${problem} ${exception.type.name}: ${text}`, exception.site ?? this.place.origin);
  }

  end(): void {
    const { object, type } = this;
    if (this.pending && !thread.error && this.code) {
      this.report("dealloc-raises", `clears the ${this.pending.type.name} that was pending`);
    }
    if (object.home!.live) return this.#endUnfreed();
    if (type.home) this.#audit();
    if (object.stateBytes?.pointers) this.#auditState(object as ModuleObj);
    if (type.flaw) throw crash("out-of-bounds", `an instance of '${type.tp_name}' ${type.flaw}`, type);
  }

  /** It was revived, or waits in a free list, or its dealloc has forgotten to free it. */
  #endUnfreed(): void {
    const { object, type } = this;
    const lacksType = object.more.lacksType = this.hasReleasedType || this.hasReleased(type);
    if (!lacksType && this.code && type.home) type.home.interpreter.ledger.remove(type);
    if (object.count || object.more.stored || currentProcess().services.staticValues().includes(object)) return;
    this.report("dealloc-without-free", "does not free the object");
  }

  #auditState(module: ModuleObj): void {
    const place = module.definition?.entries.get("mod_state_free") ?? module.definition?.at("mod_state_size");
    auditFields(module.stateBytes!, module.stateBytes!.pointers!, this.#released, (offset, { type }) => {
      const message =
        `the '${type.tp_name}' object at offset ${offset} of the module's state is not released when the module is freed`;
      addFinding("state-not-freed", message, place);
    });
  }

  #audit(): void {
    const { object, type } = this;
    if (!this.hasReleasedType && !this.hasReleased(type)) {
      type.more.isExplained = true;
      this.report("dealloc-keeps-type", "does not release the instance's type, which leaks");
    }
    if (this.#weakRefs) this.report("dealloc-keeps-weakrefs", "does not clear the weak references to the object");
    if (object.dict && !object.hasBuiltinDict && object.dict.home) {
      this.report("dealloc-keeps-field", "does not clear the managed dict, which leaks");
    }
    let holdsMore = false;
    if (!this.hasEmptiedBase) object.traverse(({ home }) => holdsMore ||= home !== null);
    if (holdsMore) {
      this.report("dealloc-calls-base-wrongly", `does not call that of '${type.builtin.tp_name}', whose contents leak`);
    }
    if (!this.#fields) return;
    auditFields(object.memory!, this.#fields, this.#released, (offset, value) => {
      this.report(
        "dealloc-keeps-field",
        `does not release the '${value.type.tp_name}' in ${nameOfField(type, offset)}`,
      );
    });
  }
}

export function deathOf(object: Obj): Death | null {
  let death = thread.dying;
  while (death && death.object !== object) death = death.outer;
  return death;
}

/** Marks an object as freed. */
export function bury(object: Obj): void {
  untrack(object);
  object.memory?.free();
  object.stateBytes?.free();
  object.home = Death.graveFor(object);
}
