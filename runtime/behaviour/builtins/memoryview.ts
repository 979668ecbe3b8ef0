// `memoryview`, of one dimension.
import { error, notEmulated, suppressing, typeError } from "../../core/errors/raise.ts";
import { own } from "../../core/lifetime/ownership.ts";
import { Memory, useAddress } from "../../core/memory/memory.ts";
import { type Scalar, scalarsFor } from "../../core/memory/scalars.ts";
import { memoryViewType } from "../../core/objects/builtin_types.ts";
import { Obj } from "../../core/objects/object.ts";
import { BytesObj, int, str } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { use } from "../../core/use.ts";
import type { Py_buffer } from "../../facts/structs.ts";
import {
  bufferBytes,
  BufferFlag,
  emptyBuffer,
  getBuffer,
  MemoryViewObj,
  releaseBuffer,
  viewThrough,
} from "../protocols/buffer.ts";
import { equals, hash } from "../protocols/compare.ts";
import { asDouble, asIndex } from "../protocols/convert.ts";
import { at } from "../protocols/text.ts";
import { checkArgumentCount, describe } from "./describe.ts";
import { isSlice, resolveSlice, subscriptIndex } from "./slices.ts";

import * as values from "../../core/objects/values.ts";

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

function scalarFor({ format }: Py_buffer): Scalar {
  const scalar = scalarsFor(currentProfile().sizes)[FORMATS[format?.replace(/^@/, "") ?? "B"]];
  if (!scalar) throw error("NotImplementedError", `memoryview: unsupported format ${format}`);
  return scalar;
}

const isFloat = ({ format }: Py_buffer): boolean => /[fd]$/.test(format ?? "");

/** The bytes of one element, as a block of their own over the exporter's. */
function cellOf(buffer: Py_buffer, index: number): Memory {
  const { size } = scalarFor(buffer);
  if (index < 0 || index >= buffer.len / size) throw error("IndexError", "index out of bounds on dimension 1");
  return new Memory(size, null, bufferBytes(buffer).subarray(index * size, (index + 1) * size));
}

function elementAt({ open: buffer }: MemoryViewObj, index: number): Obj {
  const value = scalarFor(buffer).read(cellOf(buffer, index), 0) as number;
  return isFloat(buffer) ? new values.FloatObj(value) : int(value);
}

function setElement({ open: buffer }: MemoryViewObj, index: number, value: Obj): void {
  const [scalar, cell, format] = [scalarFor(buffer), cellOf(buffer, index), buffer.format?.at(-1) ?? "B"];
  const number = suppressing("TypeError", () => isFloat(buffer) ? asDouble(value) : asIndex(value).value);
  if (number === null) throw typeError(`memoryview: invalid type for format '${format}'`);
  const cut = format === format.toUpperCase() ? BigInt.asUintN : BigInt.asIntN;
  if (!isFloat(buffer) && cut(scalar.size * 8, BigInt(number)) !== BigInt(number)) {
    throw error("ValueError", `memoryview: invalid value for format '${format}'`);
  }
  scalar.write(cell, 0, number);
}

/** An index from the start, or the view that a slice gives. */
function select(view: MemoryViewObj, key: Obj): number | MemoryViewObj {
  const { buf, itemsize } = view.open;
  if (key.type.slots.nb_index) return subscriptIndex(key, viewLength(view), "memoryview");
  if (key instanceof values.TupleObj && key.items.every(({ type }) => type.slots.nb_index)) {
    const { length } = key.items;
    if (length === 1) return select(view, key.items[0]);
    if (!length) throw error("NotImplementedError", "sub-views are not implemented");
    throw typeError(`cannot index 1-dimension view with ${length}-element tuple`);
  }
  if (!isSlice(key)) throw typeError("memoryview: invalid slice key");
  const { start, step, count } = resolveSlice(key, viewLength(view));
  if (step !== 1) throw notEmulated("a memoryview with gaps");
  const part = { buf: useAddress(buf).plus(start * itemsize), len: count * itemsize, shape: [count] };
  return new MemoryViewObj(view.buffer, view, part);
}

function assign(view: MemoryViewObj, key: Obj, value: Obj | null): void {
  if (view.open.readonly) throw typeError("cannot modify read-only memory");
  if (!value) throw typeError("cannot delete memory");
  const target = select(view, key);
  if (typeof target === "number") return setElement(view, target, value);
  const source = emptyBuffer();
  getBuffer(value, source, BufferFlag.FULL_RO);
  try {
    if (source.len !== target.open.len || scalarFor(source) !== scalarFor(target.open)) {
      throw error("ValueError", "memoryview assignment: lvalue and rvalue have different structures");
    }
    bufferBytes(target.open).set(bufferBytes(source).slice());
  } finally {
    releaseBuffer(source);
  }
}

/** `memoryview(object)`. */
export function viewOf(object: Obj): MemoryViewObj {
  if (object instanceof MemoryViewObj) return new MemoryViewObj(object.open && object.buffer, object, object.part);
  const { slots, tp_name } = object.type;
  if (!slots.bf_getbuffer) throw typeError(`memoryview: a bytes-like object is required, not '${tp_name}'`);
  return viewThrough(object, slots.bf_getbuffer, BufferFlag.FULL_RO);
}

const viewLength = ({ open }: MemoryViewObj): number => open.shape?.[0] ?? open.len / (open.itemsize || 1);

function elementsOf(view: MemoryViewObj): Obj[] {
  return Array.from({ length: viewLength(view) }, (_, index) => elementAt(view, index));
}

/** A view equals any exporter whose elements have the same values. A released one equals only itself. */
function compareViews(self: MemoryViewObj, other: Obj, comparison: number): Obj {
  const [EQ, NE] = [2, 3];
  if (comparison !== EQ && comparison !== NE) return values.NotImplemented;
  if (!self.buffer || other instanceof MemoryViewObj && !other.buffer) {
    return values.bool((self === other) === (comparison === EQ));
  }
  if (!other.type.slots.bf_getbuffer) return values.NotImplemented;
  const [ours, theirs] = [elementsOf(self), elementsOf(viewOf(other))];
  const isEqual = ours.length === theirs.length && ours.every((each, index) => equals(each, theirs[index]));
  return values.bool(isEqual === (comparison === EQ));
}

function hashView({ open }: MemoryViewObj): values.Integer {
  if (!open.readonly) throw error("ValueError", "cannot hash writable memoryview object");
  if (!/^@?[Bbc]$/.test(open.format ?? "B")) {
    throw error("ValueError", "memoryview: hashing is restricted to formats 'B', 'b' or 'c'");
  }
  if (open.obj) hash(use(open.obj));
  return hash(new BytesObj(bufferBytes(open).slice()));
}

describe<MemoryViewObj>(memoryViewType, () => ({
  slots: {
    tp_new(_, args) {
      checkArgumentCount("memoryview", args, 1, 1);
      return viewOf(args[0]);
    },
    tp_repr: (self) => str(`<${self.buffer ? "" : "released "}memory ${at(self)}>`),
    tp_richcompare: compareViews,
    tp_hash: hashView,
    mp_length: viewLength,
    sq_length: viewLength,
    sq_item: elementAt,
    mp_subscript(self, key) {
      const selected = select(self as MemoryViewObj, key);
      return typeof selected === "number" ? elementAt(self as MemoryViewObj, selected) : selected;
    },
    mp_ass_subscript: assign,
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
