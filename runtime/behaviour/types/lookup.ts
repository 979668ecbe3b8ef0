// What extension code asks of a type: its slots, its module, its items, and a base by token.
import { crash } from "../../core/errors/crash.ts";
import { addFinding } from "../../core/errors/findings.ts";
import { hintFor } from "../../core/errors/hint.ts";
import { nameType } from "../../core/errors/naming.ts";
import { refusal } from "../../core/errors/report.ts";
import { ModuleObj } from "../../core/objects/module.ts";
import { byField } from "../../core/objects/natives.ts";
import { immortal, type Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { tuple } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { knownSlots } from "../../facts/slots/known.ts";
import { inspectModuleLookup } from "../inspection.ts";
import { expose, isSignature } from "../slots/adapters.ts";
import { fixForNoModule, fixForToken } from "./module_advice.ts";

export function getSlot(type: TypeObj, id: number): unknown {
  const profile = currentProfile();
  const slot = knownSlots(profile).type.get(profile.policies.shortSlotIds ? id & 0xffff : id);
  if (!slot) throw refusal("unreadable-slot/unknown");
  if (isSignature(slot.value)) {
    const native = byField(type)[slot.field];
    return native ? expose(slot.value, native) : null;
  }
  switch (slot.field) {
    case "tp_base":
      return type.base;
    case "tp_bases":
      return type.basesTuple ?? immortal(() => tuple(type.bases));
    case "tp_doc":
      return type.doc;
    case "tp_token":
      return type.token;
    case "tp_members":
      // The type has its own copy, with offsets made absolute.
      return type.members.length
        ? type.members.map(({ name, code, offset, readonly, doc }) => ({
          name,
          type: code,
          offset,
          flags: Number(readonly),
          doc,
        }))
        : null;
    case "tp_methods":
    case "tp_getset":
      return type.tables?.[slot.field] ?? null;
    default:
      throw refusal("unreadable-slot", { id: slot.id, slot: slot.name });
  }
}

function noteIfCleared({ wasGarbage, tp_name }: TypeObj): void {
  inspectModuleLookup();
  if (wasGarbage) {
    addFinding("module-cleared", `the module of '${tp_name}' was asked for after the collector had cleared the type`);
  }
}

export function moduleOfType(type: TypeObj): Obj {
  if (!type.isHeapType) throw refusal("module-not-in-mro/static", { name: type.tp_name, fix: fixForNoModule(type) });
  noteIfCleared(type);
  if (type.module) return type.module;
  const raised = refusal("module-not-in-mro/none", { name: type.tp_name, fix: fixForNoModule(type) });
  if (type.wasGarbage) raised.exception.hint = hintFor("module-cleared");
  throw raised;
}

export function asModuleOfType(module: Obj, type: TypeObj): ModuleObj {
  if (module instanceof ModuleObj) return module;
  const fix = `Make ${nameType(type)} with the module object that the exec function is given.`;
  throw crash("bad-argument", `the module of '${type.tp_name}' is a '${module.type.tp_name}' object`, null, { fix });
}

export function moduleByToken(type: TypeObj, token: unknown): ModuleObj {
  if (type.wasGarbage) {
    throw crash("module-cleared", `the MRO of '${type.tp_name}' was searched after the collector had cleared the type`);
  }
  for (const base of type.mro) {
    noteIfCleared(base);
    if (base.module && asModuleOfType(base.module, base).token === token) return base.module as ModuleObj;
  }
  throw refusal("module-not-in-mro", { name: type.tp_name, fix: fixForToken(type, token) });
}

export function baseByToken(type: TypeObj, token: unknown): TypeObj | null {
  if (token === null || token === undefined) throw refusal("null-token");
  return type.mro.find((base) => base.token === token) ?? null;
}
