// A library as its loader would lay it out, whatever its container: segments, with pointers filled in, and symbols.
import { Area, areaOf, blockAddress, blockIndex, IMAGE_BASE } from "../addresses.ts";
import { Bytes, hex, Unreadable } from "./bytes.ts";
import type { OwnSymbol } from "./symbols.ts";

export type System = "linux" | "macos" | "windows";
export type Processor = "x86_64" | "arm64";

export interface Segment {
  readonly start: number;
  readonly end: number;
  /** What the file holds of it. The rest is zero. */
  readonly bytes: Bytes;
  readonly isWritable: boolean;
  readonly isCode: boolean;
}

export interface Import {
  readonly name: string;
  /** A weak symbol may be missing. */
  readonly isWeak: boolean;
}

/** A library for a processor that slotlab has no evaluator for. Its container may still show its hooks. */
export class OtherProcessor extends Unreadable {}

const LARGEST_IMAGE = 2 ** 36;
const MOST_SEGMENTS = 256;
const MOST_IMPORTS = 2 ** 19;

export class Image {
  readonly segments: Segment[] = [];
  readonly imports: Import[] = [];
  /** The exported hooks, by name. */
  readonly hooks = new Map<string, number>();
  /** The libraries that it needs. */
  readonly libraries: string[] = [];
  /** The functions that run when it is loaded, in order. */
  readonly constructors: number[] = [];
  /** Where its string constants are. */
  readonly constants: Uint8Array[] = [];
  /** Whether a function starts at an address, as far as the container's tables say. */
  isFunctionStart: (address: number) => boolean = () => false;
  /** Its symbol table, which is only read for the names in it. */
  readSymbols: () => OwnSymbol[] = () => [];
  /** What the loader makes read-only once it has filled in the pointers. */
  sealed: readonly [start: number, end: number] = [0, 0];
  /** Places that are known to start an object of their own, so that no object before them reaches past. */
  readonly objectStarts = new Set<number>();
  readonly #importIndexes = new Map<string, number>();

  /** The image takes the file's bytes over, and writes pointers into them. */
  constructor(readonly system: System, readonly processor: Processor) {}

  /** `offset` counts from where the library is loaded. */
  addSegment(offset: number, size: number, bytes: Bytes, access: Pick<Segment, "isWritable" | "isCode">): void {
    if (offset < 0 || offset + size > LARGEST_IMAGE || this.segments.length >= MOST_SEGMENTS) {
      throw new Unreadable(`damaged: the segment at ${hex(offset)} does not fit in memory`);
    }
    const start = IMAGE_BASE + offset;
    const kept = bytes.part(0, Math.min(size, bytes.length), bytes.name);
    this.segments.push({ start, end: start + size, bytes: kept, ...access });
  }

  segmentAt(address: number): Segment | undefined {
    // Not `for … of`: a scan is over before the engine has optimised its iterator away.
    for (let index = 0; index < this.segments.length; index++) {
      const segment = this.segments[index];
      if (address >= segment.start && address < segment.end) return segment;
    }
  }

  /** The file's bytes from an address on: `size` of them, or all that its segment has. */
  bytesAt(address: number, name: string, size?: number): Bytes {
    const segment = this.segmentAt(address);
    if (!segment) throw new Unreadable(`damaged: ${name} (at ${hex(address - IMAGE_BASE)}) lies in no segment`);
    const offset = address - segment.start;
    return segment.bytes.part(offset, size ?? segment.bytes.length - offset, name);
  }

  isCode(address: number): boolean {
    return this.segmentAt(address)?.isCode ?? false;
  }

  isWritable(address: number): boolean {
    return Boolean(this.segmentAt(address)?.isWritable) && !(address >= this.sealed[0] && address < this.sealed[1]);
  }

  /** The eight bytes at an aligned address; null outside the image. */
  word(address: number): bigint | null {
    const segment = this.segmentAt(address);
    if (!segment) return null;
    const { bytes } = segment;
    const offset = address - segment.start;
    if (offset + 8 <= bytes.length) return bytes.word(offset);
    return bytes.upTo(offset, 8).reduceRight((word, byte) => word << 8n | BigInt(byte), 0n);
  }

  setPointer(address: number, target: number): void {
    const segment = this.segmentAt(address);
    if (!segment || address + 8 > segment.start + segment.bytes.length) {
      throw new Unreadable(`damaged: a relocation at ${hex(address - IMAGE_BASE)} lies outside the data`);
    }
    segment.bytes.setU64(address - segment.start, target);
  }

  /** The address that stands for an imported symbol. */
  import(name: string, isWeak = false): number {
    let index = this.#importIndexes.get(name);
    if (index === undefined) {
      if (this.imports.length >= MOST_IMPORTS) throw new Unreadable("damaged: it imports too many symbols");
      this.#importIndexes.set(name, index = this.imports.push({ name, isWeak }) - 1);
    }
    return blockAddress(Area.IMPORTS, index);
  }

  addressOfImport(name: string): number | undefined {
    return this.#importIndexes.has(name) ? this.import(name) : undefined;
  }

  importAt(address: number): string | undefined {
    return areaOf(address) === Area.IMPORTS ? this.imports[blockIndex(address)]?.name : undefined;
  }

  mayBeMissing(importAddress: number): boolean {
    return this.imports[blockIndex(importAddress)]?.isWeak ?? false;
  }

  noteExport(name: string, address: number): void {
    if (/^Py(Init|ModExport)U?_/.test(name)) this.hooks.set(name, address);
  }

  /** Adds a table of pointers to constructors. Call it once the pointers are filled in. */
  addConstructors(address: number, size: number): void {
    const table = this.bytesAt(address, "the table of constructors", size);
    for (let offset = 0; offset + 8 <= size; offset += 8) this.constructors.push(table.u64(offset));
  }
}

/** The index of the row whose key is `wanted`, in a table that is sorted by key; or -1. */
export function findSorted(count: number, keyAt: (index: number) => number, wanted: number): number {
  for (let low = 0, high = count; low < high;) {
    const middle = low + high >>> 1;
    const key = keyAt(middle);
    if (key === wanted) return middle;
    if (key < wanted) low = middle + 1;
    else high = middle;
  }
  return -1;
}
