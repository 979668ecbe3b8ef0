// Compares what an extension's traverse functions report with what their objects hold.
import { TypeFlag } from "../../facts/flags.ts";
import { originOf, type SourceLocation } from "../../facts/location.ts";
import { describeValue } from "../errors/crash.ts";
import { addFinding } from "../errors/findings.ts";
import { Address, type Memory } from "../memory/memory.ts";
import { ModuleObj } from "../objects/module.ts";
import { extensionCodeOf, isAdapted } from "../objects/natives.ts";
import { Obj } from "../objects/object.ts";
import type { TypeObj } from "../objects/type.ts";
import { traverseManagedDict } from "../objects/values.ts";
import { deathOf } from "./death.ts";
import { confirmDoubt } from "./doubts.ts";
import { isDeclaredOwning, isMortal, nameOfField, seemsOwning } from "./fields.ts";
import { mayBeInCycle } from "./tracking.ts";

/** The nearest class whose traverse function is an extension's. */
function traverserOf(type: TypeObj | null): TypeObj | null {
  if (!type || type.isBuiltin || !type.slots.tp_traverse) return null;
  return isAdapted(type.slots.tp_traverse) ? type : traverserOf(type.base);
}

/** The visits that nothing has accounted for yet. */
class Visits {
  readonly left = new Map<Obj, number>();

  constructor(visited: readonly Obj[]) {
    for (const object of visited) if (object.home) this.left.set(object, (this.left.get(object) ?? 0) + 1);
  }

  /** Says whether an object that is held was visited, or need not be. */
  account(object: Obj): boolean {
    const count = this.left.get(object) ?? 0;
    if (count) this.left.set(object, count - 1);
    return count > 0 || !object.home || !mayBeInCycle(object);
  }
}

export class TraversalAudit {
  /** For each object, how many of the extension's references to it have been reported, and last by which function. */
  readonly #claims = new Map<Obj, { count: number; site: SourceLocation | null }>();

  /** The functions that have visited an object more often than their own object points to it. */
  readonly #surplus = new Map<Obj, SourceLocation | null>();

  /** A block may be shared, so its report is dropped if any object that points to it visits what it holds. */
  readonly #blocks = new Map<Memory, (() => void) | null>();

  concerns(object: Obj): boolean {
    return object instanceof ModuleObj && object.state !== null || traverserOf(object.type) !== null;
  }

  /** Calls an object's traverse function, and gives what it visited. */
  traverse(object: Obj): Obj[] {
    const { type } = object;
    const visited: Obj[] = [];
    type.slots.tp_traverse!(object, (referent) => visited.push(referent));
    const visits = new Visits(visited);
    const traverser = traverserOf(type);
    const stateFunction = object instanceof ModuleObj ? object.stateFunctions?.traverse : null;
    const site = originOf(traverser ? extensionCodeOf(traverser.slots.tp_traverse!) : stateFunction);
    const skips = (rule: "traverse-skips-type" | "traverse-skips-field", what: string): void => {
      if (traverser) {
        addFinding(rule, `the traverse function of '${traverser.tp_name}' skips ${what}`, { origin: site });
      }
    };
    if (!visits.account(type)) skips("traverse-skips-type", "the instance's type");
    object.traverse((held) =>
      visits.account(held) || skips("traverse-skips-field", `what its base '${type.builtin.tp_name}' holds`)
    );
    if (type.has(TypeFlag.MANAGED_DICT)) {
      traverseManagedDict(object, (held) => visits.account(held) || skips("traverse-skips-field", "the managed dict"));
    }
    for (const [referent, count] of visits.left) {
      if (count) this.#claims.set(referent, { count: count + (this.#claims.get(referent)?.count ?? 0), site });
    }
    for (const [offset, value] of skippedFields(object.memory, visits)) {
      skips("traverse-skips-field", `the '${value.type.tp_name}' in ${nameOfField(type, offset)}`);
    }
    for (const pointer of object.memory?.pointers?.values() ?? []) {
      if (!(pointer instanceof Address) || pointer.memory.owner || pointer.memory.freed) continue;
      const [skipped] = skippedFields(pointer.memory, visits);
      const what = skipped && `the '${skipped[1].type.tp_name}' in a block that the instance points to`;
      if (!what || !this.#blocks.has(pointer.memory)) {
        this.#blocks.set(
          pointer.memory,
          what ? () => skips("traverse-skips-field", what) : null,
        );
      }
    }
    if (object instanceof ModuleObj) {
      for (const [offset, value] of skippedFields(object.stateBytes, visits)) reportSkippedState(object, offset, value);
    }
    for (const [referent, count] of visits.left) if (count) this.#surplus.set(referent, site);
    return visited;
  }

  /** A reference that is reported and not owned would have CPython clear what is in use. Here the object is spared. */
  end(): void {
    for (const report of this.#blocks.values()) report?.();
    for (const [object, { count, site }] of this.#claims) {
      if (count <= object.owned) continue;
      if (object.extras?.doubt) confirmDoubt(object);
      else {
        const message = `a traverse function visits ${describeValue(object)} more often than the extension owns it`;
        addFinding("traverse-visits-unowned", message, {
          origin: this.#surplus.get(object) ?? site,
          related: [["made", object.made]],
        });
      }
      if (object.outsideCount === 0 && object.owned < count) object.outsideCount = 1;
    }
  }
}

function skippedFields(memory: Memory | null | undefined, visits: Visits): [number, Obj][] {
  return [...memory?.pointers ?? []].filter((field): field is [number, Obj] => {
    const [offset, value] = field;
    return isMortal(value) && !memory!.isWeakList(offset) && !visits.account(value) &&
      value.owned >= value.more.stored && seemsOwning(memory!, offset, value);
  });
}

export function reportSkippedState({ definition, stateFunctions }: ModuleObj, offset: number, value: Obj): void {
  const origin = originOf(stateFunctions?.traverse);
  const place = origin ? { origin } : definition?.entries.get("mod_state_traverse") ?? definition?.at("mod_state_size");
  value.more.isExplained = true;
  const message = `the '${value.type.tp_name}' object at offset ${offset} of the module's state is not visited`;
  addFinding("state-not-traversed", message, place);
}

/** A debug build traverses an object as it is tracked, and aborts on a field that dangles. */
export function auditTracking(object: Obj): void {
  for (const [offset, value] of object.memory?.pointers ?? []) {
    if (!(value instanceof Obj) || value.home?.live !== false) continue;
    if (!isDeclaredOwning(object.memory!, offset) && !deathOf(object)?.hasReleased(value)) continue;
    const message = `${describeValue(object)} is tracked, but ${
      nameOfField(object.type, offset)
    } points to a freed object`;
    addFinding("tracks-freed-field", message, { related: [["made", value.made], ["freed", value.home.site ?? null]] });
  }
}

/** An object may stay untracked only for as long as it holds nothing that could lead back to it. */
export function auditUntracked({ type, memory, made }: Obj): void {
  if (!type.has(TypeFlag.HAVE_GC)) return;
  const [held] = skippedFields(memory, new Visits([]));
  if (!held) return;
  const message = `a '${type.tp_name}' object is handed out untracked, though it holds a '${held[1].type.tp_name}'`;
  addFinding("never-tracked", message, { origin: made ?? type.origin });
}
