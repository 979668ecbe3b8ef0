import type * as TraceMapping from "@jridgewell/trace-mapping";
import type { SourceLocation } from "../../runtime/facts/location.ts";
import { lazily } from "../files.ts";
import type { Unit } from "./unit.ts";

/** Maps a line (from 1) and a column (from 0) of esbuild's output to the source. */
export function mapperFor(
  { files, sourceMap }: Pick<Unit, "files" | "sourceMap">,
): (line: number, column: number) => SourceLocation | null {
  const { TraceMap, originalPositionFor } = lazily<typeof TraceMapping>("@jridgewell/trace-mapping");
  const map = new TraceMap(sourceMap);
  return (line, column) => {
    const found = originalPositionFor(map, { line, column });
    if (found.source === null) return null;
    return { file: files[Number(found.source)], line: found.line, column: found.column + 1 };
  };
}
