// `types.GenericAlias`, as in `list[int]`, and the `...` that may stand among its arguments.
import { suppressing, typeError } from "../../core/errors/raise.ts";
import { ellipsisType, genericAliasType, listType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import * as values from "../../core/objects/values.ts";
import { bool, Ellipsis, None, NotImplemented, RecordObj, str, tuple, TupleObj } from "../../core/objects/values.ts";
import { genericGetAttribute, getAttribute, getOptionalAttribute, trySetAttribute } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { Comparison, equals, hash } from "../protocols/compare.ts";
import { itemsOf } from "../protocols/iteration.ts";
import { repr, strObject } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { checkArgumentCount, checkNoKeywords, describe } from "./describe.ts";
import { fieldGetters } from "./functions.ts";

type Parts = { __origin__: Obj; __args__: Obj };
type AliasObj = RecordObj<Parts>;

/** Every other attribute is the origin's. */
const OWN_ATTRIBUTE = /^__(class|bases|origin|args|unpacked|parameters|mro_entries|reduce(_ex)?|(deep)?copy)__$/;

export function genericAlias(origin: Obj, args: Obj, type = genericAliasType): AliasObj {
  const alias = genericNew(type) as AliasObj;
  alias.set("__origin__", origin);
  alias.set("__args__", args instanceof TupleObj ? args : tuple([args]));
  return alias;
}

/** A class by its name, and anything else by its `repr`. */
function partText(part: Obj): string {
  if (part === Ellipsis) return "...";
  if (getOptionalAttribute(part, "__origin__") && getOptionalAttribute(part, "__args__")) return repr(part);
  const name = getOptionalAttribute(part, "__qualname__");
  const module = name && getOptionalAttribute(part, "__module__");
  if (!module || module === None) return repr(part);
  const prefix = strObject(module).value;
  return (prefix === "builtins" ? "" : `${prefix}.`) + strObject(name).value;
}

function aliasRepr({ fields }: AliasObj): string {
  const args = itemsOf(fields.__args__).map((each) =>
    each.type === listType ? `[${itemsOf(each).map(partText).join(", ")}]` : partText(each)
  );
  return `${partText(fields.__origin__)}[${args.join(", ") || "()"}]`;
}

function refuseCheck(name: string): never {
  throw typeError(`${name}() argument 2 cannot be a parameterized generic`);
}

describe<AliasObj>(genericAliasType, () => ({
  instantiate: (type) => new RecordObj<Parts>(type, { __origin__: None, __args__: values.EMPTY_TUPLE }),
  slots: {
    tp_new(type, args, keywords) {
      checkNoKeywords("GenericAlias", keywords);
      checkArgumentCount("GenericAlias", args, 2, 2);
      return genericAlias(args[0], args[1], type);
    },
    tp_repr: (self) => str(aliasRepr(self)),
    tp_hash: ({ fields }) => values.normalized(BigInt(hash(fields.__origin__)) ^ BigInt(hash(fields.__args__))),
    tp_call(self, args, keywords) {
      const made = call(self.fields.__origin__, args, keywords);
      suppressing("TypeError", () => trySetAttribute(made, "__orig_class__", self));
      return made;
    },
    tp_getattro: (self, name) =>
      OWN_ATTRIBUTE.test(name) ? genericGetAttribute(self, name) : getAttribute(self.fields.__origin__, name),
    tp_richcompare({ fields }, other, comparison) {
      const isEquality = comparison === Comparison.EQ || comparison === Comparison.NE;
      if (!isEquality || !other.type.isSubtypeOf(genericAliasType)) return NotImplemented;
      const { __origin__, __args__ } = (other as AliasObj).fields;
      const isSame = equals(fields.__origin__, __origin__) && equals(fields.__args__, __args__);
      return bool(isSame === (comparison === Comparison.EQ));
    },
    // There are no type variables without the `typing` module, so no alias has parameters left to fill.
    mp_subscript(self) {
      throw typeError(`${repr(self)} is not a generic class`);
    },
  },
  methods: {
    __mro_entries__: [1, 1, ({ fields }) => tuple([fields.__origin__])],
    __instancecheck__: [1, 1, () => refuseCheck("isinstance")],
    __subclasscheck__: [1, 1, () => refuseCheck("issubclass")],
  },
  members: fieldGetters<Parts>("__origin__", "__args__"),
  getters: { __parameters__: () => values.EMPTY_TUPLE, __unpacked__: () => values.False },
}));

describe(ellipsisType, () => ({
  slots: {
    tp_new(_, args, keywords) {
      if (args.length || keywords?.size) throw typeError("EllipsisType takes no arguments");
      return Ellipsis;
    },
    tp_repr: () => str("Ellipsis"),
  },
}));
