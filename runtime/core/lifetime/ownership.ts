// The references that extension code owns. They are part of an object's count, and the ledger says where each is from.
import { crash, describeValue } from "../errors/crash.ts";
import { addFinding } from "../errors/findings.ts";
import type { Place } from "../errors/hint.ts";
import type { Doubt, Obj } from "../objects/object.ts";
import { temporaries, thread } from "../state/thread.ts";
import { decref, incref } from "./counts.ts";
import { confirmDoubt, DEEDS, noteDoubt } from "./doubts.ts";

/** Makes extension code the owner of a reference that is counted already. */
export function transfer<T extends Obj>(object: T): T {
  if (!object.home) return object;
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
  if (object.home) temporaries.pop();
  return transfer(object);
}

function giveUp(object: Obj, kind: Doubt["kind"], place?: Place): void {
  object.home!.interpreter.ledger.remove(object);
  const { dying, site } = thread;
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
  const related = [["made", object.made], ["released", doubt ? site : null]] as const;
  return crash("extra-decref", doubt ? `${text}: it was ${DEEDS[doubt.kind]}` : text, {
    origin: doubt?.site(),
    related,
  });
}

export function release(object: Obj): void {
  if (!object.home) return;
  if (!object.owned && object.extras?.doubt?.kind === "handed") confirmDoubt(object);
  if (!object.owned) throw releasedTooOften(object);
  giveUp(object, "released");
  decref(object);
}

/** Makes a temporary of a reference that extension code hands over. One that it does not own is reported, and supplied. */
export function takeOver<T extends Obj>(object: T, place?: Place): T {
  if (!object.home) return object;
  if (object.owned) giveUp(object, "handed", place);
  else {
    const message = `${describeValue(object)} was handed over, but not owned`;
    addFinding("borrowed-result", message, { origin: place?.origin, related: [["made", object.made]] });
    incref(object);
  }
  temporaries.push(object);
  return object;
}
