// Capsules.
import { CapsuleObj } from "../behaviour/builtins/capsule.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { error, suppressing } from "../core/errors/raise.ts";
import { guarded, newReference, status } from "../core/gate.ts";
import { use, useOptional, useOptionalString, useString } from "../core/use.ts";
import { getAttribute } from "../behaviour/protocols/attributes.ts";
import { currentProcess } from "../core/state/thread.ts";
import type { destructor, PyObject } from "../facts/structs.ts";

function asCapsule(capsule: PyObject | null, caller: string): CapsuleObj {
  const object = useOptional(capsule);
  if (object instanceof CapsuleObj) return object;
  throw error("ValueError", `${caller} called with invalid PyCapsule object`);
}

function nonNull(pointer: unknown, caller: string): unknown {
  if (pointer === null || pointer === undefined) throw error("ValueError", `${caller} called with null pointer`);
  return pointer;
}

function useDestructor(code: unknown): unknown {
  if (code === null || code === undefined || typeof code === "function") return code ?? null;
  throw crash("bad-argument", `expected a function, got ${describeValue(code)}`);
}

/** 1 for a capsule. */
export function PyCapsule_CheckExact(object: PyObject): number {
  return Number(use(object) instanceof CapsuleObj);
}

/** Wraps a pointer. `onDeath` runs when the capsule is collected. New reference. */
export function PyCapsule_New(pointer: unknown, name: string | null, onDeath: destructor | null): PyObject | null {
  return newReference(() =>
    new CapsuleObj(nonNull(pointer, "PyCapsule_New"), useOptionalString(name), useDestructor(onDeath))
  );
}

/** 1 for a capsule with this name. It never fails. */
export function PyCapsule_IsValid(capsule: PyObject | null, name: string | null): number {
  const object = useOptional(capsule);
  return Number(object instanceof CapsuleObj && object.name === useOptionalString(name));
}

/** The pointer in a capsule, which must have this name. */
export function PyCapsule_GetPointer(capsule: PyObject | null, name: string | null): unknown {
  return guarded(null, () => {
    const { pointer } = asCapsule(capsule, "PyCapsule_GetPointer");
    if (PyCapsule_IsValid(capsule, name)) return pointer;
    throw error("ValueError", "PyCapsule_GetPointer called with incorrect name");
  });
}

/** A capsule's name, which may be null. */
export function PyCapsule_GetName(capsule: PyObject): string | null {
  return guarded(null, () => asCapsule(capsule, "PyCapsule_GetName").name);
}

/** A capsule's second pointer, which may be null. */
export function PyCapsule_GetContext(capsule: PyObject): unknown {
  return guarded(null, () => asCapsule(capsule, "PyCapsule_GetContext").context);
}

/** A capsule's destructor, which may be null. */
export function PyCapsule_GetDestructor(capsule: PyObject): destructor | null {
  return guarded(null, () => asCapsule(capsule, "PyCapsule_GetDestructor").onDeath as destructor | null);
}

/** Replaces a capsule's pointer. */
export function PyCapsule_SetPointer(capsule: PyObject, pointer: unknown): number {
  return status(() => asCapsule(capsule, "PyCapsule_SetPointer").pointer = nonNull(pointer, "PyCapsule_SetPointer"));
}

/** Replaces a capsule's name. */
export function PyCapsule_SetName(capsule: PyObject, name: string | null): number {
  return status(() => asCapsule(capsule, "PyCapsule_SetName").name = useOptionalString(name));
}

/** Replaces a capsule's second pointer. */
export function PyCapsule_SetContext(capsule: PyObject, context: unknown): number {
  return status(() => asCapsule(capsule, "PyCapsule_SetContext").context = context ?? null);
}

/** Replaces a capsule's destructor. */
export function PyCapsule_SetDestructor(capsule: PyObject, onDeath: destructor | null): number {
  return status(() => asCapsule(capsule, "PyCapsule_SetDestructor").onDeath = useDestructor(onDeath));
}

/** The pointer in the capsule at `module.attribute`, which must also be its name. Only the first part is imported. */
export function PyCapsule_Import(name: string, _noBlock?: number): unknown {
  return guarded(null, () => {
    const [first, ...rest] = useString(name).split(".");
    const module = suppressing("BaseException", () => currentProcess().services.importModule(first));
    if (!module) throw error("ImportError", `PyCapsule_Import could not import module "${first}"`);
    const found = rest.reduce((holder, part) => getAttribute(holder, part), module);
    if (found instanceof CapsuleObj && found.name === useString(name)) return found.pointer;
    throw error("AttributeError", `PyCapsule_Import "${name}" is not valid`);
  });
}
