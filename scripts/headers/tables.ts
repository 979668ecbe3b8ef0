// Packs names by their rows, as `NameTable` reads them.
import type { PackedTable } from "../../runtime/facts/profiles/name_table.ts";

/** Groups names by a key. A name whose key is undefined is left out. */
export function grouped(names: Iterable<string>, keyOf: (name: string) => string | undefined): Record<string, string> {
  const groups = Map.groupBy([...new Set(names)].sort(), keyOf);
  groups.delete(undefined);
  const entries = [...groups].map(([key, members]) => [key!, members.join(" ")]);
  return Object.fromEntries(entries.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true })));
}

export function packed(
  names: Iterable<string>,
  columns: readonly string[],
  cell: (name: string, column: string) => string,
): PackedTable {
  return { columns, rows: grouped(names, (name) => columns.map((column) => cell(name, column)).join("")) };
}
