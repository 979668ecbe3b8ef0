import { Bytes, Unreadable } from "./bytes.ts";
import { readElf } from "./elf.ts";
import type { Image } from "./image.ts";
import { readMachO, readUniversal } from "./macho.ts";
import { readPe } from "./pe.ts";

type Reader = (file: Bytes) => Image | Image[] | null;

const READERS: readonly (readonly [magic: string, Reader])[] = [
  ["\x7fELF", readElf],
  ["\xcf\xfa\xed\xfe", readMachO],
  ["\xce\xfa\xed\xfe", readMachO],
  ["\xca\xfe\xba\xbe", readUniversal],
  ["\xca\xfe\xba\xbf", readUniversal],
  ["MZ", readPe],
];

function readerFor(file: Bytes): Reader | undefined {
  return READERS.find(([magic]) => file.startsWith(0, magic))?.[1];
}

export function startsLikeLibrary(start: Uint8Array): boolean {
  return readerFor(new Bytes(start, "the file")) !== undefined;
}

/**
 * The images in a file: one for each processor, and none for a file without a hook. It takes the bytes over.
 * Throws `Unreadable`.
 */
export function openImages(file: Bytes): Image[] {
  const read = readerFor(file);
  if (read) return [read(file) ?? []].flat();
  throw new Unreadable(file.length ? "not a shared library: it is neither ELF, Mach-O nor PE" : "the file is empty");
}
