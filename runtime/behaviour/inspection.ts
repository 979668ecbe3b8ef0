// All that is different while `check` runs: what it looks at besides, and how it goes on after a fault.
import { innermostSite } from "../core/errors/crash.ts";
import { hintFor } from "../core/errors/hint.ts";
import { Raised } from "../core/errors/raised.ts";
import { advise } from "../core/errors/report.ts";
import { Address } from "../core/memory/memory.ts";
import { objectType } from "../core/objects/builtin_types.ts";
import type { TypeObj } from "../core/objects/type.ts";
import { currentInterpreter, currentProcess, currentProfile, thread } from "../core/state/thread.ts";
import { typeDataOffset } from "./instances/layout.ts";
import type { ModuleDefinition } from "./modules/definition.ts";
import { unhashable } from "./protocols/compare.ts";
import { exceptionText } from "./protocols/text.ts";
import type { TypeDefinition } from "./types/definition.ts";
import { checkBounds, type TypePlaces } from "./types/layout.ts";
import { scalarOf } from "./types/members.ts";

function isChecking(): boolean {
  return currentProcess().isChecking;
}

/** Lists a type that cannot be made, and gives a plain one in its place, so that the exec slot's later faults are found too. */
export function orStandIn<T>(make: () => T, standIn: () => T): T {
  try {
    return make();
  } catch (thrown) {
    if (!(thrown instanceof Raised && thrown.exception.hint && isChecking())) throw thrown;
    const { hint, blame } = thrown.exception;
    // For this one fault CPython has no message.
    const message = blame && hint.rule === "empty-bases"
      ? "the tuple of bases is empty"
      : exceptionText(thrown.exception);
    currentProcess().addFinding({ ...hint, severity: "fault", message });
    return standIn();
  }
}

export function inspectType(type: TypeObj, definition: TypeDefinition): void {
  if (!isChecking()) return;
  checkBounds(type, definition);
  adviseOnInheritance(type, definition);
  adviseOnLayout(type, definition);
}

/** `PyType_Ready` checks no size or offset. */
export function inspectStaticType(type: TypeObj): void {
  if (!isChecking()) return;
  const places = { place: type, at: () => type, basicsize: type.tp_basicsize, extraSize: 0 };
  checkBounds(type, places);
  adviseOnInheritance(type, places);
  adviseOnLayout(type, places);
}

function adviseOnLayout(type: TypeObj, definition: TypePlaces & Pick<TypeDefinition, "basicsize" | "extraSize">): void {
  const { sizes, layouts } = currentProfile();
  const { basicsize, extraSize } = definition;
  if (basicsize % sizes.pointer && !type.tp_itemsize) {
    const message = `the size of '${type.tp_name}', ${basicsize}, is not a multiple of ${sizes.pointer}`;
    advise("unaligned-basicsize", message, definition.at("tp_basicsize"));
  }
  for (const { name, code, offset, wasRelative, place } of type.members) {
    const size = scalarOf(code)?.size ?? 1;
    const start = wasRelative ? typeDataOffset(type.base!) : 0;
    const end = wasRelative ? extraSize : type.tp_basicsize;
    const bytes = `member '${name}' takes bytes ${offset - start} to ${offset - start + size}`;
    if (extraSize && !wasRelative) {
      advise("member-not-relative", `member '${name}' has an absolute offset in a type of relative size`, place);
    } else if (offset - start + size > end) advise("member-past-end", `${bytes}, of ${end}`, place);
    else if (offset < layouts.object.basicsize) advise("member-past-end", `${bytes}, in the object header`, place);
    if (offset % size) advise("member-misaligned", `${bytes}, but must start at a multiple of ${size}`, place);
  }
}

export function inspectModuleDefinition(definition: ModuleDefinition): void {
  if (!isChecking()) return;
  const { name, place, entries } = definition;
  if ("Py_mod_gil" in currentProfile().slots && !entries.has("mod_gil")) {
    advise("no-gil-slot", `module ${name} has no Py_mod_gil slot`, place);
  }
  if (!definition.valueOf("mod_name")) advise("no-module-name", `module ${name} has no Py_mod_name slot`, place);
}

function adviseOnInheritance(type: TypeObj, places: TypePlaces): void {
  const { tp_name: name, tp_basicsize: size, attributes } = type;
  const base = type.base!;
  const hasOwnHash = base.slots.tp_hash !== objectType.slots.tp_hash && base.slots.tp_hash !== unhashable;
  if (type.losesHash && hasOwnHash && attributes.has("__eq__")) {
    advise(
      "hash-lost",
      `'${name}' has tp_richcompare and no tp_hash, which hides the hash of '${base.tp_name}'`,
      places.at("tp_richcompare"),
    );
  }
  if (!type.tp_itemsize || base.tp_itemsize) return;
  const { layouts: { object: { basicsize: header } }, sizes: { pointer } } = currentProfile();
  const member = type.members.find(({ offset, readonly }) =>
    offset < header + pointer && offset >= header && !readonly
  );
  const intruder = base.tp_basicsize > header
    ? `the first field of '${base.tp_name}'`
    : type.extendsBase && typeDataOffset(base) < header + pointer
    ? "its own data"
    : size < header + pointer
    ? "its first item"
    : member && `its member '${member.name}'`;
  if (intruder) {
    advise("field-over-ob-size", `'${name}' has items, but ${intruder} lies over ob_size`, places.at("tp_itemsize"));
  }
}

/** A type is being asked for its module. */
export function inspectModuleLookup(): void {
  const { process, isClearing } = currentInterpreter();
  const { dying } = thread;
  if (!process.isProbing || !(dying ? dying.code && dying.object.count === 0 : isClearing)) return;
  const subject = dying ? `the dealloc of '${dying.type.tp_name}'` : "a clear function";
  process.addFinding({
    ...hintFor("module-state-in-dealloc"),
    severity: "note",
    message: `${subject} reaches its module through its type`,
  });
}

/** Extension code is writing a field. What no handle holds yet, such as a new instance, no other thread can reach. */
export function inspectWrite({ memory, region }: Address, offset: number, field: string): void {
  const [interpreter, { owner }] = [currentInterpreter(), memory];
  if (owner?.memory === memory && !owner.type.isBuiltin && field.startsWith("field")) {
    (owner.type.more.fieldNames ??= new Map()).set(offset, field);
  }
  if (interpreter.gil.enabled || thread.locks + thread.sections > 0 || !owner) return;
  let pin = interpreter.oldestPin;
  while (pin && pin.object !== owner) pin = pin.next;
  if (!pin) return;
  const message = `a write to ${region} under no lock, in a module that says it needs no GIL`;
  interpreter.process.addFinding({
    ...hintFor("unlocked-write", { origin: innermostSite() }),
    severity: "note",
    message,
  });
}
