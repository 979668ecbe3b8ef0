import { typeError } from "../../core/errors/raise.ts";
import { checkAllocation } from "../../core/memory/memory.ts";
import { asciiIteratorType, strIteratorType, strType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { bool, NotImplemented, str, StrObj } from "../../core/objects/values.ts";
import { compareValues } from "../protocols/compare.ts";
import { itemsOf, IteratorObj } from "../protocols/iteration.ts";
import { quote, strObject } from "../protocols/text.ts";
import { allocateAndSetUp, raw } from "../types/construct.ts";
import { checkNoEncoding, describe } from "./describe.ts";
import { percentFormat } from "./percent_format.ts";
import { isSlice, itemAt, sliceOf, subscriptIndex } from "./slices.ts";

/** CPython's string hashes change from run to run, so any function will do. This is FNV-1a. */
export function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return text ? hash >>> 0 : 0;
}

/** Python orders by code point, and JavaScript by UTF-16 unit: lift surrogates above the other units. */
function orderKey(text: string): string {
  return text.replace(/[\ud800-\udbff]/g, "\uffff\uffff$&");
}

export function joinText(separator: string, iterable: Obj): StrObj {
  return str(
    itemsOf(iterable).map((item, index) => {
      if (item instanceof StrObj) return item.value;
      throw typeError(`sequence item ${index}: expected str instance, ${item.type.tp_name} found`);
    }).join(separator),
  );
}

function affix(method: string, value: Obj): string {
  if (value instanceof StrObj) return value.value;
  throw typeError(`${method} first arg must be str or a tuple of str, not ${value.type.tp_name}`);
}

describe<StrObj>(strType, () => ({
  instantiate: (type) => raw(new StrObj("", type)),
  slots: {
    tp_new(type, args, keywords) {
      checkNoEncoding("str", args, keywords);
      const result = args.length ? strObject(args[0]) : str("");
      return type === strType ? result : Object.assign(allocateAndSetUp(type), { value: result.value });
    },
    tp_repr: (self) => str(quote(self.value)),
    tp_str: (self) => str(self.value),
    tp_hash: (self) => hashText(self.value),
    tp_richcompare: (self, other, comparison) =>
      other instanceof StrObj ? compareValues(orderKey(self.value), orderKey(other.value), comparison) : NotImplemented,
    tp_iter: (self) =>
      new IteratorObj(
        self,
        (function* () {
          for (const character of self.value) yield str(character);
        })(),
        /^\p{ASCII}*$/u.test(self.value) ? asciiIteratorType : strIteratorType,
      ),
    nb_remainder: (format, values) => format instanceof StrObj ? percentFormat(format.value, values) : NotImplemented,
    mp_length: lengthOf,
    sq_length: lengthOf,
    mp_subscript(self, key) {
      const characters = [...(self as StrObj).value];
      if (isSlice(key)) return str(sliceOf(characters, key).join(""));
      if (!key.type.slots.nb_index) throw typeError(`string indices must be integers, not '${key.type.tp_name}'`);
      return str(itemAt(characters, subscriptIndex(key, characters.length, "string"), "string index"));
    },
    sq_item: (self, index) => str(itemAt([...self.value], index, "string index")),
    sq_concat(self, other) {
      if (other instanceof StrObj) return str((self as StrObj).value + other.value);
      throw typeError(`can only concatenate str (not "${other.type.tp_name}") to str`);
    },
    sq_repeat: (
      { value },
      count,
    ) => (checkAllocation(value.length * count), str(value && value.repeat(Math.max(count, 0)))),
    sq_contains(self, part) {
      if (part instanceof StrObj) return self.value.includes(part.value);
      throw typeError(`'in <string>' requires string as left operand, not ${part.type.tp_name}`);
    },
  },
  methods: {
    upper: [0, 0, (self) => str(self.value.toUpperCase())],
    lower: [0, 0, (self) => str(self.value.toLowerCase())],
    join: [1, 1, (self, iterable) => joinText(self.value, iterable)],
    startswith: [1, 1, (self, prefix) => bool(self.value.startsWith(affix("startswith", prefix)))],
    endswith: [1, 1, (self, suffix) => bool(self.value.endsWith(affix("endswith", suffix)))],
  },
}));

function lengthOf(self: StrObj): number {
  return [...self.value].length;
}
