// A table of many names by a few columns, with one character a cell. Most names share a row, so it is kept by row.

export interface PackedTable {
  readonly columns: readonly string[];
  /** For each row, its names, with white space between them. */
  readonly rows: Readonly<Record<string, string>>;
}

/** Turns groups of names into a look-up from a name to its group's key. */
export function byName(groups: Readonly<Record<string, string>>): Map<string, string> {
  const keys = new Map<string, string>();
  for (const [key, names] of Object.entries(groups)) for (const name of names.trim().split(/\s+/)) keys.set(name, key);
  return keys;
}

export class NameTable {
  #unpacked: Map<string, string> | undefined;

  constructor(readonly packed: PackedTable) {}

  /** Each name's row. It is made on first use, since most programs never ask. */
  get rows(): ReadonlyMap<string, string> {
    return this.#unpacked ??= byName(this.packed.rows);
  }

  /** Undefined if the table lacks the name or the column. */
  cell(name: string, column: string): string | undefined {
    return this.rows.get(name)?.[this.packed.columns.indexOf(column)];
  }
}
