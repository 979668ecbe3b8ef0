// An object that is in more fields than extension code owns references to it may be in one that only borrows it. So the
// line that made it so is only noted. It is blamed once the field's holder proves to count on a reference.
import { describeValue } from "../errors/crash.ts";
import { addFinding } from "../errors/findings.ts";
import type { Doubt, Obj } from "../objects/object.ts";
import { thread } from "../state/thread.ts";
import { isDeclaredOwning } from "./fields.ts";
import { isTracked } from "./tracking.ts";

export const DEEDS: Record<Doubt["kind"], string> = {
  stored: "stored in a field without a reference being taken",
  handed: "handed over, though a field still holds the only reference that was owned",
  released: "released, though a field still holds it",
};

const RULES = { stored: "stored-not-owned", handed: "borrowed-result", released: "extra-decref" } as const;

export function noteDoubt(object: Obj, kind: Doubt["kind"], site: Doubt["site"]): void {
  const { more } = object;
  if (!more.doubt) object.home!.interpreter.process.checks.push(() => settleDoubt(object));
  more.doubt ??= { kind, site };
}

/** How many references to an object the bytes that last got it are known to own. */
function claimsOn(object: Obj): number {
  const memory = object.more.holder;
  const holder = memory?.owner;
  if (!holder?.home?.live || !holder.count) return 0;
  const offsets = [...memory!.pointers ?? []].flatMap(([offset, value]) => value === object ? [offset] : []);
  let visits = 0;
  if (offsets.length && isTracked(holder) && object.home!.live && !thread.crash) {
    holder.type.slots.tp_traverse?.(holder, (each) => each === object && visits++);
    holder.traverse((each) => each === object && visits--);
    if (holder.type === object) visits--;
  }
  return Math.max(
    Math.min(visits, offsets.length),
    offsets.filter((offset) => isDeclaredOwning(memory!, offset)).length,
  );
}

/** Blames the doubtful line. A reference that was handed over is supplied, as any other that is not owned is. */
export function confirmDoubt(object: Obj): void {
  const { kind, site } = object.more.doubt!;
  const related = [["made", object.made]] as const;
  addFinding(RULES[kind], `${describeValue(object)} was ${DEEDS[kind]}`, { origin: site(), related });
  if (kind !== "handed" || !object.home!.live) return;
  object.more.doubt = null;
  object.count++;
  object.home!.interpreter.ledger.add(object);
}

export function settleDoubt(object: Obj): void {
  const { doubt, stored } = object.more;
  if (!doubt) return;
  if (stored <= object.owned) object.more.doubt = null;
  else if (claimsOn(object) > object.owned) confirmDoubt(object);
}
