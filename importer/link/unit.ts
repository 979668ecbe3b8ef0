import type { SourceLocation } from "../../runtime/facts/location.ts";

/** A mention of a C API name, of a field of one of its structs, or of one of the unit's own top-level names. */
export interface Use {
  readonly name: string;
  readonly isCapi: boolean;
  /** The struct, if the name is a field's. */
  readonly struct?: string;
  /** The top-level declaration that it stands in; null for code that always counts. */
  readonly within: string | null;
  /** Expressions over `capi` that must all hold for it to be compiled, as with `#if`. */
  readonly guards: readonly string[];
  readonly site: number;
}

/** An extension and its own imports, linked. It is plain data, the same for every profile, and so can be cached. */
export interface Unit {
  readonly file: string;
  readonly code: string;
  readonly sourceMap: string;
  /** The places that `code` refers to by number. */
  readonly sites: readonly SourceLocation[];
  readonly uses: readonly Use[];
  /** What was inserted into esbuild's output, as line, column and length, to undo before using the source map. */
  readonly insertions: readonly (readonly [number, number, number])[];
  /** Its source files, which the source map refers to by number. */
  readonly files: readonly string[];
}

export const CAPI_SPECIFIER = "slotlab/capi";
