// Special methods as slots: the function that a slot gets when its class defines or is assigned `__add__`.
import { unraisable } from "../../core/errors/indicator.ts";
import { error, errorWith, isRaised, suppressing, typeError, worded } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import { boolType, methodDescriptorType, slotWrapperType } from "../../core/objects/builtin_types.ts";
import { byField, type Native, type Natives, type Signature } from "../../core/objects/natives.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import type { TypeObj } from "../../core/objects/type.ts";
import { int, IntObj, None, NotImplemented, str, True } from "../../core/objects/values.ts";
import type { Slot } from "../../facts/slots/known.ts";
import { bind, getAttribute } from "../protocols/attributes.ts";
import { bufferFromView, releaseToMethod } from "../protocols/buffer.ts";
import { call } from "../protocols/call.ts";
import { hashInteger, isTrue, unhashable } from "../protocols/compare.ts";
import { asIndex, asSize, wrongResult } from "../protocols/convert.ts";

/** A C method or slot is called unbound, so its errors name the class that defines it. */
function callFound(found: Obj, self: Obj, args: readonly Obj[], keywords: Keywords = null): Obj {
  return hold(found).type === methodDescriptorType || found.type === slotWrapperType
    ? call(found, [self, ...args], keywords)
    : call(bind(found, self), args, keywords);
}

function callMethod(self: Obj, name: string, args: readonly Obj[], keywords: Keywords = null): Obj {
  const found = self.type.lookup(name);
  if (!found) throw errorWith("AttributeError", [str(name)]);
  return callFound(found, self, args, keywords);
}

function callIfDefined(self: Obj, name: string, args: readonly Obj[]): Obj {
  const found = self.type.lookup(name);
  return found ? callFound(found, self, args) : NotImplemented;
}

function overrides(subtype: TypeObj, base: TypeObj, name: string): boolean {
  const [own, inherited] = [subtype, base].map((type) => suppressing("AttributeError", () => getAttribute(type, name)));
  return own !== null && own !== inherited;
}

/** One slot serves both operands, so it tries the method and the reflected method in Python's order. */
function operator(slot: Slot, left: Obj, right: Obj, rest: readonly Obj[]): Obj {
  const [name, reflected] = slot.methods!;
  const dispatches = ({ type }: Obj): boolean => byField(type)[slot.field] === dispatcherFor(slot);
  let tryRight = left.type !== right.type && dispatches(right);
  if (dispatches(left)) {
    if (tryRight && right.type.isSubtypeOf(left.type) && overrides(right.type, left.type, reflected)) {
      const result = callIfDefined(right, reflected, [left, ...rest]);
      if (result !== NotImplemented) return result;
      tryRight = false;
    }
    const result = callIfDefined(left, name, [right, ...rest]);
    if (result !== NotImplemented) return result;
  }
  return tryRight ? callIfDefined(right, reflected, [left, ...rest]) : NotImplemented;
}

function store([set, remove]: readonly string[], self: Obj, key: Obj, value: Obj | null): void {
  if (value) callMethod(self, set, [key, value]);
  else callMethod(self, remove, [key]);
}

/** A special method set to None says that the operation is not supported. */
function refuseIfNone(self: Obj, name: string, problem: string): void {
  if (self.type.lookup(name) === None) throw typeError(`'${self.type.tp_name}' ${problem}`);
}

const DISPATCHERS: { [S in Signature]?: (names: readonly string[], slot: Slot) => Natives[S] } = {
  unaryfunc: ([name]) => (self) => {
    if (name === "__iter__") refuseIfNone(self, name, "object is not iterable");
    return callMethod(self, name, []);
  },
  binaryfunc: ([name, reflected], slot) => (left, right) =>
    reflected ? operator(slot, left, right, []) : callMethod(left, name, [right]),
  ternaryfunc: ([name, reflected], slot) => (left, right, modulus) =>
    reflected ? operator(slot, left, right, modulus === None ? [] : [modulus]) : callMethod(left, name, [right]),
  callfunc: ([name]) => (self, args, keywords) => callMethod(self, name, args, keywords),
  inquiry: ([name]) => (self) => {
    if (self.type.lookup(name) === None) throw worded("bool-is-none", { type: self.type.tp_name });
    const result = callMethod(self, name, []);
    if (result.type !== boolType) throw worded("returned-non-bool", wrongResult(self, name, result));
    return result === True;
  },
  lenfunc: ([name]) => (self) => {
    const length = asIndex(callMethod(self, name, []));
    if (length.value < 0) throw error("ValueError", "__len__() should return >= 0");
    return asSize(length, "OverflowError");
  },
  hashfunc: ([name]) => (self) => {
    if (self.type.lookup(name) === None) return unhashable(self);
    const result = callMethod(self, name, []);
    if (!(result instanceof IntObj)) throw typeError("__hash__ method should return an integer");
    const fits = BigInt.asIntN(64, BigInt(result.value)) === BigInt(result.value);
    return fits && result.value !== -1 ? result.value : hashInteger(result.value);
  },
  iternextfunc: ([name]) => (self) => callMethod(self, name, []),
  ssizeargfunc: ([name]) => (self, index) => callMethod(self, name, [int(index)]),
  ssizeobjargproc: (names) => (self, index, value) => store(names, self, int(index), value),
  objobjargproc: (names) => (self, key, value) => store(names, self, key, value),
  descrsetfunc: (names) => (self, instance, value) => store(names, self, instance, value),
  setattrofunc: (names) => (self, name, value) => store(names, self, str(name), value),
  objobjproc: ([name]) => (self, item) => {
    refuseIfNone(self, name, "object is not a container");
    return isTrue(callMethod(self, name, [item]));
  },
  richcmpfunc: (names) => (self, other, comparison) => callIfDefined(self, names[comparison], [other]),
  getattrofunc: ([always, fallback]) => (self, name) => {
    const onMissing = self.type.lookup(fallback);
    try {
      return callMethod(self, always, [str(name)]);
    } catch (thrown) {
      if (!onMissing || !isRaised(thrown, "AttributeError")) throw thrown;
      return call(bind(onMissing, self), [str(name)]);
    }
  },
  descrgetfunc: ([name]) => (self, instance, owner) => {
    const method = self.type.lookup(name);
    return method ? call(method, [self, instance ?? None, owner ?? None]) : self;
  },
  initproc: ([name]) => (self, args, keywords) => {
    const result = callMethod(self, name, args, keywords);
    if (result !== None) throw typeError(`__init__() should return None, not '${result.type.tp_name}'`);
  },
  newfunc: ([name]) => (type, args, keywords) => call(getAttribute(type, name), [type, ...args], keywords),
  destructor: ([name]) => (self) => unraisable(() => callIfDefined(self, name, [])),
  getbufferproc: ([name]) => (self, view, flags) => bufferFromView(self, callMethod(self, name, [int(flags)]), view),
  releasebufferproc: () => releaseToMethod,
};

/** These are reached through `nb_add` and `nb_multiply` once a class defines the special method. */
const WITHOUT_DISPATCHER = new Set(["sq_concat", "sq_inplace_concat", "sq_repeat", "sq_inplace_repeat"]);

const cache = new WeakMap<Slot, Native | undefined>();

export function dispatcherFor(slot: Slot): Native | undefined {
  if (!cache.has(slot) && !WITHOUT_DISPATCHER.has(slot.field)) {
    cache.set(slot, DISPATCHERS[slot.value as Signature]?.(slot.methods!, slot));
  }
  return cache.get(slot);
}
