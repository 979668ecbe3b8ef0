import type { Sizes } from "../../facts/profiles/profile.ts";
import { type Integer, normalized } from "../objects/values.ts";
import { useInteger } from "../use.ts";
import type { Memory } from "./memory.ts";

/** How one C type is laid out in bytes. Writing converts as a C cast does. */
export interface Scalar {
  readonly size: number;
  readonly isPointer?: boolean;
  read(memory: Memory, offset: number): unknown;
  write(memory: Memory, offset: number, value: unknown): void;
}

function low32(value: unknown): number {
  return typeof value === "bigint" ? Number(BigInt.asIntN(32, value)) : value as number;
}

function wide(value: unknown): bigint {
  return BigInt(useInteger(value));
}

const int8: Scalar = {
  size: 1,
  read: (m, at) => m.view.getInt8(at),
  write: (m, at, v) => m.view.setInt8(at, low32(v)),
};
const int16: Scalar = {
  size: 2,
  read: (m, at) => m.view.getInt16(at, true),
  write: (m, at, v) => m.view.setInt16(at, low32(v), true),
};
const int32: Scalar = {
  size: 4,
  read: (m, at) => m.view.getInt32(at, true),
  write: (m, at, v) => m.view.setInt32(at, low32(v), true),
};
const int64: Scalar = {
  size: 8,
  read: (m, at) => m.view.getBigInt64(at, true),
  write: (m, at, v) => m.view.setBigInt64(at, wide(v), true),
};
const uint8: Scalar = { ...int8, read: (m, at) => m.view.getUint8(at) };
const uint16: Scalar = { ...int16, read: (m, at) => m.view.getUint16(at, true) };
const uint32: Scalar = { ...int32, read: (m, at) => m.view.getUint32(at, true) };
const uint64: Scalar = { ...int64, read: (m, at) => m.view.getBigUint64(at, true) };

/** A 64-bit field that reads as a `number` while that is exact. */
function asNumber(scalar: Scalar): Scalar {
  return { ...scalar, read: (m, at) => normalized(scalar.read(m, at) as Integer) };
}

const FIXED = {
  "bool": { ...uint8, read: (m, at) => m.view.getUint8(at) !== 0 } as Scalar,
  "char": int8,
  "unsigned char": uint8,
  "short": int16,
  "unsigned short": uint16,
  "int": int32,
  "unsigned int": uint32,
  "long long": int64,
  "unsigned long long": uint64,
  "int8_t": int8,
  "uint8_t": uint8,
  "int16_t": int16,
  "uint16_t": uint16,
  "int32_t": int32,
  "uint32_t": uint32,
  "int64_t": int64,
  "uint64_t": uint64,
  "Py_UCS1": uint8,
  "Py_UCS2": uint16,
  "Py_UCS4": uint32,
  "float": {
    size: 4,
    read: (m, at) => m.view.getFloat32(at, true),
    write: (m, at, v) => m.view.setFloat32(at, Number(v), true),
  } as Scalar,
  "double": {
    size: 8,
    read: (m, at) => m.view.getFloat64(at, true),
    write: (m, at, v) => m.view.setFloat64(at, Number(v), true),
  } as Scalar,
};

const cache = new WeakMap<Sizes, Record<string, Scalar>>();

/** The C types by name, for one data model. */
export function scalarsFor(sizes: Sizes): Record<string, Scalar> {
  let scalars = cache.get(sizes);
  if (scalars) return scalars;
  const signed = (size: number): Scalar => size === 4 ? int32 : asNumber(int64);
  const unsigned = (size: number): Scalar => size === 4 ? uint32 : asNumber(uint64);
  const pointer: Scalar = {
    size: sizes.pointer,
    isPointer: true,
    read: (m, at) => m.readPointer(at),
    write: (m, at, v) => m.writePointer(at, v),
  };
  scalars = {
    ...FIXED,
    "long": signed(sizes.long),
    "unsigned long": unsigned(sizes.long),
    "Py_ssize_t": signed(sizes.pointer),
    "size_t": unsigned(sizes.pointer),
    "PyObject*": pointer,
    "PyTypeObject*": pointer,
    "char*": pointer,
    "void*": pointer,
  };
  cache.set(sizes, scalars);
  return scalars;
}

export function alignUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}
