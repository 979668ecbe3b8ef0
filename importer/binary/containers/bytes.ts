// Reading a file's fields, with every offset checked: the file may be cut, damaged or hostile.
import type { Pages } from "./pages.ts";

/** A file cannot be read. The message says what is wrong and where, but not which file. */
export class Unreadable extends Error {}

export function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
const LONGEST_SYMBOL = 2 ** 16;

export function decodeUtf8(bytes: Uint8Array): string {
  return utf8.decode(bytes);
}

/** A named stretch of a file. Numbers are little-endian. */
export class Bytes {
  readonly length: number;
  readonly #data: Uint8Array;
  readonly #view: DataView;
  /** Is set while some of the stretch may not have been read yet. */
  #pages: Pages | null;

  /** With `pages`, `data` is a part of theirs. */
  constructor(data: Uint8Array, readonly name: string, pages: Pages | null = null) {
    this.length = data.length;
    this.#data = data;
    this.#view = new DataView(data.buffer, data.byteOffset, data.length);
    this.#pages = pages;
  }

  /** All of it, which for a large file means reading all of it. */
  get data(): Uint8Array {
    this.#need(0, this.length);
    this.#pages = null;
    return this.#data;
  }

  /** `size` bytes, or as many as there are. */
  upTo(offset: number, size: number): Uint8Array {
    this.#need(offset, size);
    return this.#data.subarray(offset, offset + size);
  }

  #need(offset: number, size: number): void {
    this.#pages?.need(this.#data.byteOffset - this.#pages.data.byteOffset + offset, size);
  }

  #check(offset: number, size: number, name = "a field"): void {
    if (offset >= 0 && size >= 0 && offset + size <= this.length) return;
    throw new Unreadable(`cut or damaged: ${name} (${size} bytes at ${hex(offset)}) lies outside ${this.name}`);
  }

  #within(offset: number, size: number): number {
    this.#check(offset, size);
    if (this.#pages) this.#need(offset, size);
    return offset;
  }

  part(offset: number, size: number, name: string): Bytes {
    this.#check(offset, size, name);
    return new Bytes(this.#data.subarray(offset, offset + size), name, this.#pages);
  }

  /** The rows of a table, each `size` bytes. */
  rows(offset: number, count: number, size: number, name: string): Bytes[] {
    const table = this.part(offset, count * size, name);
    return Array.from({ length: count }, (_, index) => table.part(index * size, size, name));
  }

  u8(offset: number): number {
    return this.#data[this.#within(offset, 1)];
  }

  u16(offset: number): number {
    return this.#view.getUint16(this.#within(offset, 2), true);
  }

  u32(offset: number): number {
    return this.#view.getUint32(this.#within(offset, 4), true);
  }

  u32BigEndian(offset: number): number {
    return this.#view.getUint32(this.#within(offset, 4));
  }

  i32(offset: number): number {
    return this.u32(offset) | 0;
  }

  /** Exact up to 2^53, which no sound size or address passes. */
  u64(offset: number): number {
    return this.u32(offset) + this.u32(offset + 4) * 2 ** 32;
  }

  word(offset: number): bigint {
    return this.#view.getBigUint64(this.#within(offset, 8), true);
  }

  i64(offset: number): number {
    return this.u32(offset) + this.i32(offset + 4) * 2 ** 32;
  }

  setU64(offset: number, value: number): void {
    this.#view.setUint32(this.#within(offset, 8), value >>> 0, true);
    this.#view.setUint32(offset + 4, Math.floor(value / 2 ** 32), true);
  }

  startsWith(offset: number, ascii: string): boolean {
    this.#need(offset, ascii.length);
    for (let index = 0; index < ascii.length; index++) {
      if (this.#data[offset + index] !== ascii.charCodeAt(index)) return false;
    }
    return true;
  }

  /** The bytes of the C string at an offset. */
  terminated(offset: number): Uint8Array {
    this.#check(offset, 1, "a name");
    const rest = this.upTo(offset, LONGEST_SYMBOL);
    const length = rest.indexOf(0);
    if (length < 0) throw new Unreadable(`cut or damaged: the name at ${hex(offset)} of ${this.name} has no end`);
    return rest.subarray(0, length);
  }

  string(offset: number): string {
    return decodeUtf8(this.terminated(offset));
  }
}

/** Reads the fields of varying length that Mach-O's tables are made of. */
export class Cursor {
  constructor(readonly bytes: Bytes, public offset = 0) {}

  get isAtEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  byte(): number {
    return this.bytes.u8(this.offset++);
  }

  string(): string {
    const bytes = this.bytes.terminated(this.offset);
    this.offset += bytes.length + 1;
    return decodeUtf8(bytes);
  }

  /** A LEB128 number. An unsigned one wraps at 64 bits, which is how linkers write a step backwards. */
  leb(isSigned = false): number {
    let value = 0n;
    for (let bits = 7; bits <= 70; bits += 7) {
      const byte = this.byte();
      value |= BigInt(byte & 0x7f) << BigInt(bits - 7);
      if (byte < 0x80) return Number(BigInt.asIntN(isSigned ? Math.min(bits, 64) : 64, value));
    }
    throw new Unreadable(`damaged: the number before ${hex(this.offset)} of ${this.bytes.name} has no end`);
  }
}
