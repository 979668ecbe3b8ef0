import { dirname, resolve } from "node:path";
import type * as TraceMapping from "@jridgewell/trace-mapping";
import type { SourceLocation } from "../../runtime/facts/location.ts";
import { lazily } from "../files.ts";

/** Maps a line (from 1) and a column (from 0) of esbuild's output to the source. */
export function mapperFor(file: string, sourceMap: string): (line: number, column: number) => SourceLocation | null {
  const { TraceMap, originalPositionFor } = lazily<typeof TraceMapping>("@jridgewell/trace-mapping");
  const map = new TraceMap(sourceMap);
  return (line, column) => {
    const found = originalPositionFor(map, { line, column });
    if (found.source === null) return null;
    // Sources are URLs, where esbuild escapes only what would otherwise be read as URL syntax.
    const source = found.source.replace(/(%[0-9A-F]{2})+/g, decodeURIComponent);
    return { file: resolve(dirname(file), source), line: found.line, column: found.column + 1 };
  };
}
