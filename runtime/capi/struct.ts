// C's structs and arrays, as views of bytes.
import { inspectWrite } from "../behaviour/inspection.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { addressOf } from "../behaviour/instances/layout.ts";
import { Address, useAddress } from "../core/memory/memory.ts";
import { use } from "../core/use.ts";
import { alignUp, type Scalar, scalarsFor } from "../core/memory/scalars.ts";
import { Obj } from "../core/objects/object.ts";
import type { Profile } from "../facts/profiles/profile.ts";
import { DEFAULT_PROFILE } from "../facts/profiles/registry.ts";
import { thread } from "../core/state/thread.ts";
import { didYouMean } from "../facts/suggest.ts";
import type { Box, Pointer, PyObject, PyTypeObject } from "../facts/structs.ts";

/**
 * The C types that a field can have, and how each reads. A `long` or a size beyond 2**53 arrives as a `bigint`, so that
 * it is never rounded. `PyObject` and `PyVarObject` stand for `PyObject_HEAD` and `PyObject_VAR_HEAD`. A `PyMutex`
 * reads as its address, which is what its functions take.
 */
export type CTypes =
  & Record<"char" | "short" | "int" | "long" | `unsigned ${"char" | "short" | "int" | "long"}`, number>
  & Record<`${"u" | ""}int${8 | 16 | 32}_t` | "Py_ssize_t" | "size_t" | "float" | "double", number>
  & Record<`Py_UCS${1 | 2 | 4}`, number>
  & Record<"long long" | "unsigned long long" | "int64_t" | "uint64_t", bigint>
  & Record<"PyObject" | "PyVarObject", never>
  & {
    "bool": boolean;
    "PyObject*": PyObject | null;
    "PyTypeObject*": PyTypeObject | null;
    "char*": string | null;
    "void*": unknown;
    "PyMutex": Pointer;
  };

/** A field's type: a C type, `[type, length]` for an array, or a struct. */
export type FieldType = keyof CTypes | readonly [keyof CTypes, number] | {
  readonly size: number;
  at(pointer: null): unknown;
};

/** Elements of one C type, in memory. */
export interface ArrayView<Element> {
  /** Where the first element is. */
  readonly pointer: Pointer;
  /** Reads an element. */
  get(index: number): Element;
  /** Writes an element. */
  set(index: number, value: Element): void;
}

/** A struct in memory. Its properties read and write the bytes. */
export type StructView<Fields extends Record<string, FieldType>> = {
  -readonly [Name in keyof Fields]: Fields[Name] extends readonly [infer Element extends keyof CTypes, number]
    ? ArrayView<CTypes[Element]>
    : Fields[Name] extends { at(pointer: null): infer Inner } ? Inner
    : CTypes[Fields[Name] & keyof CTypes];
};

/** A struct's layout. */
export interface Struct<Fields extends Record<string, FieldType>> {
  /** C's `sizeof`. */
  readonly size: number;
  /** C's `offsetof`. */
  offsetof(field: keyof Fields): number;
  /** C's `&pointer->field`, for an out-parameter. */
  addressOf<Name extends keyof Fields>(pointer: Pointer | PyObject | null, field: Name): Box<StructView<Fields>[Name]>;
  /** C's cast: the struct at a pointer, or at the start of an object. */
  at(pointer: Pointer | PyObject | null): StructView<Fields>;
}

/** An array's element type. */
export interface ArrayOf<Element> {
  /** C's `sizeof` of one element. */
  readonly itemSize: number;
  /** C's cast: the elements from a pointer on. */
  at(pointer: unknown): ArrayView<Element>;
}

function buildProfile(): Profile {
  return thread.home?.interpreter.process.profile ?? DEFAULT_PROFILE;
}

function scalarNamed(name: string): Scalar {
  const scalars = scalarsFor(buildProfile().sizes);
  if (name === "PyMutex") {
    return {
      ...scalars.uint8_t,
      read: (memory, at) => new Address(memory, "a mutex", at, at + 1),
    };
  }
  if (Object.hasOwn(scalars, name)) return scalars[name];
  throw crash("bad-argument", `unknown C type "${name}"${didYouMean(String(name), Object.keys(scalars))}`);
}

function write(scalar: Scalar, address: Address, offset: number, value: unknown, what: string): void {
  const isNumeric = typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
  if (!isNumeric && !scalar.isPointer) throw crash("bad-argument", `${describeValue(value)} was stored in ${what}`);
  if (thread.home?.interpreter.process.isProbing) inspectWrite(address, address.offset + offset, what);
  const at = address.reach(offset, scalar.size, what);
  scalar.write(address.memory, at, value);
  address.memory.written?.add(at);
}

function refuseIndex(target: object, key: string | symbol): never {
  if (typeof key === "symbol" || key in target) return Reflect.get(target, key) as never;
  const fix = "Write xs.get(i) for C's xs[i], and xs.set(i, value) to assign.";
  throw crash("bad-argument", `a C array has no property "${key}"`, null, { fix });
}

class Elements implements ArrayView<unknown> {
  readonly pointer: Address;
  readonly get: ArrayView<unknown>["get"];
  readonly set: ArrayView<unknown>["set"];

  constructor(scalar: Scalar, pointer: Address) {
    this.pointer = pointer;
    this.get = (index) => scalar.read(pointer.memory, pointer.reach(index * scalar.size, scalar.size, "an element"));
    this.set = (index, value) => write(scalar, pointer, index * scalar.size, value, "an element");
  }
}
// `xs[i]` reaches this. It would otherwise miss the bytes, and say nothing.
Object.setPrototypeOf(Elements.prototype, new Proxy({}, { get: refuseIndex, set: refuseIndex }));

/** An array of a C type: `array("double").at(pointer).get(3)`. */
export function array<Type extends keyof CTypes>(type: Type): ArrayOf<CTypes[Type]> {
  const scalar = scalarNamed(type);
  return {
    itemSize: scalar.size,
    at: (pointer) => new Elements(scalar, useAddress(pointer)) as ArrayView<CTypes[Type]>,
  };
}

const ADDRESS = Symbol("address");
const alignments = new WeakMap<object, number>();

interface View {
  [ADDRESS]: Address;
}

function accessorsFor(
  name: string,
  scalar: Scalar,
  offset: number,
  length: number | null,
): PropertyDescriptor & ThisType<View> {
  const what = `field '${name}'`;
  if (length !== null) {
    return {
      get() {
        return new Elements(scalar, this[ADDRESS].part(offset, length * scalar.size, what));
      },
    };
  }
  return {
    get() {
      const { memory } = this[ADDRESS];
      const at = this[ADDRESS].reach(offset, scalar.size, what);
      const value = scalar.read(memory, at);
      if (memory.written && !value && !scalar.isPointer) memory.checkSet(at, what);
      return value;
    },
    set(value) {
      write(scalar, this[ADDRESS], offset, value, what);
    },
  };
}

/** The end of a view's prototype chain, which only a mistyped field reaches. */
function refusingOtherFields(names: readonly string[]): object {
  const refuse = (target: object, key: string | symbol): never => {
    if (typeof key === "symbol" || key in target) return Reflect.get(target, key) as never;
    throw crash("bad-argument", `the struct has no field "${key}"${didYouMean(key, names)}`);
  };
  return new Proxy({}, { get: refuse, set: refuse });
}

/**
 * Lays a struct out as a C compiler would.
 *
 * ```ts
 * import { struct } from "slotlab/capi";
 *
 * const State = struct({ ready: "bool", count: "long", error: "PyObject*" });
 * if (State.size !== 24 || State.offsetof("count") !== 8) throw new Error("not C's layout");
 * ```
 */
export function struct<const Fields extends Record<string, FieldType>>(fields: Fields): Struct<Fields> {
  const { sizes, layouts } = buildProfile();
  const offsets = new Map<keyof Fields, number>();
  class Instance implements View {
    [ADDRESS]: Address;
    constructor(address: Address) {
      this[ADDRESS] = address;
    }
  }
  Object.setPrototypeOf(Instance.prototype, refusingOtherFields(Object.keys(fields)));
  let [size, alignment] = [0, 1];
  const place = (name: string, fieldSize: number, fieldAlignment: number): number => {
    const offset = alignUp(size, fieldAlignment);
    offsets.set(name, offset);
    [size, alignment] = [offset + fieldSize, Math.max(alignment, fieldAlignment)];
    return offset;
  };
  for (const [name, type] of Object.entries(fields)) {
    if (typeof type === "object" && "size" in type) {
      const offset = place(name, type.size, alignments.get(type)!);
      Object.defineProperty(Instance.prototype, name, {
        get(this: View) {
          return type.at(this[ADDRESS].plus(offset) as never);
        },
      });
      continue;
    }
    const isHeader = type === "PyObject" || type === "PyVarObject";
    const [element, length] = typeof type === "string" ? [type, null] : type;
    const scalar = scalarNamed(isHeader ? "void*" : element);
    const headerSize = layouts.object.basicsize + (type === "PyObject" ? 0 : sizes.pointer);
    const offset = place(name, isHeader ? headerSize : scalar.size * (length ?? 1), scalar.size);
    if (!isHeader) Object.defineProperty(Instance.prototype, name, accessorsFor(name, scalar, offset, length));
  }
  const layout: Struct<Fields> = {
    size: alignUp(size, alignment),
    offsetof(field) {
      if (!offsets.has(field)) throw crash("bad-argument", `the struct has no field '${String(field)}'`);
      return offsets.get(field)!;
    },
    addressOf(pointer, field) {
      const view = layout.at(pointer);
      return {
        get value() {
          return view[field];
        },
        set value(value) {
          view[field] = value;
        },
      };
    },
    at: (pointer) =>
      new Instance(pointer instanceof Obj ? addressOf(use(pointer)) : useAddress(pointer)) as unknown as StructView<
        Fields
      >,
  };
  alignments.set(layout, alignment);
  return layout;
}
