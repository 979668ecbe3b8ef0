// What to tell the author of a class whose bases or metaclass are refused.
import { capitalized, isPythonClass, nameType } from "../../core/errors/naming.ts";
import { typeType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { lacksSymbol } from "../../facts/profiles/build_target.ts";

/** A base, and the class along its chain that last added fields. */
type LayoutOwner = readonly [base: TypeObj, solid: TypeObj];

export function fixForLayoutConflict(...owners: [LayoutOwner, LayoutOwner]): string {
  const [first, second] = owners.map(([base, solid]) =>
    `${nameType(base)} has ${base === solid ? "fields of its own" : `the fields of ${nameType(solid)}`}`
  );
  const areBuiltin = owners.every(([, solid]) => solid.isBuiltin);
  return `${capitalized(first)}, and ${second}. Extend only one of them, and keep an instance of the other in a field` +
    (areBuiltin ? "." : "; or make one a mixin that adds no size.");
}

/** `winner` is the most derived metaclass so far, which is a base's or else the one that was asked for. */
export function fixForMetaclassConflict(winner: TypeObj, base: Obj, bases: readonly Obj[]): string {
  if (!(base instanceof TypeObj)) return `One of the bases is a '${base.type.tp_name}' object. Pass only classes.`;
  const rival = bases.find((each) => each.type === winner);
  if (rival && !(rival instanceof TypeObj)) return fixForMetaclassConflict(winner, rival, bases);
  if (!rival && !winner.isSubtypeOf(typeType)) return fixForNonMetaclass(winner);
  const other = rival ? `${nameType(rival)} has` : "the new class asks for";
  return `${capitalized(nameType(base))} has the metaclass ${nameType(base.type)}, but ${other} ${
    nameType(winner)
  }. Make a metaclass that extends both '${winner.tp_name}' and '${base.type.tp_name}', and pass that.`;
}

export function fixForNonMetaclass(metaclass: TypeObj): string {
  return `${capitalized(nameType(metaclass))} is taken as the metaclass, but does not extend 'type'. ` +
    "Pass a subclass of PyType_Type, and only classes as bases.";
}

export function fixForMetaclassWithNew(metaclass: TypeObj, bases: readonly Obj[]): string {
  const owner = metaclass.mro.find((each) => each.attributes.has("__new__")) ?? metaclass;
  const bringer = bases.find((base) => base.type === metaclass);
  const source = bringer instanceof TypeObj ? `, which comes with the base ${nameType(bringer)},` : "";
  const has = owner === metaclass ? "has its own tp_new" : `inherits tp_new from ${nameType(owner)}`;
  const removal = owner.isBuiltin
    ? ""
    : `, or remove ${isPythonClass(owner) ? "__new__" : "Py_tp_new"} from '${owner.tp_name}'`;
  return `The metaclass ${nameType(metaclass)}${source} ${has}. Make the class by calling the metaclass${removal}.`;
}

export function fixForFinalBase(base: TypeObj): string {
  return base.isBuiltin
    ? `${capitalized(nameType(base))} cannot be extended. Keep an instance of it in a field, or choose another base.`
    : `Add Py_TPFLAGS_BASETYPE to the flags of ${nameType(base)}; that flag is never inherited.`;
}

export function fixForMutableBase(name: string, base: TypeObj): string {
  const keepMutable = `leave Py_TPFLAGS_IMMUTABLETYPE off '${name}'`;
  return base.isBuiltin || isPythonClass(base)
    ? `The base ${nameType(base)} is mutable, so ${keepMutable}.`
    : `Add Py_TPFLAGS_IMMUTABLETYPE to the base ${nameType(base)}${
      lacksSymbol("PyType_Freeze", currentProfile()) ? "" : " or call PyType_Freeze on it first"
    }, or ${keepMutable}.`;
}

export function fixForFreezing(type: TypeObj, base: TypeObj): string {
  return `The base ${nameType(base)} is still mutable. Freeze the bases before '${type.tp_name}', or leave it mutable.`;
}

export function fixForRepeatedBase(base: TypeObj): string {
  return `${capitalized(nameType(base))} is among the bases more than once. List it once.`;
}

/** `stuck` are the classes of which none can come next. */
export function fixForOrder(bases: readonly TypeObj[], stuck: readonly TypeObj[]): string {
  for (const [index, base] of bases.entries()) {
    const subclass = bases.slice(index + 1).find((later) => later.isSubtypeOf(base));
    if (!subclass) continue;
    return `${capitalized(nameType(base))} is listed before its subclass ${nameType(subclass)}. ` +
      `Put '${subclass.tp_name}' first, or leave '${base.tp_name}' out.`;
  }
  const demands = stuck.map((later) => {
    const base = bases.find(({ mro }) => mro.includes(later, 1) && stuck.some((each) => precedes(mro, each, later)));
    const earlier = stuck.find((each) => precedes(base?.mro ?? bases, each, later));
    const source = base ? nameType(base) : "the list of bases";
    return earlier && `${source} puts '${earlier.tp_name}' before '${later.tp_name}'`;
  }).filter(Boolean);
  return `${capitalized(demands.join(", but ") || "the bases disagree")}. Give those classes one order everywhere.`;
}

function precedes(order: readonly TypeObj[], first: TypeObj, second: TypeObj): boolean {
  return order.includes(first) && order.indexOf(first) < order.indexOf(second);
}

export function fixForHeapBase(type: TypeObj, base: TypeObj): string {
  return `The base ${nameType(base)} is a heap type. Make '${type.tp_name}' one too, with PyType_FromSpecWithBases.`;
}
