// Truth, comparison, hashing and class checks.
import { nested, typeError } from "../../core/errors/raise.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import {
  bool,
  False,
  type Integer,
  None,
  normalized,
  NotImplemented,
  True,
  TupleObj,
} from "../../core/objects/values.ts";
import { getOptionalAttribute, lookupSpecial } from "./attributes.ts";
import { call } from "./call.ts";
import { hintForLostHash } from "./hash_advice.ts";

/** `Py_LT` to `Py_GE`. */
export const Comparison = { LT: 0, LE: 1, EQ: 2, NE: 3, GT: 4, GE: 5 } as const;
export const COMPARISON_SYMBOLS = ["<", "<=", "==", "!=", ">", ">="];
const REFLECTED = [4, 5, 2, 3, 0, 1];

export function isTrue(object: Obj): boolean {
  if (object === True) return true;
  if (object === False || object === None) return false;
  const { nb_bool, mp_length, sq_length } = object.type.slots;
  return nb_bool?.(object) ?? ((mp_length ?? sq_length)?.(object) ?? 1) > 0;
}

export function compare(left: Obj, right: Obj, comparison: number): Obj {
  return nested(() => {
    const forward = (): Obj => left.type.slots.tp_richcompare?.(left, right, comparison) ?? NotImplemented;
    const backward = (): Obj => right.type.slots.tp_richcompare?.(right, left, REFLECTED[comparison]) ?? NotImplemented;
    const subclassFirst = left.type !== right.type && right.type.isSubtypeOf(left.type);
    for (const attempt of subclassFirst ? [backward, forward] : [forward, backward]) {
      const result = attempt();
      if (result !== NotImplemented) return result;
    }
    if (comparison === Comparison.EQ || comparison === Comparison.NE) {
      return bool((left === right) === (comparison === Comparison.EQ));
    }
    const names = `'${left.type.tp_name}' and '${right.type.tp_name}'`;
    throw typeError(`'${COMPARISON_SYMBOLS[comparison]}' not supported between instances of ${names}`);
  });
}

/** Equality as containers test it: an object equals itself without being asked. */
export function equals(left: Obj, right: Obj): boolean {
  return left === right || isTrue(compare(left, right, Comparison.EQ));
}

/** Compares two JavaScript values that have the order of their Python objects. */
export function compareValues<T extends Integer | string>(left: T, right: T, comparison: number): Obj {
  const same = left <= right && left >= right;
  return bool([left < right, left <= right, same, !same, left > right, left >= right][comparison]);
}

export function unhashable(object: Obj): never {
  const raised = typeError(`unhashable type: '${object.type.tp_name}'`);
  raised.exception.hint = hintForLostHash(object.type);
  throw raised;
}

export function hash(object: Obj): Integer {
  return (object.type.slots.tp_hash ?? unhashable)(object);
}

export const HASH_MODULUS = 2n ** 61n - 1n;

export function hashInteger(value: Integer): Integer {
  const reduced = typeof value === "number" ? value : normalized(value % HASH_MODULUS);
  return reduced === -1 ? -2 : reduced;
}

function checkClass(
  object: Obj,
  classes: Obj,
  hook: string,
  test: (type: TypeObj) => boolean,
  problem: string,
): boolean {
  if (classes instanceof TupleObj) {
    return classes.items.some((each) => nested(() => checkClass(object, each, hook, test, problem)));
  }
  const check = lookupSpecial(classes, hook);
  if (check) return isTrue(call(check, [object]));
  if (classes instanceof TypeObj) return test(classes);
  throw typeError(problem);
}

/** An object can also pass as an instance by what its `__class__` says. */
function claimsClass(object: Obj, type: TypeObj): boolean {
  const claimed = getOptionalAttribute(object, "__class__");
  return claimed instanceof TypeObj && claimed.isSubtypeOf(type);
}

export function isInstance(object: Obj, classes: Obj): boolean {
  const problem = "isinstance() arg 2 must be a type, a tuple of types, or a union";
  return object.type === classes ||
    checkClass(
      object,
      classes,
      "__instancecheck__",
      (type) => object.type.isSubtypeOf(type) || claimsClass(object, type),
      problem,
    );
}

export function isSubclass(derived: Obj, classes: Obj): boolean {
  return checkClass(derived, classes, "__subclasscheck__", (type) => {
    if (!(derived instanceof TypeObj)) throw typeError("issubclass() arg 1 must be a class");
    return derived.isSubtypeOf(type);
  }, "issubclass() arg 2 must be a class, a tuple of classes, or a union");
}
