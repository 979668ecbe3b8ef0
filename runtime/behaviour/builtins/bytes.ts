// `bytes` and `memoryview`.
import { error, typeError } from "../../core/errors/raise.ts";
import { own } from "../../core/lifetime/ownership.ts";
import { Address, checkAllocation, Memory } from "../../core/memory/memory.ts";
import { scalarsFor } from "../../core/memory/scalars.ts";
import { bytesIteratorType, bytesType, memoryViewType } from "../../core/objects/builtin_types.ts";
import type { Obj } from "../../core/objects/object.ts";
import { BytesObj, int, str } from "../../core/objects/values.ts";
import * as values from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { use } from "../../core/use.ts";
import { allocate } from "../instances/layout.ts";
import { bufferBytes, BufferFlag, bytesOf, fillBuffer, MemoryViewObj, viewThrough } from "../protocols/buffer.ts";
import { compareValues } from "../protocols/compare.ts";
import { asSize } from "../protocols/convert.ts";
import { itemsOf, IteratorObj } from "../protocols/iteration.ts";
import { at, quote } from "../protocols/text.ts";
import { genericNew } from "../types/construct.ts";
import { checkArgumentCount, describe } from "./describe.ts";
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
    tp_new(type, args) {
      checkArgumentCount("bytes", args, 0, 1);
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

/** The `struct` module's native formats. */
const FORMATS: Record<string, string> = {
  "b": "char",
  "B": "unsigned char",
  "h": "short",
  "H": "unsigned short",
  "i": "int",
  "I": "unsigned int",
  "l": "long",
  "L": "unsigned long",
  "q": "long long",
  "Q": "unsigned long long",
  "n": "Py_ssize_t",
  "N": "size_t",
  "f": "float",
  "d": "double",
};

function elementsOf({ open: buffer }: MemoryViewObj): Obj[] {
  const format = buffer.format ?? "B";
  const scalar = scalarsFor(currentProfile().sizes)[FORMATS[format]];
  if (!scalar) throw error("NotImplementedError", `memoryview: unsupported format ${format}`);
  const memory = new Memory(buffer.len, null, bufferBytes(buffer));
  return Array.from({ length: buffer.len / scalar.size }, (_, index) => {
    const value = scalar.read(memory, index * scalar.size) as number;
    return "fd".includes(format) ? new values.FloatObj(value) : int(value);
  });
}

const viewLength = ({ open }: MemoryViewObj): number => open.shape?.[0] ?? open.len / (open.itemsize || 1);

describe<MemoryViewObj>(memoryViewType, () => ({
  slots: {
    tp_new(_, args) {
      checkArgumentCount("memoryview", args, 1, 1);
      const { slots, tp_name } = args[0].type;
      if (!slots.bf_getbuffer) throw typeError(`memoryview: a bytes-like object is required, not '${tp_name}'`);
      return viewThrough(args[0], slots.bf_getbuffer, BufferFlag.FULL_RO);
    },
    tp_repr: (self) => str(`<${self.buffer ? "" : "released "}memory ${at(self)}>`),
    mp_length: viewLength,
    sq_length: viewLength,
    sq_item(self, index) {
      const element = elementsOf(self)[index];
      if (!element) throw error("IndexError", "index out of bounds on dimension 1");
      return element;
    },
    bf_getbuffer(self, view, flags) {
      if (flags & BufferFlag.WRITABLE && self.open.readonly) {
        throw error("BufferError", "memoryview: underlying buffer is not writable");
      }
      Object.assign(view, self.open, { obj: own(self) });
    },
  },
  methods: {
    release: [0, 0, (self) => self.release()],
    tobytes: [0, 0, (self) => new BytesObj(bufferBytes(self.open).slice())],
    tolist: [0, 0, (self) => new values.ListObj(elementsOf(self))],
  },
  getters: {
    obj: ({ open }) => use(open.obj ?? values.None),
    nbytes: ({ open }) => int(open.len),
    itemsize: ({ open }) => int(open.itemsize),
    ndim: ({ open }) => int(open.ndim),
    readonly: ({ open }) => values.bool(open.readonly),
    format: ({ open }) => str(open.format ?? "B"),
  },
}));
