// `bytearray`.
import { error, typeError } from "../../core/errors/raise.ts";
import { Address, checkAllocation, Memory } from "../../core/memory/memory.ts";
import { byteArrayIteratorType, byteArrayType } from "../../core/objects/builtin_types.ts";
import { Obj } from "../../core/objects/object.ts";
import { int, NotImplemented, str, StrObj } from "../../core/objects/values.ts";
import { bytesOf, fillBuffer } from "../protocols/buffer.ts";
import { compareValues, unhashable } from "../protocols/compare.ts";
import { asSize } from "../protocols/convert.ts";
import { itemsByIndex, itemsOf, IteratorObj } from "../protocols/iteration.ts";
import { quote } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { checkNoEncoding, describe } from "./describe.ts";
import { isSlice, itemAt, resolveSlice, sliceOf, subscriptIndex } from "./slices.ts";

export class ByteArrayObj extends Obj {
  /** How many buffers of it have not been released. */
  exports = 0;
  length = 0;
  /** Room for the contents, the NUL after them, and growth. */
  #room = new Uint8Array(1);
  /** What pointers to the contents point into, until the next change of size. */
  #block: Memory | null = null;

  get value(): Uint8Array {
    return this.#room.subarray(0, this.length);
  }

  get contents(): Address {
    this.#block ??= new Memory(this.length + 1, this, this.#room.subarray(0, this.length + 1));
    return new Address(this.#block, "the contents of a bytearray");
  }

  /** CPython may move the contents, so every pointer to them dangles afterwards. */
  resize(length: number): void {
    if (length === this.length) return;
    if (this.exports) throw error("BufferError", "Existing exports of data: object cannot be re-sized");
    checkAllocation(length);
    if (length >= this.#room.length) {
      const room = new Uint8Array(length + (length >> 3) + 1);
      room.set(this.value);
      this.#room = room;
    }
    this.#room.fill(0, Math.min(length, this.length), length + 1);
    this.length = length;
    this.#block?.free();
    this.#block = null;
  }

  replace(start: number, stop: number, bytes: Uint8Array): this {
    const tail = this.value.slice(stop);
    this.resize(start + bytes.length + tail.length);
    this.#room.set(bytes, start);
    this.#room.set(tail, start + bytes.length);
    return this;
  }

  append(bytes: Uint8Array): this {
    return this.replace(this.length, this.length, bytes);
  }
}

export function byteArray(bytes: Uint8Array): ByteArrayObj {
  return new ByteArrayObj(byteArrayType).append(bytes);
}

function checkConcatenable(left: Obj, right: Obj): void {
  if (left.type.slots.bf_getbuffer && right.type.slots.bf_getbuffer) return;
  throw typeError(`can't concat ${right.type.tp_name} to ${left.type.tp_name}`);
}

export function concatenateAsByteArray(left: Obj, right: Obj): ByteArrayObj {
  checkConcatenable(left, right);
  return byteArray(bytesOf(left)).append(bytesOf(right));
}

function asByte(item: Obj): number {
  const value = asSize(item, null);
  if (value < 0 || value > 255) throw error("ValueError", "byte must be in range(0, 256)");
  return value;
}

/** `problem` words the `TypeError` for what is neither a buffer nor iterable. */
function bytesIn(source: Obj, problem = `cannot convert '${source.type.tp_name}' object to bytearray`): Uint8Array {
  const { bf_getbuffer, tp_iter, sq_item } = source.type.slots;
  if (bf_getbuffer) return bytesOf(source);
  if (!tp_iter && !sq_item) throw typeError(problem);
  return Uint8Array.from(itemsOf(source), asByte);
}

function initialize(self: ByteArrayObj, source: Obj): void {
  if (source instanceof StrObj) throw typeError("string argument without an encoding");
  if (!source.type.slots.nb_index) return void self.append(bytesIn(source));
  const size = asSize(source, "OverflowError");
  if (size < 0) throw error("ValueError", "negative count");
  self.resize(size);
}

function setByte(self: ByteArrayObj, index: number, value: Obj | null): void {
  const bytes = value ? Uint8Array.of(asByte(value)) : new Uint8Array();
  itemAt(self.value, index, "bytearray index");
  if (value) self.value[index] = bytes[0];
  else self.replace(index, index + 1, bytes);
}

function setSubscript(self: ByteArrayObj, key: Obj, value: Obj | null): void {
  if (!isSlice(key)) return setByte(self, subscriptIndex(key, self.length, "bytearray"), value);
  if (value instanceof StrObj || value?.type.slots.nb_index || value?.type.slots.nb_float) {
    throw typeError("can assign only bytes, buffers, or iterables of ints in range(0, 256)");
  }
  const bytes = value ? bytesIn(value) : new Uint8Array();
  const { start, step, count } = resolveSlice(key, self.length);
  if (step === 1) return void self.replace(start, start + count, bytes);
  if (!bytes.length) {
    const removed = new Set(Array.from({ length: count }, (_, index) => start + index * step));
    return void self.replace(0, self.length, self.value.filter((_, index) => !removed.has(index)));
  }
  if (bytes.length !== count) {
    throw error("ValueError", `attempt to assign bytes of size ${bytes.length} to extended slice of size ${count}`);
  }
  bytes.forEach((byte, index) => self.value[start + index * step] = byte);
}

function repeated(bytes: Uint8Array, count: number): Uint8Array {
  const length = Math.max(bytes.length * count, 0);
  checkAllocation(length);
  return new Uint8Array(length).map((_, index) => bytes[index % bytes.length]);
}

const latin1 = (bytes: Uint8Array): string => Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");

describe<ByteArrayObj>(byteArrayType, () => ({
  instantiate: (type) => new ByteArrayObj(type),
  slots: {
    tp_new: (type) => genericNew(type),
    tp_init(self, args, keywords) {
      checkNoEncoding("bytearray", args, keywords);
      self.resize(0);
      if (args.length) initialize(self, args[0]);
    },
    tp_repr: (self) => str(`${self.type.name}(b${quote(latin1(self.value), /[^ -[\]-~]/g)})`),
    tp_hash: unhashable,
    tp_richcompare: (self, other, comparison) =>
      other.type.slots.bf_getbuffer
        ? compareValues(latin1(self.value), latin1(bytesOf(other)), comparison)
        : NotImplemented,
    tp_iter: (self) => new IteratorObj(self, itemsByIndex(self), byteArrayIteratorType),
    mp_length: (self) => self.length,
    sq_length: (self) => self.length,
    mp_subscript(self, key) {
      const { value } = self as ByteArrayObj;
      if (isSlice(key)) return byteArray(Uint8Array.from(sliceOf(value, key)));
      return int(itemAt(value, subscriptIndex(key, value.length, "bytearray"), "bytearray index"));
    },
    mp_ass_subscript: setSubscript,
    sq_item: (self, index) => int(itemAt(self.value, index, "bytearray index")),
    sq_ass_item: setByte,
    sq_concat: concatenateAsByteArray,
    sq_repeat: (self, count) => byteArray(repeated(self.value, count)),
    sq_inplace_concat: (self, other) => (checkConcatenable(self, other), (self as ByteArrayObj).append(bytesOf(other))),
    sq_inplace_repeat: (self, count) => self.replace(0, self.length, repeated(self.value, count)),
    sq_contains: ({ value }, part) =>
      part.type.slots.nb_index ? value.includes(asByte(part)) : latin1(value).includes(latin1(bytesOf(part))),
    bf_getbuffer(self, view, flags) {
      fillBuffer(view, self, self.contents, self.length, false, flags);
      self.exports++;
    },
    bf_releasebuffer: (self) => void self.exports--,
  },
  methods: {
    append: [1, 1, (self, item) => void self.append(Uint8Array.of(asByte(item)))],
    clear: [0, 0, (self) => self.resize(0)],
    copy: [0, 0, (self) => byteArray(self.value)],
    extend: [
      1,
      1,
      (self, source) => void self.append(bytesIn(source, `can't extend bytearray with ${source.type.tp_name}`)),
    ],
  },
}));
