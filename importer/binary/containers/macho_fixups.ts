// Mach-O's two ways to say which words are pointers: programs of opcodes, and chains that run through the data.
import { IMAGE_BASE } from "../addresses.ts";
import { type Bytes, Cursor, hex, Unreadable } from "./bytes.ts";
import type { Image } from "./image.ts";

export interface Linkage {
  readonly image: Image;
  /** What to add to an address as the file states it. */
  readonly slide: number;
  resolve(symbol: string, isWeak: boolean): number;
}

/** The place that a program of opcodes has reached. */
class Place {
  address = 0;
  /** A short program can ask for any number of fixups, but a sound one has at most one for each word. */
  #left: number;

  constructor(readonly image: Image, readonly fix: (address: number) => void) {
    this.#left = image.segments.reduce((sum, { bytes }) => sum + bytes.length / 8, 0);
  }

  moveTo(segment: number, offset: number): void {
    this.address = (this.image.segments[segment]?.start ?? 0) + offset;
  }

  repeat(count: number, gap = 0): void {
    if (count < 0 || (this.#left -= count) < 0) throw new Unreadable("damaged: it has more fixups than words");
    for (let done = 0; done < count; done++, this.address += 8 + gap) this.fix(this.address);
  }
}

function unknownOpcode(byte: number, { offset }: Cursor): Unreadable {
  return new Unreadable(`damaged: the fixups have the unknown opcode ${hex(byte)} at ${hex(offset - 1)}`);
}

function rebase({ image, slide }: Linkage, program: Bytes): void {
  const place = new Place(image, (at) => image.setPointer(at, image.bytesAt(at, "a fixup", 8).u64(0) + slide));
  for (const cursor = new Cursor(program); !cursor.isAtEnd;) {
    const byte = cursor.byte();
    const [opcode, small] = [byte >> 4, byte & 0xf];
    if (opcode === 0) return;
    else if (opcode === 2) place.moveTo(small, cursor.leb());
    else if (opcode === 3) place.address += cursor.leb();
    else if (opcode === 4) place.address += small * 8;
    else if (opcode === 5) place.repeat(small);
    else if (opcode === 6) place.repeat(cursor.leb());
    else if (opcode === 7) place.repeat(1, cursor.leb());
    else if (opcode === 8) place.repeat(cursor.leb(), cursor.leb());
    else if (opcode !== 1) throw unknownOpcode(byte, cursor);
  }
}

function bind(image: Image, program: Bytes, store: (at: number, symbol: string, isWeak: boolean, add: number) => void) {
  let [symbol, isWeak, addend] = ["", false, 0];
  const place = new Place(image, (at) => store(at, symbol, isWeak, addend));
  for (const cursor = new Cursor(program); !cursor.isAtEnd;) {
    const byte = cursor.byte();
    const [opcode, small] = [byte >> 4, byte & 0xf];
    if (opcode === 2) cursor.leb();
    else if (opcode === 4) [symbol, isWeak] = [cursor.string(), Boolean(small & 1)];
    else if (opcode === 6) addend = cursor.leb(true);
    else if (opcode === 7) place.moveTo(small, cursor.leb());
    else if (opcode === 8) place.address += cursor.leb();
    else if (opcode === 9) place.repeat(1);
    else if (opcode === 10) place.repeat(1, cursor.leb());
    else if (opcode === 11) place.repeat(1, small * 8);
    else if (opcode === 12) place.repeat(cursor.leb(), cursor.leb());
    else if (opcode > 12) throw unknownOpcode(byte, cursor);
  }
}

/** `merged` binds the symbols that several libraries may define, such as C++'s inline functions. */
export function applyOpcodeFixups(linkage: Linkage, rebases: Bytes, binds: readonly Bytes[], merged: Bytes): void {
  const { image, resolve } = linkage;
  const store = (at: number, symbol: string, isWeak: boolean, addend: number): void =>
    image.setPointer(at, resolve(symbol, isWeak) + addend);
  rebase(linkage, rebases);
  for (const program of binds) bind(image, program, store);
  // One that points into this library already keeps its own definition.
  bind(image, merged, (at, ...rest) => image.segmentAt(Number(image.word(at))) || store(at, ...rest));
}

/** The address of each symbol that the chains name by number. */
function chainedImports({ resolve }: Linkage, table: Bytes): number[] {
  const [format, names] = [table.u32(20), table.u32(12)];
  if (format < 1 || format > 3 || table.u32(24)) throw new Unreadable("damaged: its imports are in an unknown format");
  return table.rows(table.u32(8), table.u32(16), 2 << format, "the imports").map((row) => {
    const [name, isWeak, addend] = format === 3
      ? [row.u32(4), row.u8(2) & 1, row.i64(8)]
      : [row.u32(0) >>> 9, row.u8(1) & 1, format === 2 ? row.i32(4) : 0];
    return resolve(table.string(names + name), Boolean(isWeak)) + addend;
  });
}

const PointerFormat = { ADDRESS: 2, OFFSET: 6 };
const NO_CHAIN = 0xffff;

function followChain({ image }: Linkage, start: number, base: number, imports: readonly number[]): void {
  for (let at = start, step = 1; step; at += step) {
    const link = image.bytesAt(at, "a chain of fixups", 8);
    const [low, high] = [link.u32(0), link.u32(4)];
    const target = high >>> 31 ? imports[low & 0xffffff] + (low >>> 24) : base + low + (high & 0xf) * 2 ** 32;
    if (Number.isNaN(target)) throw new Unreadable(`damaged: the fixup at ${hex(at - IMAGE_BASE)} names no import`);
    image.setPointer(at, target);
    step = (high >>> 19 & 0xfff) * 4;
  }
}

export function applyChainedFixups(linkage: Linkage, table: Bytes): void {
  const imports = chainedImports(linkage, table);
  const starts = table.u32(4);
  for (let index = 0; index < Math.min(table.u32(starts), linkage.image.segments.length); index++) {
    const offset = table.u32(starts + 4 + index * 4);
    if (!offset) continue;
    const at = starts + offset;
    const [pageSize, format, segment] = [table.u16(at + 4), table.u16(at + 6), IMAGE_BASE + table.u64(at + 8)];
    if (format !== PointerFormat.ADDRESS && format !== PointerFormat.OFFSET) {
      throw new Unreadable(`its pointers are in format ${format}, such as arm64e's, which slotlab does not read`);
    }
    const base = format === PointerFormat.OFFSET ? IMAGE_BASE : linkage.slide;
    for (let page = 0; page < table.u16(at + 20); page++) {
      const first = table.u16(at + 22 + page * 2);
      if (first !== NO_CHAIN) followChain(linkage, segment + page * pageSize + first, base, imports);
    }
  }
}
