// All that is different while `check` runs: what it looks at besides, and how it goes on after a fault.
import { Raised } from "../core/errors/raised.ts";
import { advise } from "../core/errors/report.ts";
import type { TypeObj } from "../core/objects/type.ts";
import { currentProcess, currentProfile } from "../core/state/thread.ts";
import { typeDataOffset } from "./instances/layout.ts";
import type { ModuleDefinition } from "./modules/definition.ts";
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
  adviseOnLayout(type, definition);
}

/** `PyType_Ready` checks no size or offset. */
export function inspectStaticType(type: TypeObj): void {
  if (!isChecking()) return;
  const places = { place: type, at: () => type, basicsize: type.tp_basicsize, extraSize: 0 };
  checkBounds(type, places);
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
