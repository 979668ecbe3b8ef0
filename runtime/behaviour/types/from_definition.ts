// `PyType_FromSlots` and the four functions that take a spec.
import { crash } from "../../core/errors/crash.ts";
import type { Place } from "../../core/errors/hint.ts";
import { advise, caution, refusal, refuse } from "../../core/errors/report.ts";
import { traced, tracer, typeNameIn } from "../../core/errors/trace.ts";
import { keep } from "../../core/lifetime/counts.ts";
import { objectType, typeType } from "../../core/objects/builtin_types.ts";
import { byField } from "../../core/objects/natives.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { str, tuple, TupleObj } from "../../core/objects/values.ts";
import { currentProcess, currentProfile, thread } from "../../core/state/thread.ts";
import { use, useType } from "../../core/use.ts";
import { SlotFlag, TypeFlag } from "../../facts/flags.ts";
import { originOf } from "../../facts/location.ts";
import { knownSlots, type Slot } from "../../facts/slots/known.ts";
import type { PyType_Spec } from "../../facts/structs.ts";
import { inspectType, orStandIn } from "../inspection.ts";
import { subtypeClear, subtypeDealloc, subtypeTraverse } from "../instances/destroy.ts";
import { repr } from "../protocols/text.ts";
import { adapt, isSignature } from "../slots/adapters.ts";
import { runAddedSlots } from "../slots/added.ts";
import { checkStruct } from "../slots/values.ts";
import { allocateType, setResolutionOrder } from "./construct.ts";
import { TypeDefinition } from "./definition.ts";
import { layoutBase, resolutionOrder, winningMetaclass } from "./hierarchy.ts";
import { fixForMetaclassWithNew, fixForMutableBase, fixForNonMetaclass } from "./hierarchy_advice.ts";
import { checkLayout, planLayout } from "./layout.ts";
import { addGetSets, addMethods } from "./methods.ts";
import { qualifiedIfShown, splitDoc } from "./names.ts";
import { addMembers, fillAndInherit, finishReadying } from "./ready.ts";

/** The arguments that go with a spec. */
export interface SpecArguments {
  metaclass?: TypeObj | null;
  module?: Obj | null;
  bases?: Obj | null;
  /** Whether the function is `PyType_FromMetaclass`, which never tolerated a metaclass's `tp_new`. */
  namesMetaclass?: boolean;
}

export function typeFromSlots(slots: unknown): TypeObj {
  return create(new TypeDefinition(slots, null), {});
}

export function typeFromSpec(spec: PyType_Spec, given: SpecArguments): TypeObj {
  checkStruct(spec, "PyType_Spec", ["name", "basicsize", "itemsize", "flags", "slots"]);
  advise("soft-deprecated", "making a type from a PyType_Spec is soft-deprecated");
  return create(new TypeDefinition(spec.slots, spec), given);
}

function create(definition: TypeDefinition, given: SpecArguments): TypeObj {
  const name = definition.name ?? (tracer() && typeNameIn(definition.slots));
  return orStandIn(
    () => traced("type", name ?? "", () => build(definition.read(), given)),
    () =>
      build(
        new TypeDefinition([{}], { name: definition.name ?? "unnamed.Type", flags: TypeFlag.BASETYPE, slots: [] })
          .read(),
        {},
      ),
  );
}

/** What is given as an argument is blamed on the call, which is the default place. */
function placeOfBases(definition: TypeDefinition, argument: Obj | null | undefined): Place {
  return argument ? {} : definition.at(definition.valueOf("tp_bases") ? "tp_bases" : "tp_base");
}

function basesOf(definition: TypeDefinition, argument: Obj | null | undefined): TupleObj {
  const { baseSlotsAlike, bothBaseSlotsWarn } = currentProfile().policies;
  const [several, single] = [definition.valueOf("tp_bases"), definition.valueOf("tp_base")];
  const place = placeOfBases(definition, argument);
  if (several && single && bothBaseSlotsWarn) caution("both-base-slots", { name: definition.name! }, place);
  const nullBase = !argument && !several && !single && !baseSlotsAlike && definition.entries.get("tp_base");
  if (nullBase) {
    const fix = "Make the base before this type and put it in the slot, or leave the slot out to extend `object`.";
    throw crash("bad-argument", "Py_tp_base is NULL, and is used as the base", nullBase, { fix });
  }
  const given = argument ?? use(several ?? single ?? objectType, place);
  if (!baseSlotsAlike && !argument) {
    if (!several) return tuple([given]);
    if (!(given instanceof TupleObj)) throw refusal("bad-bases/not-a-tuple", {}, place);
  }
  if (!(given instanceof TupleObj)) return tuple([given]);
  if (given.items.length) return given;
  const raised = refusal("empty-bases", {}, place);
  raised.exception.blame = "silent-failure";
  throw raised;
}

function checkImmutability(definition: TypeDefinition, bases: readonly Obj[]): void {
  if (!(definition.flags & TypeFlag.IMMUTABLETYPE)) return;
  for (const base of bases) {
    if (!(base instanceof TypeObj) || base.has(TypeFlag.IMMUTABLETYPE)) continue;
    const name = definition.name!;
    const details = { name, base: base.tp_name, qualified: qualifiedIfShown(base), fix: fixForMutableBase(name, base) };
    if (currentProfile().policies.mutableBaseRefused) refuse("mutable-base", details, definition.at("tp_flags"));
    else caution("mutable-base/deprecated", details, definition.at("tp_flags"));
  }
}

function metaclassOf(definition: TypeDefinition, bases: readonly Obj[], given: SpecArguments): TypeObj {
  const place = given.metaclass ? {} : definition.entries.get("tp_metaclass") ?? placeOfBases(definition, given.bases);
  const metaclass = winningMetaclass(
    given.metaclass ?? useType(definition.valueOf("tp_metaclass") ?? typeType),
    bases,
    place,
  );
  if (!metaclass.isSubtypeOf(typeType)) {
    const details = { metaclass: repr(metaclass), fix: fixForNonMetaclass(metaclass) };
    throw refusal("metaclass-conflict/not-a-type", details, place);
  }
  if (metaclass.slots.tp_new && metaclass.slots.tp_new !== typeType.slots.tp_new) {
    const details = { name: definition.name!, fix: fixForMetaclassWithNew(metaclass, bases) };
    const isRefused = given.namesMetaclass || currentProfile().policies.metaclassNewRefused;
    if (isRefused) refuse("metaclass-with-new", details, place);
    else caution("metaclass-with-new/deprecated", details, place);
  }
  return metaclass;
}

/** Sets the function slots, and lists them in the table's order. */
function setFunctions(type: TypeObj, definition: TypeDefinition): Slot[] {
  const given: Slot[] = [];
  for (const { slot, value } of definition.entries.values()) {
    if (value === null || !isSignature(slot.value)) continue;
    byField(type)[slot.field] = adapt(slot.value, value);
    given.push(slot);
  }
  type.slots.tp_dealloc ??= subtypeDealloc;
  if (
    currentProfile().policies.managedDictImpliesGc && type.has(TypeFlag.MANAGED_DICT) && !type.has(TypeFlag.HAVE_GC)
  ) {
    type.flags |= TypeFlag.HAVE_GC;
    type.slots.tp_traverse ??= subtypeTraverse;
    type.slots.tp_clear ??= subtypeClear;
  }
  return given.sort((a, b) => a.index - b.index);
}

function addAttributes(type: TypeObj, definition: TypeDefinition): void {
  const [methods, getset] = [definition.valueOf("tp_methods"), definition.valueOf("tp_getset")];
  if (methods) addMethods(type, methods, definition.at("tp_methods"));
  addMembers(type);
  if (getset) addGetSets(type, getset, definition.at("tp_getset"));
  const kept = (field: string): unknown => {
    const entry = definition.entries.get(field);
    const isCopied = currentProfile().policies.tablesCopied && !definition.spec &&
      !((entry?.flags ?? 0) & SlotFlag.STATIC);
    return isCopied && Array.isArray(entry?.value) ? entry.value.map((row) => ({ ...row })) : entry?.value ?? null;
  };
  type.tables = { tp_methods: kept("tp_methods"), tp_getset: kept("tp_getset") };
}

function finishAttributes(
  type: TypeObj,
  definition: TypeDefinition,
  own: { dictoffset: number; weakrefoffset: number },
): void {
  const { attributes, tp_name: name } = type;
  if (type.doc !== null) attributes.set("__doc__", str(splitDoc(name, type.doc).text!));
  if (own.weakrefoffset) attributes.delete("__weaklistoffset__");
  if (own.dictoffset) attributes.delete("__dictoffset__");
  if (attributes.has("__module__")) return;
  const dot = name.lastIndexOf(".");
  if (dot >= 0) attributes.set("__module__", str(name.slice(0, dot)));
  else caution("type-name-without-dot", { name }, definition.at("tp_name"));
}

function build(definition: TypeDefinition, given: SpecArguments): TypeObj {
  const name = definition.name!;
  const basesPlace = placeOfBases(definition, given.bases);
  definition.flags &= ~knownSlots(currentProfile()).missingTypeFlags;
  const basesTuple = basesOf(definition, given.bases);
  const bases = basesTuple.items;
  checkImmutability(definition, bases);
  const baseFoundEarly = currentProfile().policies.basesCheckedBeforeMetaclass && layoutBase(bases, basesPlace);
  const metaclass = metaclassOf(definition, bases, given);
  const base = baseFoundEarly || layoutBase(bases, basesPlace);
  const { layout, vectorcallOffset, members } = planLayout(definition, base);

  const type = allocateType(metaclass, name, basesTuple, base);
  type.name = type.qualname = name.slice(name.lastIndexOf(".") + 1);
  type.flags = definition.flags | TypeFlag.HEAPTYPE;
  type.doc = definition.doc;
  type.token = definition.token;
  const module = given.module ?? definition.valueOf("tp_module");
  type.module = module ? keep(use(module, definition.at("tp_module"))) : null;
  type.ownLayout = layout;
  type.vectorcallOffset = vectorcallOffset;
  type.members = members;
  type.extendsBase = definition.extraSize > 0;
  type.origin = originOf(definition.spec ?? definition.slots) ?? thread.site;
  const functions = setFunctions(type, definition);

  setResolutionOrder(type, resolutionOrder(type, basesPlace));
  fillAndInherit(type, functions, () => addAttributes(type, definition));
  finishReadying(type, definition.at("tp_flags"), definition.entries.get("tp_free"));
  checkLayout(type, definition);
  finishAttributes(type, definition, layout);
  inspectType(type, definition);
  currentProcess().watchType?.(type, definition.spec ?? definition.slots as object);
  runAddedSlots(type, definition.entries.values());
  tracer()?.({ event: "type", name, base: base.tp_name, basicsize: type.tp_basicsize, itemsize: type.tp_itemsize });
  return type;
}
