// The references that extension code owns. They are part of an object's count, and the ledger says where each is from.
import { RULES } from "../../facts/rules.ts";
import { afterTheEnd, crash, describeValue, withoutGil } from "../errors/crash.ts";
import { addFinding } from "../errors/findings.ts";
import type { Place } from "../errors/hint.ts";
import type { Doubt, Obj } from "../objects/object.ts";
import { currentProcess, temporaries, thread } from "../state/thread.ts";
import { decref, incref } from "./counts.ts";
import { confirmDoubt, DEEDS, noteDoubt } from "./doubts.ts";

/** Makes extension code the owner of a reference that is counted already. */
export function transfer<T extends Obj>(object: T): T {
  if (!object.home) return object;
  if (thread.isDetached) throw withoutGil(`a reference to ${describeValue(object)} was taken`);
  object.home.interpreter.ledger.add(object);
  if (object.extras?.doubt && object.owned >= object.extras.stored) object.extras.doubt = null;
  return object;
}

/** Gives extension code a new reference. */
export function own<T extends Obj>(object: T): T {
  return transfer(incref(object));
}

/** The same for an object that has only just been made, which then need not wait for a call to end. */
export function ownNew<T extends Obj>(object: T): T {
  if (object.home?.isOver) throw afterTheEnd();
  if (object.home) temporaries.pop();
  return transfer(object);
}

function giveUp(object: Obj, kind: Doubt["kind"], place?: Place): void {
  const { dying, site } = thread;
  const isDyingOwner = dying !== null &&
    (dying.type === object ? !dying.object.home!.live : object.extras?.holder?.owner === dying.object);
  object.home!.interpreter.ledger.remove(object, isDyingOwner);
  dying?.noteRelease(object);
  if (!object.extras || object.extras.stored <= object.owned) return;
  // A dealloc need not empty the fields that it releases.
  if (!dying || object.extras.holder?.owner !== dying.object) noteDoubt(object, kind, () => place?.origin ?? site);
}

function releasedTooOften(object: Obj): Error {
  const text = `${describeValue(object)} was released once more than it was owned`;
  const { dying, site } = thread;
  const doubt = object.extras?.doubt;
  if (dying?.type === object && dying.hasReleasedType) {
    return crash(
      "dealloc-calls-base-wrongly",
      `${text}: a dealloc releases its instance's type once, its base's included`,
    );
  }
  if (dying?.type === object && !dying.wasHandedType) {
    return crash(
      "dealloc-calls-base-wrongly",
      `${text}: the dealloc of a static type must leave that to its heap subclass's`,
    );
  }
  const related = [["made", object.made], ["released", doubt ? site : null]] as const;
  return crash("extra-decref", doubt ? `${text}: it was ${DEEDS[doubt.kind]}` : text, {
    origin: doubt?.site(),
    related,
  }, doubt?.kind === "stored" ? { fix: RULES["stored-not-owned"].fix } : undefined);
}

/** The release that may yet prove to be of an item's reference, made just before the item is overwritten. */
let early: { readonly object: Obj; readonly crash: Error; readonly hadCrashed: boolean } | null = null;

/** The crash is in the thread state, so the gate throws it when the extension's function returns. */
function releaseUnowned(object: Obj): void {
  const mayBeItem = thread.depth > 0 && !thread.crash && !thread.dying && !object.extras?.doubt;
  const hadCrashed = currentProcess().hasCrashed;
  const crash = releasedTooOften(object);
  if (!mayBeItem) throw crash;
  early = { object, crash, hadCrashed };
}

/** Gives extension code the reference of an item that it has overwritten, unless it has released that already. */
export function takeOverwritten(item: Obj): void {
  if (early?.object !== item || early.crash !== thread.crash) return void transfer(item);
  thread.crash = null;
  currentProcess().hasCrashed = early.hadCrashed;
  early = null;
  decref(item);
}

export function release(object: Obj): void {
  if (!object.home) return;
  if (thread.isDetached) throw withoutGil(`${describeValue(object)} was released`);
  if (!object.owned && object.extras?.doubt?.kind === "handed") confirmDoubt(object);
  if (!object.owned) return releaseUnowned(object);
  giveUp(object, "released");
  decref(object);
}

/** A function that steals may come just before the `Py_INCREF` that pays for it, so the finding waits. */
function supply(object: Obj, place?: Place): void {
  const message = `${describeValue(object)} was handed over, but not owned`;
  const where = { origin: place?.origin ?? thread.site, related: [["made", object.made]] } as const;
  const { more } = incref(object);
  const call = thread.calls;
  if (place || more.owedIn !== null) return addFinding("borrowed-result", message, where);
  more.owedIn = call;
  currentProcess().checks.push(() => {
    if (more.owedIn === call) addFinding("borrowed-result", message, where);
    more.owedIn = null;
  });
}

/** `Py_INCREF`. */
export function takeReference(object: Obj): void {
  if (object.extras?.owedIn === thread.calls) object.extras.owedIn = null;
  else own(object);
}

/** Makes a temporary of a reference that extension code hands over. One that it does not own is reported, and supplied. */
export function takeOver<T extends Obj>(object: T, place?: Place): T {
  if (!object.home) return object;
  if (object.owned) giveUp(object, "handed", place);
  else supply(object, place);
  temporaries.push(object);
  return object;
}
