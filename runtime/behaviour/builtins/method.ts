// `method`: a callable with its first argument bound.
import { typeError } from "../../core/errors/raise.ts";
import { boundMethodType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { bool, None, normalized, NotImplemented, RecordObj, str, StrObj } from "../../core/objects/values.ts";
import { findAttribute, getAttribute, getOptionalAttribute } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { Comparison, equals, hash } from "../protocols/compare.ts";
import { addressNumber, repr } from "../protocols/text.ts";
import { checkArgumentCount, checkNoKeywords, describe } from "./describe.ts";
import { fieldGetters } from "./functions.ts";

type Bound = { __func__: Obj; __self__: Obj };
export type MethodObj = RecordObj<Bound>;

export function boundMethod(__func__: Obj, __self__: Obj): MethodObj {
  return new RecordObj(boundMethodType, { __func__, __self__ });
}

export function isBoundMethod(object: Obj): object is MethodObj {
  return object.type === boundMethodType;
}

describe<MethodObj>(boundMethodType, () => ({
  slots: {
    tp_new(_, args, keywords) {
      checkNoKeywords("method", keywords);
      checkArgumentCount("method", args, 2, 2);
      if (!args[0].type.slots.tp_call) throw typeError("first argument must be callable");
      if (args[1] === None) throw typeError("instance must not be None");
      return boundMethod(args[0], args[1]);
    },
    tp_call: ({ fields }, args, keywords) => call(fields.__func__, [fields.__self__, ...args], keywords),
    tp_getattro: (self, name) => findAttribute(self, name) ?? getAttribute(self.fields.__func__, name),
    tp_repr({ fields: { __func__, __self__ } }) {
      const name = getOptionalAttribute(__func__, "__qualname__") ?? getOptionalAttribute(__func__, "__name__");
      return str(`<bound method ${name instanceof StrObj ? name.value : "?"} of ${repr(__self__)}>`);
    },
    tp_richcompare({ fields }, other, comparison) {
      if (!isBoundMethod(other) || comparison !== Comparison.EQ && comparison !== Comparison.NE) return NotImplemented;
      const isSame = equals(fields.__func__, other.fields.__func__) && fields.__self__ === other.fields.__self__;
      return bool(isSame === (comparison === Comparison.EQ));
    },
    tp_hash: ({ fields }) => normalized(BigInt(addressNumber(fields.__self__) / 16) ^ BigInt(hash(fields.__func__))),
  },
  members: fieldGetters<Bound>("__func__", "__self__"),
  getters: { __doc__: ({ fields }) => getAttribute(fields.__func__, "__doc__") },
}));
