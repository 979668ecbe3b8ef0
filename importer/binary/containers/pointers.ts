import type { Segment } from "./image.ts";

/** The byte of a little-endian pointer that holds its area. */
const AREA_BYTE = 5;

/** The offsets of a segment's aligned words that look like pointers into either of two areas. */
export function pointerOffsets({ start, bytes: { data } }: Segment, area: number, otherArea = area): number[] {
  const found: number[] = [];
  for (let offset = -start % 8 & 7, last = data.length - 8; offset <= last; offset += 8) {
    const byte = data[offset + AREA_BYTE];
    if (byte === area || byte === otherArea) found.push(offset);
  }
  return found;
}
