import { binaryFindings } from "../../importer/binary/findings.ts";
import type { BinaryLibrary } from "../../importer/binary/library.ts";
import { line, WIDTH, wrap } from "../terminal.ts";
import { oneLine } from "../words.ts";

/** What a verdict on a real library leaves out. */
export function showCaveats(library: BinaryLibrary): void {
  const notes = [
    "The file was read, not run: its create and exec functions are taken to succeed, and what they add is not shown.",
    ...library.isForFreeThreading ? [] : ["It is not built for free-threading, which says nothing of a build that is."],
    ...binaryFindings(library).map(({ rule, message }) => `${rule}: ${message}`),
  ];
  line();
  for (const note of notes) for (const each of wrap(oneLine(note), WIDTH)) line(["dim", each]);
}
