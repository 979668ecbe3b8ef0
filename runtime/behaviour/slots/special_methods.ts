// Slots as special methods: `nb_add` shows as `__add__` and `__radd__`. `dispatchers.ts` goes the other way.
import { error, errorWith, typeError, worded } from "../../core/errors/raise.ts";
import {
  extensionCodeOf,
  isAdapted,
  type Native,
  type Natives,
  type Signature,
  type SpecialMethod,
} from "../../core/objects/natives.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { bool, int, None } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { knownSlots, type Slot } from "../../facts/slots/known.ts";
import { SLOTS } from "../../facts/slots/table.ts";
import { attributeName } from "../protocols/attributes.ts";
import { releaseView, viewThrough } from "../protocols/buffer.ts";
import { asSize } from "../protocols/convert.ts";
import { adapt } from "./adapters.ts";
import { dispatcherFor } from "./dispatchers.ts";

const cache = new WeakMap<Slot, SpecialMethod[]>();

export function specialMethodsOf(slot: Slot): SpecialMethod[] {
  let specials = cache.get(slot);
  if (specials) return specials;
  specials = (slot.methods ?? []).map((name, position, all) => {
    return { name, slot, position, style: `${slot.value} ${position}/${all.length}` };
  });
  cache.set(slot, specials);
  return specials;
}

/** `__getattr__` only ever feeds its slot, and `__new__` is a plain function. */
export function hasWrapper({ slot, position }: SpecialMethod): boolean {
  return slot.value !== "newfunc" && !(slot.value === "getattrofunc" && position === 1);
}

const plural = (count: number): string => `${count} argument${count === 1 ? "" : "s"}`;

function exactly(count: number, args: readonly Obj[]): readonly Obj[] {
  if (args.length !== count) throw typeError(`expected ${plural(count)}, got ${args.length}`);
  return args;
}

function between(least: number, most: number, args: readonly Obj[], { name, slot }: SpecialMethod): readonly Obj[] {
  if (args.length >= least && args.length <= most) return args;
  const tooFew = args.length < least;
  const expected = (least === most ? "" : tooFew ? "at least " : "at most ") + plural(tooFew ? least : most);
  const key = slot.value === "ternaryfunc" ? "pow-wrapper-arguments" : "wrapper-arguments";
  throw worded(key, { name, expected, given: args.length });
}

/** The key and the value of a method that sets, or the key and null of the one that deletes. */
function keyAndValue(args: readonly Obj[], special: SpecialMethod): [Obj, Obj | null] {
  const [key, value = null] = special.position ? exactly(1, args) : between(2, 2, args, special);
  return [key, value];
}

function sequenceIndex(self: Obj, key: Obj): number {
  const index = asSize(key, "OverflowError");
  return index < 0 ? index + (self.type.slots.sq_length?.(self) ?? 0) : index;
}

/** Refuses `object.__setattr__(cls, …)` and its like, which would get round a C base's own `tp_setattro`. */
function checkSetattrApplies(self: Obj, code: Natives["setattrofunc"], method: string): void {
  if (!(self instanceof TypeObj || currentProfile().policies.setattrCheckedOnInstances)) return;
  const dispatcher = dispatcherFor(knownSlots(currentProfile()).type.get(SLOTS.Py_tp_setattro.id)!);
  const cBase = self.type.mro.find(({ slots }) => slots.tp_setattro !== dispatcher)!;
  if (cBase.slots.tp_setattro !== code) throw typeError(`can't apply this ${method} to ${self.type.tp_name} object`);
}

type Wrapper<S extends Signature> = (
  code: Natives[S],
  self: Obj,
  args: readonly Obj[],
  special: SpecialMethod,
  keywords: Keywords,
) => Obj | void;

const WRAPPERS: { [S in Signature]?: Wrapper<S> } = {
  unaryfunc: (code, self, args) => (exactly(0, args), code(self)),
  binaryfunc(code, self, args, { position }) {
    const [other] = exactly(1, args);
    return position ? code(other, self) : code(self, other);
  },
  ternaryfunc(code, self, args, special) {
    const [other, modulus = None] = between(1, 2, args, special);
    return special.position ? code(other, self, modulus) : code(self, other, modulus);
  },
  callfunc: (code, self, args, _, keywords) => code(self, args, keywords),
  initproc: (code, self, args, _, keywords) => void code(self, args, keywords),
  inquiry: (code, self, args) => (exactly(0, args), bool(code(self))),
  lenfunc: (code, self, args) => (exactly(0, args), int(code(self))),
  hashfunc: (code, self, args) => (exactly(0, args), int(code(self))),
  destructor: (code, self, args) => (exactly(0, args), void code(self)),
  iternextfunc(code, self, args) {
    exactly(0, args);
    const item = code(self);
    if (!item) throw errorWith("StopIteration", []);
    return item;
  },
  repeatfunc(code, self, args) {
    if (args.length !== 1) throw worded("repeat-wrapper-arguments", { given: args.length });
    return code(self, asSize(args[0], "OverflowError"));
  },
  ssizeargfunc: (code, self, args) => code(self, sequenceIndex(self, exactly(1, args)[0])),
  ssizeobjargproc(code, self, args, special) {
    const [key, value] = keyAndValue(args, special);
    code(self, sequenceIndex(self, key), value);
  },
  objobjproc: (code, self, args) => bool(code(self, exactly(1, args)[0])),
  objobjargproc: (code, self, args, special) => void code(self, ...keyAndValue(args, special)),
  descrsetfunc: (code, self, args, special) => void code(self, ...keyAndValue(args, special)),
  richcmpfunc: (code, self, args, { position }) => code(self, exactly(1, args)[0], position),
  getattrofunc(code, self, args) {
    const [name] = exactly(1, args);
    return isAdapted(code) ? adapt("binaryfunc", extensionCodeOf(code))(self, name) : code(self, attributeName(name));
  },
  setattrofunc(code, self, args, special) {
    const [name, value] = keyAndValue(args, special);
    checkSetattrApplies(self, code, special.name);
    // CPython leaves checking the name to the slot's function.
    if (isAdapted(code)) adapt("objobjargproc", extensionCodeOf(code))(self, name, value);
    else code(self, attributeName(name), value);
  },
  descrgetfunc(code, self, args, special) {
    const [instance, owner = None] = between(1, 2, args, special);
    if (instance === None && owner === None) throw typeError("__get__(None, None) is invalid");
    return code(self, instance === None ? null : instance, owner === None ? null : owner);
  },
  getbufferproc(code, self, args, special) {
    const flags = asSize(between(1, 1, args, special)[0], "OverflowError");
    if (flags !== (flags | 0)) throw error("OverflowError", "buffer flags out of range");
    return viewThrough(self, code, flags);
  },
  releasebufferproc: (_, self, args, special) => releaseView(self, between(1, 1, args, special)[0]),
};

export function canHaveSpecialMethods(signature: string): boolean {
  return signature in WRAPPERS || signature === "newfunc";
}

/** Calls a slot's function through one of its special methods. */
export function callSpecial(
  special: SpecialMethod,
  code: Native,
  self: Obj,
  args: readonly Obj[],
  keywords: Keywords,
): Obj {
  const signature = special.slot.value as Signature;
  if (keywords?.size && signature !== "callfunc" && signature !== "initproc") {
    throw typeError(`wrapper ${special.name}() takes no keyword arguments`);
  }
  return (WRAPPERS[signature] as Wrapper<Signature>)(code, self, args, special, keywords) ?? None;
}
