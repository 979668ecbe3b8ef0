// One object's death, watched for what its `tp_dealloc` must do and does not.
import { originOf, type SourceLocation } from "../../facts/location.ts";
import type { RuleName } from "../../facts/rules.ts";
import { crash, innermostSite } from "../errors/crash.ts";
import { addFinding, writeUnraisable } from "../errors/findings.ts";
import type { Place } from "../errors/hint.ts";
import type { Address, Memory } from "../memory/memory.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import type { ModuleObj } from "../objects/module.ts";
import { extensionCodeOf, isAdapted } from "../objects/natives.ts";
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
  wasHandedType = false;
  hasReleasedType = false;
  /** Whether the built-in base has released its part. */
  hasEmptiedBase = false;
  /** What extension code has released or handed over meanwhile. */
  #released: Obj[] | null = null;
  /** The name of the type whose dealloc `code` is. */
  #owner = "";
  /** Where the object was freed or its type released, which may be in a helper. Only a trial pays for the first. */
  #endSite: SourceLocation | null = null;
  /** The blocks that have been freed meanwhile, with objects in them. */
  #blocks: Memory[] | null = null;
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
      ? `the dealloc of '${this.#owner}'`
      : `'${this.type.tp_name}' has no dealloc of its own, and the default one`;
    addFinding(rule, `${subject} ${problem}`, { origin, related: [["made", this.object.made]] });
  }

  enter(code: unknown, owner: TypeObj): void {
    if (this.code === code) {
      const text = `the dealloc of '${this.type.tp_name}' calls a base's, which calls it again, without end`;
      throw crash("dealloc-calls-base-wrongly", text, { origin: originOf(code) });
    }
    const isFirst = !this.code;
    this.code = code;
    this.#owner = owner.tp_name;
    if (isFirst) thread.site = originOf(code);
    if (!isFirst || !owner.home || !this.type.home) return;
    this.wasHandedType = true;
    // What comes back from a free list by hand has a reference to its type that the extension took itself.
    if (!this.object.extras?.lacksType) this.type.home.interpreter.ledger.add(this.type, true);
  }

  /** Extension code has given up a reference. */
  noteRelease(released: Obj): void {
    const { object, type } = this;
    if (released === type && !object.home!.live) return void (this.hasReleasedType = true);
    if (released === type) this.#endSite = thread.site;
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
    this.#weakRefs = hasWeakRefs;
    if (this.code && object.home!.interpreter.process.isProbing) this.#endSite = innermostSite();
  }

  noteFreedBlock(block: Memory): void {
    if (block.pointers?.size) (this.#blocks ??= []).push(block);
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
    if (!type.isBuiltin) this.#audit();
    if (object.stateBytes?.pointers) this.#auditState(object as ModuleObj);
    if (type.flaw) throw crash("out-of-bounds", `an instance of '${type.tp_name}' ${type.flaw}`, type);
  }

  /** It was revived, or waits in a free list, or its dealloc has forgotten to free it. */
  #endUnfreed(): void {
    const { object, type } = this;
    const lacksType = object.more.lacksType = this.hasReleasedType || this.hasReleased(type);
    if (!lacksType && this.wasHandedType) {
      if (!type.owned) {
        const text = `the dealloc of another '${type.tp_name}' has released this one's reference to the type too`;
        throw crash("extra-decref", text, this.place);
      }
      type.home!.interpreter.ledger.remove(type, true);
    }
    if (object.count || object.more.stored || currentProcess().services.staticValues().includes(object)) return;
    this.report("dealloc-without-free", "does not free the object", this.#endSite ?? undefined);
  }

  #auditState(module: ModuleObj): void {
    const { clear, free } = module.stateFunctions ?? {};
    const origin = releaserOf(free, clear);
    const place = origin ? { origin } : module.definition?.at("mod_state_size");
    this.#auditBytes(module.stateBytes!, { origin: originOf(free) ?? place?.origin }, (offset, { type }, isInBlock) => {
      const where = isInBlock
        ? "in a block that the module's state points to"
        : `at offset ${offset} of the module's state`;
      const fix = origin ? { fix: "Release it here, with Py_CLEAR." } : undefined;
      addFinding(
        "state-not-freed",
        `the '${type.tp_name}' object ${where} is not released when the module is freed`,
        place,
        fix,
      );
    });
  }

  /** Looks at what freed bytes held: objects, and blocks. `freer` is where those should have been freed. */
  #auditBytes(memory: Memory, freer: Place, report: (offset: number, value: Obj, isInBlock: boolean) => void): void {
    for (const each of [memory, ...this.#blocks ?? []]) {
      auditFields(
        each,
        each.pointers ?? new Map(),
        this.#released,
        (offset, value) => report(offset, value, each !== memory),
      );
    }
    for (const pointer of memory.pointers?.values() ?? []) {
      // Memory's own module needs this one, so a pointer is known by its shape.
      const block = (pointer as Partial<Address>).memory;
      if (block && !(pointer as Partial<Obj>).type && !block.owner && !block.freed) block.abandonedBy ??= freer;
    }
  }

  #audit(): void {
    const { object, type } = this;
    if (type.home && !this.hasReleasedType && !this.hasReleased(type)) {
      type.more.isExplained = true;
      this.report(
        "dealloc-keeps-type",
        "does not release the instance's type, which leaks",
        this.#endSite ?? undefined,
      );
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
    if (!object.memory?.pointers) return;
    const { tp_clear } = type.mro.find(({ slots }) => slots.tp_clear && isAdapted(slots.tp_clear))?.slots ?? {};
    const origin = releaserOf(this.code, tp_clear && extensionCodeOf(tp_clear)) ?? undefined;
    const through = origin && origin !== this.place.origin ? ", nor does the clear function that it calls" : "";
    this.#auditBytes(object.memory, this.place, (offset, value, isInBlock) => {
      const where = isInBlock ? "a block that it frees" : nameOfField(type, offset);
      this.report("dealloc-keeps-field", `does not release the '${value.type.tp_name}' in ${where}${through}`, origin);
    });
  }
}

/** Where fields are released: in a function, or in the clear function if it leaves that to it. */
function releaserOf(code: unknown, clear: unknown): SourceLocation | null {
  const name = typeof clear === "function" && clear.name.replace(/\W/g, "\\$&");
  const delegates = name && new RegExp(`\\b${name}\\)?\\(|tp_clear\\b`).test(String(code));
  return originOf(delegates ? clear : code);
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
