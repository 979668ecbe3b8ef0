// What is left when a process has ended, and why.
import { TypeFlag } from "../../facts/flags.ts";
import { originOf, type SourceLocation } from "../../facts/location.ts";
import { addFinding } from "../errors/findings.ts";
import type { Leak, Place } from "../errors/hint.ts";
import { Address, Memory } from "../memory/memory.ts";
import { ModuleObj } from "../objects/module.ts";
import { extensionCodeOf, isAdapted } from "../objects/natives.ts";
import { Obj } from "../objects/object.ts";
import { TypeObj } from "../objects/type.ts";
import type { Process } from "../state/process.ts";
import { isMortal } from "./fields.ts";
import { isTracked } from "./tracking.ts";

type Thing = Obj | Memory;

function asThing(value: unknown): Thing[] {
  if (value instanceof Address) return value.memory.owner ? asThing(value.memory.owner) : [value.memory];
  if (value instanceof TypeObj && !value.home && !value.isBuiltin) {
    return [...value.attributes.values()].filter(isMortal);
  }
  return isMortal(value) ? [value] : [];
}

function inBytes(memory: Memory | null | undefined): Thing[] {
  return [...memory?.pointers ?? []].flatMap(([offset, value]) => memory!.isWeakList(offset) ? [] : asThing(value));
}

/** All that something holds, whether or not a traverse function says so. */
function heldBy(thing: Thing): Thing[] {
  if (thing instanceof Memory) return inBytes(thing);
  const held: unknown[] = [thing.type, thing.dict, ...thing.pointers];
  thing.traverse((each) => held.push(each));
  return [...held.flatMap(asThing), ...inBytes(thing.memory), ...inBytes(thing.stateBytes)];
}

function reachedFrom(roots: readonly Thing[]): Set<Thing> {
  const reached = new Set(roots);
  for (const thing of reached) for (const each of heldBy(thing)) reached.add(each);
  return reached;
}

/** What remains of some things once all that only hang from a cycle have been taken away. */
function inCycles(things: ReadonlySet<Thing>): Thing[] {
  const holders = new Map<Thing, Thing[]>([...things].map((thing) => [thing, []]));
  const holding = new Map<Thing, number>();
  for (const thing of things) {
    const held = heldBy(thing).filter((each) => things.has(each));
    holding.set(thing, held.length);
    for (const each of held) holders.get(each)!.push(thing);
  }
  const leaves = [...things].filter((thing) => !holding.get(thing));
  for (const leaf of leaves) {
    for (const holder of holders.get(leaf)!) {
      if (!holding.set(holder, holding.get(holder)! - 1).get(holder)) leaves.push(holder);
    }
  }
  return [...things].filter((thing) => holding.get(thing));
}

/** Why the collector could not break a cycle at this object. */
function obstacleIn(object: Obj): string | null {
  const { type } = object;
  if (object instanceof ModuleObj) {
    return inBytes(object.stateBytes).length ? "the module's state, which is not cleared" : null;
  }
  if (type.isBuiltin) return null;
  const instance = `an instance of '${type.tp_name}'`;
  if (!type.has(TypeFlag.HAVE_GC)) return `${instance}, which lacks Py_TPFLAGS_HAVE_GC`;
  if (!isTracked(object)) return `${instance}, which is not tracked`;
  if (type.slots.tp_del) return `${instance}, which has a tp_del`;
  if (!inBytes(object.memory).length) return null;
  return type.slots.tp_clear ? `${instance}, whose tp_clear leaves a field` : `${instance}, which has no tp_clear`;
}

/** Where an obstacle is to be mended: in the clear function, if that is what fails, or else in the definition. */
function clearerOf(object: Obj): SourceLocation | null | undefined {
  if (object instanceof ModuleObj) {
    return originOf(object.stateFunctions?.clear) ?? object.definition?.at("mod_state_clear").origin;
  }
  const { mro } = object.type;
  const clear = isTracked(object) && !object.type.slots.tp_del &&
    mro.map(({ slots }) => slots.tp_clear).find((each) => each && isAdapted(each));
  return clear ? originOf(extensionCodeOf(clear)) : mro.find(({ origin }) => origin)?.origin;
}

function grouped(takings: readonly (readonly [Obj, SourceLocation | null])[]): Leak[] {
  const leaks = new Map<string, Leak>();
  for (const [{ type: { tp_name: type } }, location] of takings) {
    const key = JSON.stringify([type, location]);
    leaks.set(key, { type, count: (leaks.get(key)?.count ?? 0) + 1, location });
  }
  return [...leaks.values()];
}

function reportCauses(
  process: Process,
  owned: readonly Obj[],
  takingsOf: (object: Obj) => [Obj, SourceLocation | null][],
): void {
  // A library's statics may hold what they like for ever.
  const inStatics = process.services.staticValues().flatMap(asThing);
  const forEver = reachedFrom(inStatics);
  const excess = (object: Obj): number =>
    object.owned - object.more.stored - inStatics.filter((each) => each === object).length;
  const lost = owned.filter((object) => excess(object) > 0);
  for (
    const { type, count, location } of grouped(
      lost.filter(({ more }) => !more.isExplained).flatMap((each) => takingsOf(each).slice(-excess(each))),
    )
  ) {
    const references = count === 1
      ? `a reference to a '${type}' object is`
      : `${count} references to '${type}' objects are`;
    addFinding("leak", `${references} never released`, { origin: location });
  }
  const accounted = reachedFrom([...forEver, ...lost]);
  const rest = reachedFrom([...owned.filter((object) => !accounted.has(object))]);
  if (!process.findings.some(({ rule }) => /^(traverse-|state-not|never-tracked)/.test(rule))) {
    for (const object of inCycles(new Set([...rest].filter((each) => !accounted.has(each))))) {
      const obstacle = object instanceof Obj && obstacleIn(object);
      if (!obstacle) continue;
      const origin = clearerOf(object);
      addFinding("uncollectable-cycle", `a cycle is never freed: it runs through ${obstacle}`, {
        origin,
        related: [["made", object.made]],
      });
    }
  }
  for (const [block, family] of process.blocks) {
    if (accounted.has(block) || rest.has(block)) continue;
    const { size, made, abandonedBy } = block;
    const cause = abandonedBy ? ", though the object that pointed to it is" : "";
    const place: Place = abandonedBy?.origin ? { ...abandonedBy, related: [["made", made]] } : { origin: made };
    addFinding("block-never-freed", `a block of ${size} bytes from ${family}Malloc is never freed${cause}`, place);
  }
}

/** Lists every reference that extension code still owns, and adds a finding for each cause. */
export function listLeaks(process: Process): void {
  const owned = process.lingering.flatMap(({ ledger }) => ledger.objects);
  const takingsOf = (object: Obj): [Obj, SourceLocation | null][] =>
    object.home!.interpreter.ledger.sitesOf(object).map((site) => [object, site]);
  for (const leak of grouped(owned.flatMap(takingsOf))) process.leaks.push(leak);
  // A crash leaves behind whatever the code that it cut short would have released.
  if (!process.hasCrashed && (owned.length || process.blocks.size)) reportCauses(process, owned, takingsOf);
}
