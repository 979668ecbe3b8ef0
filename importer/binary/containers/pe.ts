// PE, the container of Windows's `.pyd` files.
import { IMAGE_BASE } from "../addresses.ts";
import { type Bytes, Unreadable } from "./bytes.ts";
import { findSorted, Image, OtherProcessor } from "./image.ts";
import { peSymbols } from "./symbols.ts";

const AMD64 = 0x8664;
const IS_DLL = 0x2000;
const Directory = { EXPORTS: 0, IMPORTS: 1, FUNCTIONS: 3, RELOCATIONS: 5, DELAYED_IMPORTS: 13 };
const Access = { DISCARDED: 0x02000000, EXECUTE: 0x20000000, WRITE: 0x80000000 };

function tableAt(image: Image, offset: number, name: string, size?: number): Bytes {
  return image.bytesAt(IMAGE_BASE + offset, name, size);
}

function readExports(image: Image, directory: Bytes): void {
  const count = directory.u32(24);
  if (!count) return;
  const [addresses, names, ordinals] = [28, 32, 36].map((field) => tableAt(image, directory.u32(field), "the exports"));
  for (let index = 0; index < count; index++) {
    const name = tableAt(image, names.u32(index * 4), "an export's name");
    if (!name.startsWith(0, "Py")) continue;
    image.noteExport(name.string(0), IMAGE_BASE + addresses.u32(ordinals.u16(index * 2) * 4));
  }
}

/** Where a row of each table of imports keeps the library's name, the symbols' names, and their addresses. */
const IMPORT_ROWS = [
  { directory: Directory.IMPORTS, size: 20, library: 12, names: 0, addresses: 16, isDelayed: false },
  { directory: Directory.DELAYED_IMPORTS, size: 32, library: 4, names: 16, addresses: 12, isDelayed: true },
];

function readImports(image: Image, table: Bytes, row: typeof IMPORT_ROWS[number]): void {
  let left = image.segments.reduce((sum, { bytes }) => sum + bytes.length / 8, 0);
  for (let at = 0; table.u32(at + row.library); at += row.size) {
    const library = tableAt(image, table.u32(at + row.library), "a library's name").string(0);
    image.libraries.push(library);
    const addresses = table.u32(at + row.addresses);
    const names = tableAt(image, table.u32(at + row.names) || addresses, "the imports");
    for (let offset = 0; names.u64(offset); offset += 8) {
      if (left-- < 0) throw new Unreadable("damaged: it has more imports than words");
      const isByNumber = names.i32(offset + 4) < 0;
      const name = isByNumber
        ? `${library}#${names.u16(offset)}`
        : tableAt(image, names.u32(offset), "an import's name").string(2);
      image.setPointer(IMAGE_BASE + addresses + offset, image.import(name, row.isDelayed));
    }
  }
}

function relocate(image: Image, table: Bytes, preferredBase: number): void {
  const WHOLE_WORD = 10;
  for (let at = 0; at + 8 <= table.length;) {
    const block = table.part(at, table.u32(at + 4), "a block of relocations");
    for (let offset = 8; offset < block.length; offset += 2) {
      if (block.u16(offset) >> 12 !== WHOLE_WORD) continue;
      const place = block.u32(0) + (block.u16(offset) & 0xfff);
      const target = tableAt(image, place, "a relocation", 8).u64(0) - preferredBase;
      image.setPointer(IMAGE_BASE + place, IMAGE_BASE + target);
    }
    at += Math.max(block.length, 8);
  }
}

function useFunctionTable(image: Image, table: Bytes): void {
  const CONTINUES_ANOTHER = 0x20n;
  image.isFunctionStart = (address) => {
    const row = findSorted(Math.floor(table.length / 12), (index) => table.u32(index * 12), address - IMAGE_BASE);
    return row >= 0 && !((image.word(IMAGE_BASE + table.u32(row * 12 + 8)) ?? CONTINUES_ANOTHER) & CONTINUES_ANOTHER);
  };
}

/** Null for a file that is no shared library, or has no hook. */
export function readPe(file: Bytes): Image | null {
  const start = file.u32(0x3c);
  const header = file.part(start, 24, "the PE header");
  if (!header.startsWith(0, "PE\0\0")) throw new Unreadable("damaged: it starts as a PE file, but has no PE header");
  if (header.u16(4) !== AMD64) throw new OtherProcessor("a PE file for a processor that slotlab does not read");
  if (!(header.u16(22) & IS_DLL)) return null;
  const optional = file.part(start + 24, header.u16(20), "the optional header");
  const image = new Image("windows", "x86_64");
  image.addSegment(0, optional.u32(60), file.part(0, optional.u32(60), "the headers"), {
    isWritable: false,
    isCode: false,
  });
  const sections = file.rows(start + 24 + optional.length, header.u16(6), 40, "the section table");
  image.readSymbols = () => peSymbols(file, header, sections);
  for (const section of sections) {
    const flags = section.u32(36);
    const bytes = file.part(section.u32(20), section.u32(16), "a section");
    const access = { isWritable: Boolean(flags & Access.WRITE), isCode: Boolean(flags & Access.EXECUTE) };
    image.addSegment(section.u32(12), section.u32(8) || bytes.length, bytes, access);
    if (!(flags & (Access.EXECUTE | Access.DISCARDED))) image.constants.push(bytes.data);
  }
  const directory = (index: number, name: string, isSized = false): Bytes | null => {
    const offset = index < optional.u32(108) ? optional.u32(112 + index * 8) : 0;
    return offset ? tableAt(image, offset, name, isSized ? optional.u32(116 + index * 8) : undefined) : null;
  };
  const exports = directory(Directory.EXPORTS, "the exports");
  if (exports) readExports(image, exports);
  if (!image.hooks.size) return null;
  const relocations = directory(Directory.RELOCATIONS, "the relocations", true);
  if (relocations) relocate(image, relocations, optional.u64(24));
  for (const row of IMPORT_ROWS) {
    const table = directory(row.directory, "the imports");
    if (table) readImports(image, table, row);
  }
  const functions = directory(Directory.FUNCTIONS, "the table of functions", true);
  if (functions) useFunctionTable(image, functions);
  // The C runtime's entry point is what runs the constructors.
  if (optional.u32(16)) image.constructors.push(IMAGE_BASE + optional.u32(16));
  return image;
}
