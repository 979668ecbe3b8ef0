import type { Pointer } from "../../facts/structs.ts";
import { crash, describeValue } from "../errors/crash.ts";
import { refusal } from "../errors/report.ts";
import { LIMITS } from "../../facts/limits.ts";
import type { Obj } from "../objects/object.ts";

/** Stands in the bytes of a field that holds a pointer, so that overwriting them is noticed. */
const POINTER_BYTES = 0x5a5a5a50;

export function checkAllocation(size: number): void {
  if (size > LIMITS.allocation) throw refusal("too-large");
}

/** A block of bytes: module state, an instance, or an allocation. */
export class Memory {
  #view: DataView | null = null;
  /** A pointer is a JavaScript reference, so pointer fields are kept beside the bytes, by offset. */
  pointers: Map<number, unknown> | null = null;
  /** `ob_size`. */
  items = 0;
  freed = false;

  /** The block lives as long as `owner`. */
  constructor(readonly size: number, readonly owner: Obj | null, bytes?: Uint8Array) {
    checkAllocation(size);
    if (bytes) this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get view(): DataView {
    return this.#view ??= new DataView(new ArrayBuffer(this.size));
  }

  get isFreed(): boolean {
    return this.freed || this.owner?.home?.live === false;
  }

  readPointer(offset: number): unknown {
    const bytes = this.view.getUint32(offset, true);
    if (bytes === 0) return null;
    if (bytes === POINTER_BYTES && this.pointers?.has(offset)) return this.pointers.get(offset);
    throw crash("bad-argument", `the bytes at offset ${offset} were read as a pointer, but hold other data`);
  }

  writePointer(offset: number, value: unknown): void {
    const isNull = value === null || value === undefined;
    this.view.setUint32(offset, isNull ? 0 : POINTER_BYTES, true);
    if (isNull) this.pointers?.delete(offset);
    else (this.pointers ??= new Map()).set(offset, value);
  }
}

/** A pointer into a block. It may reach from `start` to `end`, a region that messages call `region`. */
export class Address implements Pointer {
  constructor(
    readonly memory: Memory,
    readonly region: string,
    readonly start = 0,
    readonly end = memory.size,
    readonly offset = start,
  ) {}

  plus(bytes: number): Address {
    return new Address(this.memory, this.region, this.start, this.end, this.offset + bytes);
  }

  /** A pointer that reaches only `size` bytes, `delta` on from here. */
  part(delta: number, size: number, region: string): Address {
    const start = this.reach(delta, size, region);
    return new Address(this.memory, region, start, start + size);
  }

  /** Checks an access of `size` bytes, `delta` on from here, and gives its offset in the block. */
  reach(delta: number, size: number, what = "an access"): number {
    const at = this.offset + delta;
    if (this.memory.isFreed) throw crash("use-after-free", `${this.region} was used after it was freed`);
    if (at >= this.start && at + size <= this.end && size >= 0) return at;
    const bounds = this.start ? `bytes ${this.start} to ${this.end}` : `${this.end} bytes`;
    throw crash("out-of-bounds", `${what} of ${size} bytes at offset ${at} is outside ${this.region} (${bounds})`);
  }

  bytes(size: number): Uint8Array {
    const at = this.reach(0, size);
    const { buffer, byteOffset } = this.memory.view;
    return new Uint8Array(buffer, byteOffset + at, size);
  }

  /** `memmove`. */
  copyFrom(source: Address, size: number): void {
    const [from, to] = [source.bytes(size), this.bytes(size)];
    const carried = source.#pointersIn(size);
    to.set(from);
    this.#forgetPointers(size);
    for (const [offset, value] of carried) {
      (this.memory.pointers ??= new Map()).set(offset - source.offset + this.offset, value);
    }
  }

  /** `memset`. */
  fill(byte: number, size: number): void {
    this.bytes(size).fill(byte);
    this.#forgetPointers(size);
  }

  /** Looks at each byte or at each pointer, whichever are fewer, so that moving one element of many stays cheap. */
  #pointersIn(size: number): [number, unknown][] {
    const { offset: start, memory: { pointers } } = this;
    if (!pointers) return [];
    const offsets = size < pointers.size
      ? Array.from({ length: size }, (_, index) => start + index)
      : [...pointers.keys()];
    return offsets.filter((at) => at >= start && at < start + size && pointers.has(at)).map((
      at,
    ) => [at, pointers.get(at)]);
  }

  #forgetPointers(size: number): void {
    for (const [offset] of this.#pointersIn(size)) this.memory.pointers!.delete(offset);
  }
}

/** A JavaScript byte array stands for a static C array. */
export function useAddress(value: unknown): Address {
  if (value instanceof Address) return value;
  if (value instanceof Uint8Array) return new Address(new Memory(value.length, null, value), "the array");
  throw crash("bad-argument", `expected a pointer to memory, got ${describeValue(value)}`);
}
