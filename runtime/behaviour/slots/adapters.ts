// Slot functions cross the gate both ways: an extension's are adapted for the runtime, and `PyType_GetSlot` exposes
// the runtime's to extensions. One table of signatures serves both.
import { takeError } from "../../core/errors/indicator.ts";
import { typeError } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { enter, failure, guarded, integerResult, objectResult, statusResult } from "../../core/gate.ts";
import { releaseAllBut } from "../../core/lifetime/counts.ts";
import { own } from "../../core/lifetime/ownership.ts";
import { cFunctions, type Native, type Natives, runtimeOwn, type Signature } from "../../core/objects/natives.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { DictObj, dictOf, type Integer, normalized, str, StrObj, tuple, TupleObj } from "../../core/objects/values.ts";
import { temporaries, thread } from "../../core/state/thread.ts";
import { use, useAs, useNumber, useOptional, useString, useType } from "../../core/use.ts";
import type { Box } from "../../facts/structs.ts";

export function keywordsOf(dict: DictObj): Keywords {
  const keywords = new Map<string, Obj>();
  for (const [key, value] of dict.entries) {
    if (typeof key !== "string") throw typeError("keywords must be strings");
    keywords.set(key, value);
  }
  return keywords;
}

interface Parameter {
  toC(value: never): unknown;
  fromC(value: unknown): unknown;
}

interface Result {
  /** What C returns on failure. */
  failed: unknown;
  toC(value: never): unknown;
  fromC(code: unknown, result: unknown, thirdArgument: never): unknown;
}

const same = (value: unknown): unknown => value;
const raw: Parameter = { toC: same, fromC: same };
const object: Parameter = { toC: same, fromC: (value) => use(value) };
const optional: Parameter = { toC: same, fromC: useOptional };
const type: Parameter = { toC: same, fromC: useType };
const number: Parameter = { toC: same, fromC: useNumber };
const cString: Parameter = { toC: same, fromC: (value) => useString(value) };
const name: Parameter = { toC: str, fromC: (value) => useAs(value, StrObj, "a str").value };
const args: Parameter = { toC: tuple, fromC: (value) => useAs(value, TupleObj, "a tuple").items };
const keywords: Parameter = {
  toC: (value: Keywords) => value && dictOf(value),
  fromC: (value) => value ? keywordsOf(useAs(value, DictObj, "a dict")) : null,
};
/** C's `visit` takes a second argument, which closures make needless here. */
const visit: Parameter = {
  toC: (native: (referent: Obj) => void) => (referent: unknown) => (native(use(referent)), 0),
  fromC: (code) => (referent: Obj) => (code as (referent: Obj, arg: null) => number)(referent, null),
};

const newObject: Result = { failed: null, toC: own, fromC: (code, result) => objectResult(code, result) };
const done: Result = { failed: -1, toC: () => 0, fromC: (code, result) => void statusResult(code, result) };
const size: Result = { failed: -1, toC: same, fromC: statusResult };
const truth: Result = { failed: -1, toC: Number, fromC: (code, result) => statusResult(code, result) > 0 };
const nothing: Result = {
  failed: undefined,
  toC: () => undefined,
  fromC() {
    if (thread.error && thread.error !== thread.dying?.pending) throw new Raised(takeError()!);
  },
};
const nextItem: Result = {
  failed: null,
  toC: (item: Obj | null) => item && own(item),
  fromC: (code, result) => result === null && !thread.error ? null : objectResult(code, result),
};
const hash: Result = {
  failed: -1,
  toC: same,
  fromC(code, result): Integer {
    const failed = integerResult(code, result) === -1;
    if (failed || thread.error) throw failure(code, failed);
    return normalized(typeof result === "bigint" ? BigInt.asIntN(64, result) : Math.trunc(Number(result)));
  },
};
const sent: Result = {
  failed: -1,
  toC: Number,
  fromC(code, result, out: Box<Obj | null>) {
    const yielded = statusResult(code, result) > 0;
    out.value = objectResult(code, out.value);
    return yielded;
  },
};

const SIGNATURES: Record<Signature, [Result, ...Parameter[]]> = {
  unaryfunc: [newObject, object],
  binaryfunc: [newObject, object, object],
  ternaryfunc: [newObject, object, object, object],
  callfunc: [newObject, object, args, keywords],
  inquiry: [truth, object],
  lenfunc: [size, object],
  hashfunc: [hash, object],
  iternextfunc: [nextItem, object],
  ssizeargfunc: [newObject, object, number],
  repeatfunc: [newObject, object, number],
  ssizeobjargproc: [done, object, number, optional],
  objobjproc: [truth, object, object],
  objobjargproc: [done, object, object, optional],
  richcmpfunc: [newObject, object, object, number],
  getattrofunc: [newObject, object, name],
  setattrofunc: [done, object, name, optional],
  getattrfunc: [newObject, object, cString],
  setattrfunc: [done, object, cString, optional],
  descrgetfunc: [newObject, object, optional, optional],
  descrsetfunc: [done, object, object, optional],
  initproc: [done, object, args, keywords],
  newfunc: [newObject, type, args, keywords],
  allocfunc: [newObject, type, number],
  destructor: [nothing, object],
  freefunc: [nothing, object],
  traverseproc: [{ ...nothing, toC: () => 0 }, object, visit],
  sendfunc: [sent, object, object, raw],
  vectorcallfunc: [newObject, object, raw, number, optional],
  getbufferproc: [done, object, raw, number],
  releasebufferproc: [nothing, object, raw],
};

export const SIGNATURE_NAMES = Object.keys(SIGNATURES);

export function isSignature(value: string): value is Signature {
  return value in SIGNATURES;
}

type Callable = (a: never, b: never, c: never, d: never) => unknown;

// Slots are compared by identity, as C compares function pointers, so each function is converted once.
const adapted = Object.fromEntries(SIGNATURE_NAMES.map((key) => [key, new WeakMap<object, Native>()]));

/** An extension's function as the runtime calls it. */
export function adapt<S extends Signature>(signature: S, code: unknown): Natives[S] {
  const isPointer = typeof code === "function" || typeof code === "object";
  const known = isPointer && adapted[signature].get(code as object);
  if (known) return known as Natives[S];
  const [result, , second = raw, third = raw, fourth = raw] = SIGNATURES[signature];
  const native: Callable = (a, b, c, d) => {
    const mark = temporaries.length;
    const value = result.fromC(code, enter(code, a, second.toC(b), third.toC(c), fourth.toC(d)), c);
    releaseAllBut(mark, result === sent ? (c as Box<Obj>).value : value);
    return value;
  };
  if (isPointer) adapted[signature].set(code as object, native as Native);
  cFunctions.set(native, code);
  return native as Natives[S];
}

/** Declares that a C API function, such as `PyType_GenericNew`, is the C form of one of the runtime's. */
export function pair<S extends Signature>(signature: S, native: Natives[S], cFunction: object): void {
  runtimeOwn.add(native);
  adapted[signature].set(cFunction, native);
  cFunctions.set(native, cFunction);
}

/** A slot's function as C calls it. */
export function expose(signature: Signature, native: Native): unknown {
  if (cFunctions.has(native)) return cFunctions.get(native);
  const [result, ...parameters] = SIGNATURES[signature];
  const cFunction = (...values: unknown[]): unknown =>
    guarded(result.failed, () => {
      const converted = parameters.map((parameter, index) => parameter.fromC(values[index]));
      return result.toC((native as Callable)(...converted as Parameters<Callable>) as never);
    });
  pair(signature, native, cFunction);
  return cFunction;
}
