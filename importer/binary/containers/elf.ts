// ELF, read as the dynamic loader reads it: through the program headers, which stripping leaves alone.
import { Area, blockAddress, IMAGE_BASE } from "../addresses.ts";
import { type Bytes, Unreadable } from "./bytes.ts";
import { findSorted, Image, OtherProcessor, type Processor } from "./image.ts";
import { elfSymbols } from "./symbols.ts";

const SHARED_OBJECT = 3;
const Header = { LOAD: 1, DYNAMIC: 2, EH_FRAME: 0x6474e550, RELRO: 0x6474e552 };
const Tag = {
  NEEDED: 1,
  PLTRELSZ: 2,
  HASH: 4,
  STRTAB: 5,
  SYMTAB: 6,
  RELA: 7,
  RELASZ: 8,
  STRSZ: 10,
  INIT: 12,
  REL: 17,
  JMPREL: 23,
  INIT_ARRAY: 25,
  INIT_ARRAYSZ: 27,
  RELRSZ: 35,
  RELR: 36,
  ANDROID_RELA: 0x60000011,
  GNU_HASH: 0x6ffffef5,
};

interface Machine {
  readonly processor: Processor;
  /** The relocation that adds the load address. */
  readonly relative: number;
  /** Those that store a symbol's address. */
  readonly symbolic: readonly number[];
  /** The one whose target a function of the library chooses at load time. */
  readonly indirect: number;
}

const MACHINES: Readonly<Record<number, Machine | undefined>> = {
  62: { processor: "x86_64", relative: 8, symbolic: [1, 6, 7], indirect: 37 },
  183: { processor: "arm64", relative: 1027, symbolic: [257, 1025, 1026], indirect: 1032 },
};

const SYMBOL_SIZE = 24;
const WEAK = 2;
const INDIRECT_FUNCTION = 10;
/** Stands for a function that is chosen at load time, and so is not known. */
const CHOSEN_AT_LOAD = blockAddress(Area.FOREIGN, 0);

class DynamicSection {
  readonly #values = new Map<number, number>();
  readonly #strings: Bytes;
  readonly #symbols: Bytes;

  constructor(readonly image: Image, readonly machine: Machine, section: Bytes) {
    const needed: number[] = [];
    for (let offset = 0; section.u64(offset); offset += 16) {
      if (section.u64(offset) === Tag.NEEDED) needed.push(section.u64(offset + 8));
      else this.#values.set(section.u64(offset), section.u64(offset + 8));
    }
    if (!this.#values.has(Tag.STRTAB) || !this.#values.has(Tag.SYMTAB)) {
      throw new Unreadable("damaged: the dynamic section names no symbol table");
    }
    this.#strings = this.#table(Tag.STRTAB, "the string table", Tag.STRSZ)!;
    this.#symbols = this.#table(Tag.SYMTAB, "the symbol table")!;
    for (const offset of needed) image.libraries.push(this.#strings.string(offset));
  }

  #table(tag: number, name: string, sizeTag?: number): Bytes | null {
    const offset = this.#values.get(tag);
    const size = sizeTag === undefined ? undefined : this.#values.get(sizeTag) ?? 0;
    return offset === undefined || size === 0 && tag !== Tag.STRTAB
      ? null
      : this.image.bytesAt(IMAGE_BASE + offset, name, size);
  }

  /** Nothing states it but the hash tables. */
  #symbolCount(): number {
    const table = this.#table(Tag.GNU_HASH, "the hash table");
    if (!table) return this.#table(Tag.HASH, "the hash table")?.u32(4) ?? 0;
    const [buckets, firstHashed] = [table.u32(0), table.u32(4)];
    const bucketsAt = 16 + table.u32(8) * 8;
    let last = 0;
    for (let index = 0; index < buckets; index++) last = Math.max(last, table.u32(bucketsAt + index * 4));
    if (last < firstHashed) return firstHashed;
    while (!(table.u32(bucketsAt + (buckets + last - firstHashed) * 4) & 1)) last++;
    return last + 1;
  }

  readHooks(): void {
    for (let at = SYMBOL_SIZE, end = this.#symbolCount() * SYMBOL_SIZE; at < end; at += SYMBOL_SIZE) {
      const name = this.#symbols.u32(at);
      if (!this.#symbols.u16(at + 6) || !this.#strings.startsWith(name, "Py")) continue;
      this.image.noteExport(this.#strings.string(name), IMAGE_BASE + this.#symbols.u64(at + 8));
    }
  }

  #addressOf(index: number): number {
    const at = index * SYMBOL_SIZE;
    const info = this.#symbols.u8(at + 4);
    if (!this.#symbols.u16(at + 6)) {
      return this.image.import(this.#strings.string(this.#symbols.u32(at)), info >> 4 === WEAK);
    }
    return (info & 0xf) === INDIRECT_FUNCTION ? CHOSEN_AT_LOAD : IMAGE_BASE + this.#symbols.u64(at + 8);
  }

  relocate(): void {
    if (this.#values.has(Tag.REL) || this.#values.has(Tag.ANDROID_RELA)) {
      throw new Unreadable("its relocations are in a form (REL, or Android's) that slotlab does not read");
    }
    this.#applyPacked(this.#table(Tag.RELR, "the packed relocations", Tag.RELRSZ));
    this.#apply(this.#table(Tag.RELA, "the relocations", Tag.RELASZ));
    this.#apply(this.#table(Tag.JMPREL, "the relocations of calls", Tag.PLTRELSZ));
  }

  #apply(table: Bytes | null): void {
    const { image, machine } = this;
    const resolved: number[] = [];
    for (let at = 0; table && at + 24 <= table.length; at += 24) {
      const place = IMAGE_BASE + table.u64(at);
      const kind = table.u32(at + 8);
      if (kind === machine.relative) image.setPointer(place, IMAGE_BASE + table.i64(at + 16));
      else if (kind === machine.indirect) image.setPointer(place, CHOSEN_AT_LOAD);
      else if (machine.symbolic.includes(kind)) {
        const symbol = table.u32(at + 12);
        image.setPointer(place, (resolved[symbol] ??= this.#addressOf(symbol)) + table.i64(at + 16));
      } else if (kind) image.setPointer(place, CHOSEN_AT_LOAD);
    }
  }

  /** An even entry is a place; an odd one is a bitmap of the 63 words that follow. */
  #applyPacked(table: Bytes | null): void {
    const rebase = (place: number): void =>
      this.image.setPointer(place, IMAGE_BASE + this.image.bytesAt(place, "a relocation", 8).i64(0));
    for (let at = 0, next = 0; table && at + 8 <= table.length; at += 8) {
      if (table.u8(at) & 1) {
        for (let bit = 1; bit < 64; bit++, next += 8) if (table.u8(at + (bit >> 3)) >> (bit & 7) & 1) rebase(next);
      } else {
        rebase(IMAGE_BASE + table.u64(at));
        next = IMAGE_BASE + table.u64(at) + 8;
      }
    }
  }

  readConstructors(): void {
    const [first, table, size] = [Tag.INIT, Tag.INIT_ARRAY, Tag.INIT_ARRAYSZ].map((tag) => this.#values.get(tag));
    if (first) this.image.constructors.push(IMAGE_BASE + first);
    if (table && size) this.image.addConstructors(IMAGE_BASE + table, size);
  }
}

/** The version and the encodings with which every linker starts `.eh_frame_hdr`. */
const USUAL_UNWIND_INDEX = 0x3b031b01;

/** Gives the addresses of the index and of the table that it is for, as far as they are known. */
function useUnwindIndex(image: Image, address: number): number[] {
  const index = image.bytesAt(address, "the unwind index");
  if (index.u32(0) !== USUAL_UNWIND_INDEX) return [];
  const table = index.part(12, index.u32(8) * 8, index.name);
  image.isFunctionStart = (start) => findSorted(table.length / 8, (row) => table.i32(row * 8), start - address) >= 0;
  return [address, address + 4 + index.i32(4)];
}

/** The section headers spare a search through the code. A loader needs none, so they may be missing or wrong. */
function constantSections(file: Bytes): { address: number; bytes: Bytes }[] {
  const [PROGRAM_DATA, LOADED] = [1, 2];
  try {
    return file.rows(file.u64(40), file.u16(60), 64, "the section headers")
      .filter((section) => section.u32(4) === PROGRAM_DATA && (section.u32(8) & 7) === LOADED)
      .map((section) => ({
        address: IMAGE_BASE + section.u64(16),
        bytes: file.part(section.u64(24), section.u64(32), "a section"),
      }));
  } catch (thrown) {
    if (thrown instanceof Unreadable) return [];
    throw thrown;
  }
}

/** Null for a file that is no shared library, or has no hook. */
export function readElf(file: Bytes): Image | null {
  const machine = MACHINES[file.u16(18)];
  if (file.u8(4) !== 2 || file.u8(5) !== 1 || !machine) {
    throw new OtherProcessor(
      `an ELF file for a ${file.u8(4) === 1 ? "32-bit " : ""}processor that slotlab does not read`,
    );
  }
  if (file.u16(16) !== SHARED_OBJECT) return null;
  const image = new Image("linux", machine.processor);
  const headers = file.rows(file.u64(32), file.u16(56), 56, "the program headers");
  const contentOf = (header: Bytes, name: string): Bytes => file.part(header.u64(8), header.u64(32), name);
  for (const header of headers.filter((each) => each.u32(0) === Header.LOAD)) {
    const access = { isWritable: Boolean(header.u32(4) & 2), isCode: Boolean(header.u32(4) & 1) };
    image.addSegment(header.u64(16), header.u64(40), contentOf(header, "a segment"), access);
  }
  const [dynamic, unwind, relro] = [Header.DYNAMIC, Header.EH_FRAME, Header.RELRO]
    .map((kind) => headers.find((each) => each.u32(0) === kind));
  if (!dynamic) throw new Unreadable("damaged: it has no dynamic section");
  // A file of debug information keeps the headers and none of the content.
  if (!dynamic.u64(32)) return null;
  const section = new DynamicSection(image, machine, contentOf(dynamic, "the dynamic section"));
  section.readHooks();
  if (!image.hooks.size) return null;
  section.relocate();
  section.readConstructors();
  image.readSymbols = () => elfSymbols(file);
  const unwindTables = unwind ? useUnwindIndex(image, IMAGE_BASE + unwind.u64(16)) : [];
  if (relro) image.sealed = [IMAGE_BASE + relro.u64(16), IMAGE_BASE + relro.u64(16) + relro.u64(40)];
  const sections = constantSections(file);
  const total = sections.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const constants = total && total <= file.length
    ? sections.filter(({ address }) => !unwindTables.includes(address))
    : image.segments.filter(({ isWritable }) => !isWritable);
  for (const { bytes } of constants) image.constants.push(bytes.data);
  return image;
}
