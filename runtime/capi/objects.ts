// What any object can be asked: its text, truth, order, hash and class.
import { genericAlias } from "../behaviour/builtins/generic_alias.ts";
import { bytesFrom } from "../behaviour/builtins/bytes.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { error, typeError } from "../core/errors/raise.ts";
import { guarded, newReference, predicate, status } from "../core/gate.ts";
import { LIMITS } from "../facts/limits.ts";
import { use, useNumber, useOptional, useString } from "../core/use.ts";
import { bytesType } from "../core/objects/builtin_types.ts";
import type { Obj } from "../core/objects/object.ts";
import { BytesObj, False, None, str, True } from "../core/objects/values.ts";
import { lookupSpecial } from "../behaviour/protocols/attributes.ts";
import { call } from "../behaviour/protocols/call.ts";
import {
  compare,
  Comparison,
  COMPARISON_SYMBOLS,
  hash,
  isInstance,
  isSubclass,
  isTrue,
  unhashable,
} from "../behaviour/protocols/compare.ts";
import { getItem, length, setItem } from "../behaviour/protocols/items.ts";
import { escapeCharacter, repr, reprObject, strObject } from "../behaviour/protocols/text.ts";
import { pair } from "../behaviour/slots/adapters.ts";
import { thread } from "../core/state/thread.ts";
import { qualifiedName } from "../behaviour/types/names.ts";
import type { PyObject } from "../facts/structs.ts";

/** `repr(object)`. New reference. */
export function PyObject_Repr(object: PyObject | null): PyObject | null {
  return newReference(() => object === null ? str("<NULL>") : reprObject(use(object)));
}

/** `str(object)`. New reference. */
export function PyObject_Str(object: PyObject | null): PyObject | null {
  return newReference(() => object === null ? str("<NULL>") : strObject(use(object)));
}

/** `ascii(object)`. New reference. */
export function PyObject_ASCII(object: PyObject | null): PyObject | null {
  return newReference(() =>
    str(
      object === null ? "<NULL>" : repr(use(object)).replace(/\P{ASCII}/gu, (character) => escapeCharacter(character)),
    )
  );
}

/** `bytes(object)`, but an integer is refused. New reference. */
export function PyObject_Bytes(object: PyObject | null): PyObject | null {
  return newReference(() => {
    if (object === null) return new BytesObj(new TextEncoder().encode("<NULL>"));
    const source = use(object);
    if (source.type === bytesType) return source;
    const method = lookupSpecial(source, "__bytes__");
    const result = method ? call(method, []) : new BytesObj(bytesFrom(source));
    if (result instanceof BytesObj) return result;
    throw typeError(`${qualifiedName(source.type)}.__bytes__() must return a bytes, not ${qualifiedName(result.type)}`);
  });
}

function useComparison(op: number): number {
  if (useNumber(op) in COMPARISON_SYMBOLS) return useNumber(op);
  throw crash("bad-argument", `expected one of Py_LT to Py_GE, got ${describeValue(op)}`);
}

/** Compares by `Py_LT` to `Py_GE`. New reference. */
export function PyObject_RichCompare(left: PyObject, right: PyObject, op: number): PyObject | null {
  return newReference(() => compare(use(left), use(right), useComparison(op)));
}

/** The truth of a comparison. An object equals itself without being asked. */
export function PyObject_RichCompareBool(left: PyObject, right: PyObject, op: number): number {
  return predicate(() => {
    const comparison = useComparison(op);
    const isEquality = comparison === Comparison.EQ || comparison === Comparison.NE;
    if (use(left) === use(right) && isEquality) return comparison === Comparison.EQ;
    return isTrue(compare(use(left), use(right), comparison));
  });
}

/** `hash(object)`, as a `bigint` where a `number` would round it. */
export function PyObject_Hash(object: PyObject): number | bigint {
  return guarded(-1, () => hash(use(object)));
}

/** The `tp_hash` of an unhashable type. */
export function PyObject_HashNotImplemented(object: PyObject): number {
  return guarded(-1, () => unhashable(use(object)));
}

/** `bool(object)`. */
export function PyObject_IsTrue(object: PyObject): number {
  return predicate(() => isTrue(use(object)));
}

/** `not object`. */
export function PyObject_Not(object: PyObject): number {
  return predicate(() => !isTrue(use(object)));
}

/** `type(object)`. New reference. */
export function PyObject_Type(object: PyObject): PyObject | null {
  return newReference(() => use(object).type);
}

/** `isinstance(object, classes)`. */
export function PyObject_IsInstance(object: PyObject, classes: PyObject): number {
  return predicate(() => isInstance(use(object), use(classes)));
}

/** `issubclass(derived, classes)`. */
export function PyObject_IsSubclass(derived: PyObject, classes: PyObject): number {
  return predicate(() => isSubclass(use(derived), use(classes)));
}

/** `len(object)`. */
export function PyObject_Size(object: PyObject): number {
  return guarded(-1, () => length(use(object)));
}

/** Another name for `PyObject_Size`. */
export function PyObject_Length(object: PyObject): number {
  return PyObject_Size(object);
}

/** `object[key]`. New reference. */
export function PyObject_GetItem(object: PyObject, key: PyObject): PyObject | null {
  return newReference(() => getItem(use(object), use(key)));
}

/** `object[key] = value`. The caller keeps its references. */
export function PyObject_SetItem(object: PyObject, key: PyObject, value: PyObject): number {
  return status(() => setItem(use(object), use(key), use(value)));
}

/** `del object[key]`. */
export function PyObject_DelItem(object: PyObject, key: PyObject): number {
  return status(() => setItem(use(object), use(key), null));
}

/** `del object[key]`, for a C string. */
export function PyObject_DelItemString(object: PyObject, key: string): number {
  return status(() => setItem(use(object), str(useString(key)), null));
}

/** `left is right`. */
export function Py_Is(left: PyObject | null, right: PyObject | null): number {
  return Number(useOptional(left) === useOptional(right));
}

/** `object is None`. */
export function Py_IsNone(object: PyObject | null): number {
  return Py_Is(object, None);
}

/** `object is True`. */
export function Py_IsTrue(object: PyObject | null): number {
  return Py_Is(object, True);
}

/** `object is False`. */
export function Py_IsFalse(object: PyObject | null): number {
  return Py_Is(object, False);
}

const beingShown = new WeakSet<Obj>();

/** For a container's `tp_repr`: 1 if the object is being shown already. After 0, call `Py_ReprLeave`. */
export function Py_ReprEnter(object: PyObject): number {
  if (beingShown.has(use(object))) return 1;
  beingShown.add(use(object));
  return 0;
}

/** Ends what `Py_ReprEnter` began. */
export function Py_ReprLeave(object: PyObject): void {
  beingShown.delete(use(object));
}

/** Counts a level of recursion, or fails with a `RecursionError` that ends in `where`. */
export function Py_EnterRecursiveCall(where: string): number {
  return status(() => {
    const suffix = useString(where);
    if (thread.depth >= LIMITS.depth) throw error("RecursionError", `maximum recursion depth exceeded${suffix}`);
    thread.depth++;
  });
}

/** Ends a `Py_EnterRecursiveCall` that succeeded. */
export function Py_LeaveRecursiveCall(): void {
  if (thread.depth > 1) thread.depth--;
}

pair("hashfunc", unhashable, PyObject_HashNotImplemented);

/** `origin[args]` as a `types.GenericAlias`. It suits `__class_getitem__`, with `METH_O | METH_CLASS`. New reference. */
export function Py_GenericAlias(origin: PyObject, args: PyObject): PyObject | null {
  return newReference(() => genericAlias(use(origin), use(args)));
}
