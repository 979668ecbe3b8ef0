// What to tell code that asks a type for a module which it does not have.
import { describeValue } from "../../core/errors/crash.ts";
import { at, capitalized, isPythonClass, nameType } from "../../core/errors/naming.ts";
import { ModuleObj } from "../../core/objects/module.ts";
import { Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { originOf } from "../../facts/location.ts";
import { lacksSymbol } from "../../facts/profiles/build_target.ts";

function withoutAnyModule(type: TypeObj): string {
  const subject = capitalized(nameType(type));
  const own = type.mro.find((each) => !each.isBuiltin && !isPythonClass(each));
  if (!own) {
    return `${subject} is no extension's type, and extends none. Ask a type that your module made; in a binary ` +
      "slot, that may be the other operand's.";
  }
  const how = "Py_tp_module" in currentProfile().slots
    ? "Py_tp_module or PyType_FromModuleAndSpec"
    : "PyType_FromModuleAndSpec";
  const culprit = own === type ? subject : `${subject} has no module, and its base ${nameType(own)}`;
  return own.isHeapType
    ? `${culprit} was made without a module. Give it one with ${how}.`
    : `${culprit} is a static type, which cannot have a module. Make it a heap type, with ${how}.`;
}

/** For `PyType_GetModule` and `PyType_GetModuleState`, which look at no base. */
export function fixForNoModule(type: TypeObj): string {
  const holder = type.mro.find(({ module }) => module);
  if (!holder) return withoutAnyModule(type);
  const hasDef = holder.module instanceof ModuleObj && holder.module.def !== null;
  const byDef = hasDef || lacksSymbol("PyType_GetModuleByToken", currentProfile());
  return `The call got ${nameType(type)}, but the module belongs to its base ${nameType(holder)}: ` +
    "Py_TYPE(self) can be a subclass, and a module is not inherited. Use the defining class that METH_METHOD passes, " +
    `or ${byDef ? "PyType_GetModuleByDef" : "PyType_GetModuleByToken"}, which searches the bases.`;
}

function tokenOf({ def, token, definition }: ModuleObj): string {
  if (def) return `its PyModuleDef${at(originOf(def))}`;
  const slot = definition?.entries.get("mod_token");
  if (slot) return `the value of its Py_mod_token slot${at(slot.origin)}`;
  return `the slot array that its hook returns${at(originOf(token))}`;
}

function describeToken(token: unknown): string {
  if (token instanceof Obj || typeof token !== "object" || !token) return describeValue(token);
  const origin = originOf(token);
  return origin ? `the one${at(origin)}` : "another";
}

/** For `PyType_GetModuleByToken` and `PyType_GetModuleByDef`. */
export function fixForToken(type: TypeObj, token: unknown): string {
  const holders = type.mro.flatMap((base) => base.module instanceof ModuleObj ? [{ base, module: base.module }] : []);
  if (!holders.length) return withoutAnyModule(type);
  const tokens = holders.map(({ base, module }) =>
    `${nameType(base)} belongs to module ${module.name ?? "?"}, ` +
    (module.token ? `whose token is ${tokenOf(module)}` : "which has no token until it is given Py_mod_token")
  );
  return `${tokens.join("; ")}. The call gave ${describeToken(token)}. ` +
    "Pass that module's token, or ask a type of the module that you mean.";
}
