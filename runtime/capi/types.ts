// Making types, and asking about them.
import { itemData, typeData, typeDataSize } from "../behaviour/instances/layout.ts";
import { getAttribute } from "../behaviour/protocols/attributes.ts";
import { typeFromSlots, typeFromSpec } from "../behaviour/types/from_definition.ts";
import { asModuleOfType, baseByToken, getSlot, moduleByToken, moduleOfType } from "../behaviour/types/lookup.ts";
import { qualifiedName } from "../behaviour/types/names.ts";
import { freezeType } from "../behaviour/types/type_attributes.ts";
import { typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import { own } from "../core/lifetime/ownership.ts";
import { typeType } from "../core/objects/builtin_types.ts";
import { TypeObj } from "../core/objects/type.ts";
import { dictOf, str } from "../core/objects/values.ts";
import { use, useAnyType, useNumber, useOptional, useType } from "../core/use.ts";
import type { Box, Pointer, PyObject, PySlot, PyType_Spec, PyTypeObject, SlotValue } from "../facts/structs.ts";
import { store } from "./out.ts";

/** Makes a type from slots. New reference. */
export function PyType_FromSlots(slots: readonly PySlot[]): PyTypeObject | null {
  return newReference(() => typeFromSlots(slots));
}

/** Makes a type from a spec. New reference. */
export function PyType_FromSpec(spec: PyType_Spec): PyTypeObject | null {
  return PyType_FromModuleAndSpec(null, spec, null);
}

/** Makes a type from a spec, with a base or a tuple of bases. New reference. */
export function PyType_FromSpecWithBases(spec: PyType_Spec, bases: PyObject | null): PyTypeObject | null {
  return PyType_FromModuleAndSpec(null, spec, bases);
}

/** Makes a type that belongs to a module. New reference. */
export function PyType_FromModuleAndSpec(
  module: PyObject | null,
  spec: PyType_Spec,
  bases: PyObject | null,
): PyTypeObject | null {
  return newReference(() => typeFromSpec(spec, { module: useOptional(module), bases: useOptional(bases) }));
}

/** Makes a type with a given metaclass. New reference. */
export function PyType_FromMetaclass(
  metaclass: PyObject | null,
  module: PyObject | null,
  spec: PyType_Spec,
  bases: PyObject | null,
): PyTypeObject | null {
  const given = { metaclass: metaclass && useType(metaclass), module: useOptional(module), bases: useOptional(bases) };
  return newReference(() => typeFromSpec(spec, { ...given, namesMetaclass: true }));
}

/** Makes a type immutable. */
export function PyType_Freeze(type: PyObject): number {
  return status(() => freezeType(useType(type)));
}

/** The value of one of a type's slots, inherited or its own; null if it has none. */
export function PyType_GetSlot<Id extends number>(type: PyObject, id: Id): SlotValue<Id> | null {
  return guarded(null, () => getSlot(useType(type), useNumber(id)) as SlotValue<Id>);
}

/** The module that a type was made with. Borrowed reference. */
export function PyType_GetModule(type: PyObject): PyObject | null {
  return guarded(null, () => moduleOfType(useType(type)));
}

/** The state of the module that a type was made with. */
export function PyType_GetModuleState(type: PyObject): Pointer | null {
  return guarded(null, () => asModuleOfType(use(moduleOfType(useType(type))), useType(type)).state);
}

/** The module with this token, of the type or one of its bases. New reference. */
export function PyType_GetModuleByToken(type: PyObject, token: unknown): PyObject | null {
  return newReference(() => moduleByToken(useType(type), token));
}

/** The module with this def or token, of the type or one of its bases. Borrowed reference. */
export function PyType_GetModuleByDef(type: PyObject, def: unknown): PyObject | null {
  return guarded(null, () => moduleByToken(useType(type), def));
}

/** 1 if the type or a base has this token, which is then stored as a new reference unless `result` is null. */
export function PyType_GetBaseByToken(type: PyObject, token: unknown, result: Box<PyTypeObject | null> | null): number {
  if (result) store(result, null);
  return predicate(() => {
    const given = use(type);
    if (token && !(given instanceof TypeObj)) {
      throw typeError(`expected a type, got a '${qualifiedName(given.type)}' object`);
    }
    const base = baseByToken(given as TypeObj, token);
    if (base && result) store(result, own(base));
    return base !== null;
  });
}

/** The part of an instance that `type` asked for (PEP 697). */
export function PyObject_GetTypeData(object: PyObject, type: PyObject): Pointer {
  return typeData(use(object), useType(type));
}

/** The size of what `PyObject_GetTypeData` points to, which may be more than was asked for. */
export function PyType_GetTypeDataSize(type: PyObject): number {
  return typeDataSize(useType(type));
}

/** The name that the draft of PEP 697 had for `PyType_GetTypeDataSize`. */
export function PyObject_GetTypeDataSize(type: PyObject): number {
  return typeDataSize(useType(type));
}

/** The items of an instance whose type has `Py_TPFLAGS_ITEMS_AT_END`. */
export function PyObject_GetItemData(object: PyObject): Pointer | null {
  return guarded(null, () => itemData(use(object)));
}

/** An object's type. Borrowed reference. */
export function Py_TYPE(object: PyObject): PyTypeObject {
  return use(object).type;
}

/** 1 if an object's type is exactly `type`. */
export function Py_IS_TYPE(object: PyObject, type: PyObject): number {
  return Number(use(object).type === type);
}

/** 1 if an object is an instance of `type` or of a subclass. */
export function PyObject_TypeCheck(object: PyObject, type: PyObject): number {
  return Number(use(object).type.isSubtypeOf(useAnyType(type)));
}

/** 1 for a type. */
export function PyType_Check(object: PyObject): number {
  return Number(use(object) instanceof TypeObj);
}

/** 1 for a type whose metaclass is `type` itself. */
export function PyType_CheckExact(object: PyObject): number {
  return Py_IS_TYPE(object, typeType);
}

/** 1 if `type` is `base` or extends it. */
export function PyType_IsSubtype(type: PyObject, base: PyObject): number {
  return Number(useAnyType(type).isSubtypeOf(useAnyType(base)));
}

/** A type's flags. */
export function PyType_GetFlags(type: PyObject): number {
  return useAnyType(type).tp_flags;
}

/** 1 if a type has any of these flags. */
export function PyType_HasFeature(type: PyObject, flags: number): number {
  return Number((useAnyType(type).tp_flags & flags) !== 0);
}

/** A type's `__name__`. New reference. */
export function PyType_GetName(type: PyObject): PyObject | null {
  return newReference(() => str(useType(type).name));
}

/** A type's `__qualname__`. New reference. */
export function PyType_GetQualName(type: PyObject): PyObject | null {
  return newReference(() => str(useType(type).qualname));
}

/** A type's module and qualified name. New reference. */
export function PyType_GetFullyQualifiedName(type: PyObject): PyObject | null {
  return newReference(() => str(qualifiedName(useType(type))));
}

/** A type's `__module__`. New reference. */
export function PyType_GetModuleName(type: PyObject): PyObject | null {
  return newReference(() => getAttribute(useType(type), "__module__"));
}

/** A type's own attributes; for a built-in type, a copy. New reference. */
export function PyType_GetDict(type: PyObject): PyObject | null {
  const owner = useType(type);
  return newReference(() => owner.dict ?? dictOf(owner.attributes));
}

/** Says that a type's dict was changed directly. There is no cache here to reset. */
export function PyType_Modified(type: PyObject): void {
  useType(type);
}
