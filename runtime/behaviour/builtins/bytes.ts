// `bytes`.
import { error, typeError } from "../../core/errors/raise.ts";
import { Address, checkAllocation, Memory } from "../../core/memory/memory.ts";
import { bytesIteratorType, bytesType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { BytesObj, int, str } from "../../core/objects/values.ts";
import * as values from "../../core/objects/values.ts";
import { allocate } from "../instances/layout.ts";
import { bytesOf, fillBuffer } from "../protocols/buffer.ts";
import { compareValues } from "../protocols/compare.ts";
import { asSize } from "../protocols/convert.ts";
import { itemsOf, IteratorObj } from "../protocols/iteration.ts";
import { quote } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { checkNoEncoding, describe } from "./describe.ts";
import { isSlice, itemAt, sliceOf, subscriptIndex } from "./slices.ts";
import { hashText } from "./str.ts";

/** A pointer to the contents of a `bytes`, which dangles once the object dies. */
function contentsOf(bytes: BytesObj): Address {
  return new Address(new Memory(bytes.value.length, bytes, bytes.value), "the contents of a bytes object");
}

/** One character for each byte. */
function asText(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

function byteValue(item: Obj, problem: string): number {
  const value = asSize(item, null);
  if (value < 0 || value > 255) throw error("ValueError", `${problem} must be in range(0, 256)`);
  return value;
}

/** `PyBytes_FromObject`. */
export function bytesFrom(source: Obj): Uint8Array {
  const { slots, tp_name } = source.type;
  if (slots.bf_getbuffer) return bytesOf(source);
  if (source instanceof values.StrObj || !slots.tp_iter && !slots.sq_item) {
    throw typeError(`cannot convert '${tp_name}' object to bytes`);
  }
  return Uint8Array.from(itemsOf(source), (item) => byteValue(item, "bytes"));
}

function construct(source: Obj): Uint8Array {
  if (source instanceof values.StrObj) throw typeError("string argument without an encoding");
  if (!source.type.slots.nb_index) return bytesFrom(source);
  const size = asSize(source, "OverflowError");
  if (size < 0) throw error("ValueError", "negative count");
  checkAllocation(size);
  return new Uint8Array(size);
}

const lengthOf = (self: BytesObj): number => self.value.length;

describe<BytesObj>(bytesType, () => ({
  instantiate: (type) => new BytesObj(new Uint8Array(), type),
  slots: {
    tp_alloc: (type, items) => allocate(type, items),
    tp_new(type, args, keywords) {
      checkNoEncoding("bytes", args, keywords);
      return Object.assign(genericNew(type), { value: construct(args[0] ?? int(0)) });
    },
    tp_repr: (self) => str(`b${quote(asText(self.value), /[^ -[\]-~]/g)}`),
    tp_hash: (self) => hashText(asText(self.value)),
    tp_richcompare: (self, other, comparison) =>
      other instanceof BytesObj
        ? compareValues(asText(self.value), asText(other.value), comparison)
        : values.NotImplemented,
    tp_iter: (self) => new IteratorObj(self, Array.from(self.value, int).values(), bytesIteratorType),
    mp_length: lengthOf,
    sq_length: lengthOf,
    mp_subscript(self, key) {
      const { value } = self as BytesObj;
      if (isSlice(key)) return new BytesObj(Uint8Array.from(sliceOf(value, key)));
      return int(itemAt(value, subscriptIndex(key, value.length, "byte"), "index"));
    },
    sq_item: (self, index) => int(itemAt(self.value, index, "index")),
    sq_concat(self, other) {
      if (!other.type.slots.bf_getbuffer) throw typeError(`can't concat ${other.type.tp_name} to ${self.type.tp_name}`);
      return new BytesObj(Uint8Array.from([...bytesOf(self), ...bytesOf(other)]));
    },
    sq_repeat({ value }, count) {
      const length = Math.max(value.length * count, 0);
      checkAllocation(length);
      return new BytesObj(new Uint8Array(length).map((_, index) => value[index % value.length]));
    },
    sq_contains: ({ value }, part) =>
      part.type.slots.nb_index
        ? value.includes(byteValue(part, "byte"))
        : asText(value).includes(asText(bytesOf(part))),
    bf_getbuffer: (self, view, flags) => fillBuffer(view, self, contentsOf(self), self.value.length, true, flags),
  },
}));
