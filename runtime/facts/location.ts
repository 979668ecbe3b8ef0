/** A place in an extension's source. Lines and columns count from 1. */
export interface SourceLocation {
  /** The file's absolute path. */
  readonly file: string;
  /** The line. */
  readonly line: number;
  /** The column. */
  readonly column: number;
}

/** Linked code stamps its slots, structs, tables and functions with where they were written. */
export const ORIGIN: unique symbol = Symbol("origin");

export function originOf(value: unknown): SourceLocation | null {
  return (value as { [ORIGIN]?: SourceLocation } | null | undefined)?.[ORIGIN] ?? null;
}

export function formatLocation({ file, line, column }: SourceLocation): string {
  return `${file}:${line}:${column}`;
}

/** A place as a sentence names it: `file.ts:12`. */
export function shortLocation({ file, line }: SourceLocation): string {
  return `${file.split(/[/\\]/).at(-1)}:${line}`;
}
