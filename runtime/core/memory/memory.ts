import { LIMITS } from "../../facts/limits.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { Pointer } from "../../facts/structs.ts";
import { crashAfterFree } from "../errors/after_free.ts";
import { crash, describeValue, innermostSite, nearbySite } from "../errors/crash.ts";
import { addFinding } from "../errors/findings.ts";
import type { Place } from "../errors/hint.ts";
import { fixForFreedBlock } from "../errors/ownership_advice.ts";
import { refusal } from "../errors/report.ts";
import { noteDoubt } from "../lifetime/doubts.ts";
import { nameOfField } from "../lifetime/fields.ts";
import { Obj } from "../objects/object.ts";
import { thread } from "../state/thread.ts";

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
  /** For bytes that were not cleared, the places that have been written to since. */
  written: Set<number> | null = null;
  /** The host's request in which it first got a pointer. */
  firstStore = Infinity;
  /** Where it was freed, once it has been. */
  freed: { readonly site: SourceLocation | null } | null = null;
  /** The function that freed the last bytes which pointed to it, and should perhaps have freed it too. */
  abandonedBy: Place | null = null;
  readonly made: SourceLocation | null = thread.site;

  /** The block lives as long as `owner`. */
  constructor(public size: number, public owner: Obj | null, bytes?: Uint8Array) {
    checkAllocation(size);
    if (bytes) this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get view(): DataView {
    return this.#view ??= new DataView(new ArrayBuffer(Math.ceil(this.size / 8) * 8));
  }

  /** Makes a raw block the bytes of an object, which have room for one item more. Pointers into it stay valid. */
  becomeInstance(owner: Obj, itemSize: number): this {
    const bytes = new Uint8Array(this.view.buffer);
    this.owner = owner;
    this.size += itemSize;
    if (this.size > bytes.length) {
      this.#view = null;
      new Uint8Array(this.view.buffer).set(bytes);
    }
    return this;
  }

  /** Its pointers stay readable, for whoever audits what it held. */
  free(): void {
    this.freed = { site: thread.site };
    for (const [offset, value] of this.pointers ?? []) this.#count(offset, value, -1);
  }

  /** The head of an instance's list of weak references, which is no reference. */
  isWeakList(offset: number): boolean {
    return this.owner?.memory === this && offset === this.owner.type.layout.weakrefoffset;
  }

  #count(offset: number, value: unknown, change: 1 | -1): void {
    if (!(value instanceof Obj) || !value.home || this.isWeakList(offset)) return;
    const { more } = value;
    more.stored += change;
    if (change < 0) return;
    more.holder = this;
    if (more.stored <= value.owned) value.home.interpreter.ledger.hold(value);
    else if (!more.doubt) noteDoubt(value, "stored", nearbySite());
  }

  /** Sets the pointer beside the bytes, or with null forgets it. */
  notePointer(offset: number, value: unknown): void {
    this.written?.add(offset);
    this.#count(offset, this.pointers?.get(offset), -1);
    if (value === null) return void this.pointers?.delete(offset);
    (this.pointers ??= new Map()).set(offset, value);
    this.firstStore = Math.min(this.firstStore, thread.requests);
    this.#count(offset, value, 1);
  }

  /** Reads a pointer that the interpreter itself keeps here, and will use without a check. */
  readPointerTo<T>(offset: number, kind: abstract new (...args: never[]) => T, what: string): T | null {
    const isPointer = offset + 4 <= this.size && [0, POINTER_BYTES].includes(this.view.getUint32(offset, true));
    const value = isPointer ? this.readPointer(offset) : undefined;
    if (value === null || value instanceof kind) return value;
    const text = `${what} of ${
      describeValue(this.owner)
    }, at offset ${offset}, is not there: another field has its place`;
    throw crash("out-of-bounds", text, this.owner?.type);
  }

  readPointer(offset: number): unknown {
    const bytes = this.view.getUint32(offset, true);
    if (bytes === 0) return this.checkSet(offset), null;
    if (bytes === POINTER_BYTES && this.pointers?.has(offset)) return this.pointers.get(offset);
    const fix = "Read the field with the type that it was written with, and check that no other field overlaps it.";
    throw crash("bad-argument", `the bytes at offset ${offset} were read as a pointer, but hold other data`, null, {
      fix,
    });
  }

  /** A zero has been read, which in C is garbage unless it was written. `field` is what a struct calls the place. */
  checkSet(offset: number, field?: string): void {
    if (this.written?.has(offset) !== false) return;
    const { type, made } = this.owner!;
    const message = `a '${type.tp_name}' is made with ${
      field ? `its ${field}` : nameOfField(type, offset)
    } unset, and that is then read`;
    addFinding("unset-field", message, { origin: made, related: [["used", innermostSite()]] });
  }

  writePointer(offset: number, value: unknown): void {
    const isNull = value === null || value === undefined;
    this.view.setUint32(offset, isNull ? 0 : POINTER_BYTES, true);
    this.notePointer(offset, value ?? null);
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
    const { freed, owner } = this.memory;
    if (freed || owner?.home?.live === false) throw this.#dangles();
    if (at >= this.start && at + size <= this.end && size >= 0) return at;
    const fix = owner?.memory === this.memory && owner.type.isBuiltin
      ? {
        fix:
          `It is a '${owner.type.tp_name}', and not what it is cast to. Check its type first, as with PyObject_TypeCheck: either operand of an operator can be any object.`,
      }
      : undefined;
    const bounds = this.start === this.end
      ? "no bytes of its own"
      : this.start
      ? `bytes ${this.start} to ${this.end}`
      : `${this.end} bytes`;
    throw crash(
      "out-of-bounds",
      `${what} of ${size} bytes at offset ${at} is outside ${this.region} (${bounds})`,
      null,
      fix,
    );
  }

  #dangles(): Error {
    const { owner, made, freed } = this.memory;
    if (owner?.home?.live === false) return crashAfterFree(owner, "used", this.region);
    const related = [["made", made], ["freed", freed!.site], ["used", innermostSite()]] as const;
    const fix = fixForFreedBlock(this.memory);
    return crash("use-after-free", `${this.region} was used after it was freed`, { related }, { fix });
  }

  bytes(size: number): Uint8Array {
    const at = this.reach(0, size);
    const { buffer, byteOffset } = this.memory.view;
    this.memory.written = null;
    return new Uint8Array(buffer, byteOffset + at, size);
  }

  /** `memmove`. */
  copyFrom(source: Address, size: number): void {
    const [from, to] = [source.bytes(size), this.bytes(size)];
    const carried = source.#pointersIn(size);
    to.set(from);
    this.#forgetPointers(size);
    for (const [offset, value] of carried) this.memory.notePointer(offset - source.offset + this.offset, value);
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
    for (const [offset] of this.#pointersIn(size)) this.memory.notePointer(offset, null);
  }
}

/** A JavaScript byte array stands for a static C array. */
export function useAddress(value: unknown): Address {
  if (value instanceof Address) return value;
  if (value instanceof Uint8Array) return new Address(new Memory(value.length, null, value), "the array");
  throw crash("bad-argument", `expected a pointer to memory, got ${describeValue(value)}`);
}
