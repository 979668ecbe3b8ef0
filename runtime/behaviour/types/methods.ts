// `PyMethodDef` and `PyGetSetDef`: an extension's functions, with their calling conventions.
import type { PyGetSetDef, PyMethodDef } from "../../facts/structs.ts";
import { crash, describeValue } from "../../core/errors/crash.ts";
import type { Place } from "../../core/errors/hint.ts";
import { typeError } from "../../core/errors/raise.ts";
import { refuse } from "../../core/errors/report.ts";
import { enter, objectResult, statusResult } from "../../core/gate.ts";
import { useOptionalString, useString } from "../../core/use.ts";
import { classMethodDescriptorType, staticMethodType } from "../../core/objects/builtin_types.ts";
import { FunctionObj, GetSetDescriptor, type Method, MethodDescriptor } from "../../core/objects/callables.ts";
import { MethodFlag as Flag } from "../../facts/flags.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { dictOf, RecordObj, StrObj, tuple } from "../../core/objects/values.ts";
import { asVector } from "../protocols/call.ts";
import { placeOfRow, rowsOf } from "../slots/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { splitDoc } from "./names.ts";

const CONVENTION_BITS = Flag.VARARGS | Flag.KEYWORDS | Flag.NOARGS | Flag.O | Flag.FASTCALL | Flag.METHOD;
const CONVENTIONS = new Set([
  Flag.NOARGS,
  Flag.O,
  Flag.VARARGS,
  Flag.VARARGS | Flag.KEYWORDS,
  Flag.FASTCALL,
  Flag.FASTCALL | Flag.KEYWORDS,
  Flag.FASTCALL | Flag.KEYWORDS | Flag.METHOD,
]);

export function qualnameOf(callable: FunctionObj | MethodDescriptor): string {
  const holder = callable instanceof FunctionObj ? callable.self : callable.owner;
  const owner = holder instanceof TypeObj ? holder : holder?.type;
  const isPlainFunction = !owner || owner !== holder && owner.mro.some(({ tp_name }) => tp_name === "module");
  return isPlainFunction ? callable.method.name : `${owner.qualname}.${callable.method.name}`;
}

/** A function as argument errors name it: `module.name()` or `Class.name()`. */
export function callLabel(callable: FunctionObj | MethodDescriptor): string {
  const module = callable instanceof FunctionObj && callable.moduleName instanceof StrObj && callable.moduleName.value;
  return `${module && module !== "builtins" ? `${module}.` : ""}${qualnameOf(callable)}()`;
}

class ExtensionMethod implements Method {
  constructor(readonly name: string, readonly doc: string | null, readonly flags: number, readonly code: unknown) {}

  invoke(receiver: Obj | null, args: readonly Obj[], keywords: Keywords, via: FunctionObj | MethodDescriptor): Obj {
    const { code, flags } = this;
    const self = flags & Flag.STATIC ? null : receiver;
    if (keywords?.size && !(flags & Flag.KEYWORDS)) {
      const label = flags & Flag.VARARGS && via instanceof FunctionObj ? `${this.name}()` : callLabel(via);
      throw typeError(`${label} takes no keyword arguments`);
    }
    if (flags & Flag.NOARGS) {
      if (args.length) throw typeError(`${callLabel(via)} takes no arguments (${args.length} given)`);
      return objectResult(code, enter(code, self, null));
    }
    if (flags & Flag.O) {
      if (args.length !== 1) throw typeError(`${callLabel(via)} takes exactly one argument (${args.length} given)`);
      return objectResult(code, enter(code, self, args[0]));
    }
    if (flags & Flag.VARARGS) return objectResult(code, enter(code, self, tuple(args), keywords && dictOf(keywords)));
    const [values, names] = asVector(args, keywords);
    if (!(flags & Flag.METHOD)) return objectResult(code, enter(code, self, values, args.length, names));
    const definingClass = via instanceof FunctionObj ? via.definingClass : via.owner;
    return objectResult(code, enter(code, self, definingClass, values, args.length, names));
  }
}

export function hasValidConvention({ flags }: Method): boolean {
  return CONVENTIONS.has(flags & CONVENTION_BITS);
}

function methodFrom(def: PyMethodDef): Method {
  if (def.ml_meth !== null && typeof def.ml_meth !== "function") {
    throw crash(
      "bad-argument",
      `the ml_meth of "${def.ml_name}" is ${describeValue(def.ml_meth)}, not a function`,
      placeOfRow(def),
    );
  }
  return new ExtensionMethod(useString(def.ml_name), useOptionalString(def.ml_doc), def.ml_flags ?? 0, def.ml_meth);
}

export function methodRows(table: unknown, place?: Place): readonly PyMethodDef[] {
  return rowsOf<PyMethodDef>(table, "PyMethodDef", "ml_name", place);
}

/** `PyCMethod_New`. */
export function newFunction(
  def: PyMethodDef,
  self: Obj | null,
  moduleName: Obj | null,
  definingClass: TypeObj | null,
  holder?: Place,
): FunctionObj {
  const method = methodFrom(def);
  if (!hasValidConvention(method)) refuse("bad-method-flags", { name: method.name }, placeOfRow(def, holder));
  else if (method.flags & Flag.METHOD && !definingClass) {
    refuse(
      "bad-method-flags/no-class",
      { fix: "Drop METH_METHOD: only a method of a class has a defining class." },
      placeOfRow(def, holder),
    );
  }
  return new FunctionObj(method, self, moduleName, definingClass);
}

function descriptorFor(type: TypeObj, def: PyMethodDef, holder: Place): Obj {
  const flags = def.ml_flags ?? 0;
  if (flags & Flag.CLASS) {
    if (flags & Flag.STATIC) {
      refuse("bad-method-flags/both", { fix: "Keep either METH_CLASS or METH_STATIC." }, placeOfRow(def, holder));
    }
    return new MethodDescriptor(type, methodFrom(def), classMethodDescriptorType);
  }
  if (flags & Flag.STATIC) {
    return new RecordObj(staticMethodType, { __func__: newFunction(def, type, null, null, holder) });
  }
  const method = methodFrom(def);
  if (!hasValidConvention(method)) refuse("bad-method-flags", { name: method.name }, placeOfRow(def, holder));
  return new MethodDescriptor(type, method);
}

export function addMethods(type: TypeObj, table: unknown, holder: Place): void {
  for (const def of methodRows(table, holder)) {
    const descriptor = descriptorFor(type, def, holder);
    if (def.ml_flags! & Flag.COEXIST || !type.attributes.has(def.ml_name!)) {
      type.attributes.set(def.ml_name!, descriptor);
    }
  }
}

export function addGetSets(type: TypeObj, table: unknown, holder: Place): void {
  for (const { name, get, set, doc, closure = null } of rowsOf<PyGetSetDef>(table, "PyGetSetDef", "name", holder)) {
    const descriptor = new GetSetDescriptor(
      type,
      useString(name, holder),
      get ? (self) => objectResult(get, enter(get, self, closure)) : null,
      set ? (self, value) => void statusResult(set, enter(set, self, value, closure)) : null,
      doc ?? undefined,
    );
    if (!type.attributes.has(descriptor.name)) type.attributes.set(descriptor.name, descriptor);
  }
}

/** `__text_signature__`: from the doc, or else from a convention that fixes the arguments. */
export function signatureOf({ name, doc, flags }: Method): string | null {
  const written = splitDoc(name, doc).signature;
  if (written || !currentProfile().policies.signaturesFromFlags) return written;
  const convention = flags & ~(Flag.COEXIST | Flag.CLASS | Flag.STATIC);
  if (convention !== Flag.NOARGS && convention !== Flag.O) return null;
  const receiver = flags & Flag.STATIC ? [] : [flags & Flag.CLASS ? "$type" : "$self"];
  const parameters = convention === Flag.O ? [...receiver, "object"] : receiver;
  return parameters.length ? `(${parameters.join(", ")}, /)` : "()";
}
