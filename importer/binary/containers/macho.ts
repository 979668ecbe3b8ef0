// Mach-O: its load commands and exports, and the universal files that hold one for each processor.
import { IMAGE_BASE } from "../addresses.ts";
import { type Bytes, Cursor, Unreadable } from "./bytes.ts";
import { Image, OtherProcessor, type Processor } from "./image.ts";
import { applyChainedFixups, applyOpcodeFixups, type Linkage } from "./macho_fixups.ts";
import { machOSymbols } from "./symbols.ts";

const PROCESSORS: Readonly<Record<number, Processor | undefined>> = { 0x01000007: "x86_64", 0x0100000c: "arm64" };
const MAGIC_64 = 0xfeedfacf;
const [DYLIB, BUNDLE] = [6, 8];
/** Without the bit that says that the loader must understand them. */
const Command = {
  SYMBOLS: 2,
  LOAD_DYLIB: 0xc,
  SEGMENT: 0x19,
  DYLD_INFO: 0x22,
  FUNCTION_STARTS: 0x26,
  EXPORTS: 0x33,
  CHAINED_FIXUPS: 0x34,
};
const Section = { STRINGS: 2, CONSTRUCTORS: 9, CONSTRUCTOR_OFFSETS: 0x16 };
const READ_ONLY_AFTER_FIXUPS = 0x10;

function loadCommands(file: Bytes): Bytes[] {
  const all = file.part(32, file.u32(20), "the load commands");
  const commands: Bytes[] = [];
  for (let at = 0; commands.length < file.u32(16); at += commands.at(-1)!.length) {
    if (all.u32(at + 4) < 8) throw new Unreadable(`damaged: load command ${commands.length} has no size`);
    commands.push(all.part(at, all.u32(at + 4), "a load command"));
  }
  return commands;
}

/** The exports are a tree of the parts of their names. */
function readExports(trie: Bytes): Map<string, number> {
  const REEXPORTED = 8;
  const exports = new Map<string, number>();
  const nodes = new Map(trie.length ? [[0, ""]] : []);
  for (const [offset, name] of nodes) {
    const cursor = new Cursor(trie, offset);
    const size = cursor.leb();
    const children = cursor.offset + size;
    if (size && !(cursor.leb() & REEXPORTED)) exports.set(name.slice(1), IMAGE_BASE + cursor.leb());
    cursor.offset = children;
    for (let left = cursor.byte(); left > 0; left--) {
      const [part, child] = [cursor.string(), cursor.leb()];
      if (nodes.has(child) || name.length > 2 ** 16) throw new Unreadable("damaged: the tree of exports has a loop");
      nodes.set(child, name + part);
    }
  }
  return exports;
}

function useFunctionStarts(image: Image, table: Bytes): void {
  const starts = new Set<number>();
  const cursor = new Cursor(table);
  for (let offset = 0; !cursor.isAtEnd;) starts.add(offset += cursor.leb());
  image.isFunctionStart = (address) => starts.has(address - IMAGE_BASE);
}

function readSection(image: Image, section: Bytes, slide: number): void {
  const [address, size, kind] = [section.u64(32) + slide, section.u64(40), section.u8(64)];
  if (!size) return;
  if (kind === Section.CONSTRUCTORS) image.addConstructors(address, size);
  else if (kind === Section.CONSTRUCTOR_OFFSETS) {
    const table = image.bytesAt(address, "the table of constructors", size);
    for (let at = 0; at + 4 <= size; at += 4) image.constructors.push(IMAGE_BASE + table.u32(at));
  } else if (kind === Section.STRINGS || section.startsWith(0, "__const\0")) {
    image.constants.push(image.bytesAt(address, "a section", size).data);
  }
}

/** Null for a file that is no shared library, or has no hook. */
export function readMachO(file: Bytes): Image | null {
  const processor = PROCESSORS[file.u32(4)];
  if (file.u32(0) !== MAGIC_64 || !processor) {
    throw new OtherProcessor("a Mach-O file for a processor that slotlab does not read");
  }
  if (file.u32(12) !== DYLIB && file.u32(12) !== BUNDLE) return null;
  const image = new Image("macos", processor);
  const commands = loadCommands(file);
  const all = (kind: number): Bytes[] => commands.filter((command) => (command.u32(0) & 0x7fffffff) === kind);
  const table = (kind: number, field: number, name: string): Bytes | undefined => {
    const [command] = all(kind);
    return command && file.part(command.u32(field), command.u32(field + 4), name);
  };
  const segments = all(Command.SEGMENT);
  const slide = IMAGE_BASE - (segments[0]?.u64(24) ?? 0);
  for (const segment of segments) {
    const [start, size, protection] = [segment.u64(24) + slide, segment.u64(32), segment.u32(60)];
    const access = { isWritable: Boolean(protection & 2), isCode: Boolean(protection & 4) };
    image.addSegment(start - IMAGE_BASE, size, file.part(segment.u64(40), segment.u64(48), "a segment"), access);
    if (segment.u32(68) & READ_ONLY_AFTER_FIXUPS) image.sealed = [start, start + size];
  }
  const trie = table(Command.EXPORTS, 8, "the exports") ?? table(Command.DYLD_INFO, 40, "the exports");
  if (!trie) throw new Unreadable("it has no table of exports: it is damaged, or was linked for Mac OS X 10.5");
  const exports = readExports(trie);
  for (const [name, address] of exports) image.noteExport(name, address);
  if (!image.hooks.size) return null;

  const resolve: Linkage["resolve"] = (symbol, isWeak) =>
    exports.get(symbol.slice(1)) ?? image.import(symbol.replace(/^_/, ""), isWeak);
  const chains = table(Command.CHAINED_FIXUPS, 8, "the chained fixups");
  if (chains) applyChainedFixups({ image, slide, resolve }, chains);
  else {
    const [rebases, ...binds] = [8, 16, 32].map((field) => table(Command.DYLD_INFO, field, "the fixups"));
    if (!rebases) throw new Unreadable("damaged: it has no fixups");
    applyOpcodeFixups(
      { image, slide, resolve },
      rebases,
      binds as Bytes[],
      table(Command.DYLD_INFO, 24, "the fixups")!,
    );
  }
  for (const segment of segments) {
    for (const section of segment.rows(72, segment.u32(64), 80, "the sections")) readSection(image, section, slide);
  }
  for (const command of all(Command.LOAD_DYLIB)) image.libraries.push(command.string(command.u32(8)));
  image.readSymbols = () => all(Command.SYMBOLS).slice(0, 1).flatMap((command) => machOSymbols(file, command, slide));
  const starts = table(Command.FUNCTION_STARTS, 8, "the table of functions");
  if (starts) useFunctionStarts(image, starts);
  return image;
}

const MOST_SLICES = 16;

/** The images in a universal file, for the processors that slotlab reads. */
export function readUniversal(file: Bytes): Image[] {
  const [isWide, count] = [file.u8(3) === 0xbf, file.u32BigEndian(4)];
  // A Java class starts with the same four bytes, and then its version.
  if (count > MOST_SLICES) throw new Unreadable("not a shared library: it is neither ELF, Mach-O nor PE");
  const slices = file.rows(8, count, isWide ? 32 : 20, "the table of slices")
    .filter((row) => PROCESSORS[row.u32BigEndian(0)])
    .map((row) => file.part(row.u32BigEndian(isWide ? 12 : 8), row.u32BigEndian(isWide ? 20 : 12), "a slice"));
  if (!slices.length) throw new OtherProcessor("a universal file for processors that slotlab does not read");
  return slices.flatMap((slice) => readMachO(slice) ?? []);
}
