// `frozendict` (PEP 814), which is no subclass of `dict`.
import { dictKeyIteratorType, frozenDictType } from "../../core/objects/builtin_types.ts";
import { FrozenDictObj } from "../../core/objects/collections.ts";
import { NotImplemented, str } from "../../core/objects/values.ts";
import { hash } from "../protocols/compare.ts";
import { dictGet, dictUpdate, isAnyDict } from "../protocols/dict.ts";
import { IteratorObj } from "../protocols/iteration.ts";
import { genericNew } from "../types/construct.ts";
import { checkArgumentCount, describe } from "./describe.ts";
import { compareDicts, dictRepr, iterateKeys, pairsOf, readers, subscript } from "./dict.ts";
import { hashUnordered } from "./set.ts";

describe<FrozenDictObj>(frozenDictType, () => ({
  instantiate: (type) => new FrozenDictObj(type),
  slots: {
    tp_new(type, args, keywords) {
      checkArgumentCount("frozendict", args, 0, 1);
      const self = genericNew(type) as FrozenDictObj;
      if (args.length) dictUpdate(self, args[0]);
      for (const [key, value] of keywords ?? []) self.entries.set(key, value);
      return self;
    },
    tp_repr: (self) => str(`${self.type.tp_name}(${self.entries.size ? dictRepr(self) : ""})`),
    tp_hash: (self) => hashUnordered(pairsOf(self).map(hash)),
    tp_richcompare: compareDicts,
    tp_iter: (self) => new IteratorObj(self, iterateKeys(self), dictKeyIteratorType),
    nb_or: (left, right) =>
      left instanceof FrozenDictObj && isAnyDict(right)
        ? dictUpdate(dictUpdate(new FrozenDictObj(frozenDictType), left), right)
        : NotImplemented,
    mp_length: (self) => self.entries.size,
    mp_subscript: (self, key) => subscript(self as FrozenDictObj, key),
    sq_contains: (self, key) => dictGet(self, key) !== undefined,
  },
  methods: {
    ...readers<FrozenDictObj>((self) => self),
    copy: [0, 0, (self) => self.type === frozenDictType ? self : dictUpdate(new FrozenDictObj(frozenDictType), self)],
  },
}));
