// The names that a library's own functions and variables have, where it has not been stripped.
import { IMAGE_BASE } from "../addresses.ts";
import type { Bytes } from "./bytes.ts";

export interface OwnSymbol {
  readonly name: string;
  readonly address: number;
}

export function elfSymbols(file: Bytes): OwnSymbol[] {
  const [SYMTAB, DYNSYM, VARIABLE, FUNCTION] = [2, 11, 1, 2];
  const sections = file.rows(file.u64(40), file.u16(60), 64, "the section headers");
  const content = (section: Bytes): Bytes => file.part(section.u64(24), section.u64(32), "a symbol table");
  const table = sections.find((each) => each.u32(4) === SYMTAB) ?? sections.find((each) => each.u32(4) === DYNSYM);
  if (!table || !sections[table.u32(40)]) return [];
  const [rows, names] = [content(table), content(sections[table.u32(40)])];
  return rows.rows(0, Math.floor(rows.length / 24), 24, rows.name)
    .filter((row) => row.u16(6) && [VARIABLE, FUNCTION].includes(row.u8(4) & 0xf))
    .map((row) => ({ name: names.string(row.u32(0)), address: IMAGE_BASE + row.u64(8) }));
}

export function machOSymbols(file: Bytes, command: Bytes, slide: number): OwnSymbol[] {
  const [KIND_BITS, IN_SECTION] = [0xee, 0x0e];
  const names = file.part(command.u32(16), command.u32(20), "the symbols' names");
  return file.rows(command.u32(8), command.u32(12), 16, "the symbol table")
    .filter((row) => (row.u8(4) & KIND_BITS) === IN_SECTION && names.startsWith(row.u32(0), "_"))
    .map((row) => ({ name: names.string(row.u32(0) + 1), address: row.u64(8) + slide }));
}

/** MinGW leaves a COFF table in the file. Microsoft's linker keeps names in a file of their own, which is not read. */
export function peSymbols(file: Bytes, header: Bytes, sections: readonly Bytes[]): OwnSymbol[] {
  const [EXTERNAL, STATIC, SIZE] = [2, 3, 18];
  const [start, count] = [header.u32(12), header.u32(16)];
  const rows = start ? file.rows(start, count, SIZE, "the symbol table") : [];
  const symbols: OwnSymbol[] = [];
  for (let index = 0; index < rows.length; index += 1 + rows[index].u8(17)) {
    const row = rows[index];
    const section = sections[row.u16(12) - 1];
    if (!section || ![EXTERNAL, STATIC].includes(row.u8(16))) continue;
    const name = row.u32(0)
      ? String.fromCharCode(...row.upTo(0, 8)).split("\0")[0]
      : file.string(start + count * SIZE + row.u32(4));
    if (!name.startsWith(".")) symbols.push({ name, address: IMAGE_BASE + section.u32(12) + row.u32(8) });
  }
  return symbols;
}
