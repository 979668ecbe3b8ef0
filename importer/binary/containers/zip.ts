// A wheel's directory and members. fflate's own reader wants the whole archive in memory and trusts the sizes that it
// states, so only inflating is left to it.
import type * as Crc from "crc-32";
import type * as Fflate from "fflate";
import { LIMITS } from "../../../runtime/facts/limits.ts";
import { lazily } from "../../files.ts";
import { Bytes, decodeUtf8, Unreadable } from "./bytes.ts";
import type { Room } from "./room.ts";

/** A file that is read a piece at a time. */
export interface Archive {
  readonly size: number;
  read(offset: number, size: number, into?: Uint8Array): Uint8Array;
}

export interface Member {
  readonly name: string;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
  readonly method: number;
  readonly checksum: number;
  readonly isEncrypted: boolean;
}

const Signature = { MEMBER: 0x04034b50, ENTRY: 0x02014b50, END: 0x06054b50, WIDE_END: 0x07064b50 };
const [STORED, DEFLATED] = [0, 8];
const IN_WIDE_FIELD = 0xffffffff;
const LARGEST_DIRECTORY = 2 ** 27;
/** Deflate expands at most a thousandfold, so this bounds what one step can make. */
const PIECE = 2 ** 16;

function piece(archive: Archive, offset: number, size: number, name: string): Bytes {
  if (offset + size > archive.size) throw new Unreadable(`cut or damaged: ${name} lies outside the wheel`);
  return new Bytes(archive.read(offset, size), name);
}

function directoryOf(archive: Archive): Bytes {
  const tailSize = Math.min(archive.size, 0xffff + 42);
  const tail = piece(archive, archive.size - tailSize, tailSize, "the end of the wheel");
  let end = tail.length - 22;
  while (end >= 0 && tail.u32(end) !== Signature.END) end--;
  if (end < 0) throw new Unreadable("cut, or not a wheel: it does not end with a zip directory");
  let [size, offset] = [tail.u32(end + 12), tail.u32(end + 16)];
  if (end >= 20 && tail.u32(end - 20) === Signature.WIDE_END) {
    const wide = piece(archive, tail.u64(end - 12), 56, "the end of the directory");
    [size, offset] = [wide.u64(40), wide.u64(48)];
  }
  if (size > LARGEST_DIRECTORY) throw new Unreadable("its directory is larger than the limit of 128 MiB");
  return piece(archive, offset, size, "the directory");
}

/** Sizes and offsets that do not fit in 32 bits stand in an extra field, in a fixed order. */
function widened(values: readonly number[], extras: Bytes): number[] {
  let at = 0;
  return values.map((value) => {
    if (value !== IN_WIDE_FIELD) return value;
    let field = 0;
    while (extras.u16(field) !== 1) field += 4 + extras.u16(field + 2);
    return extras.u64(field + 4 + 8 * at++);
  });
}

export function membersOf(archive: Archive): Member[] {
  const directory = directoryOf(archive);
  const members: Member[] = [];
  for (let at = 0; at < directory.length;) {
    const entry = directory.part(at, 46, "an entry");
    if (entry.u32(0) !== Signature.ENTRY) throw new Unreadable(`damaged: entry ${members.length} of its directory`);
    const name = directory.part(at + 46, entry.u16(28), "a member's name");
    const extras = directory.part(at + 46 + name.length, entry.u16(30), "an entry's extra fields");
    const [size, packedSize, offset] = widened([entry.u32(24), entry.u32(20), entry.u32(42)], extras);
    members.push({
      name: decodeUtf8(name.data).replaceAll("\\", "/"),
      size,
      packedSize,
      offset,
      method: entry.u16(10),
      checksum: entry.i32(16),
      isEncrypted: Boolean(entry.u16(8) & 1),
    });
    at += 46 + name.length + extras.length + entry.u16(32);
  }
  return members;
}

function inflate(archive: Archive, start: number, end: number, content: Uint8Array): Uint8Array {
  let filled = 0;
  const inflater = new (lazily<typeof Fflate>("fflate").Inflate)((made) => {
    if (filled + made.length > content.length) {
      throw new Unreadable(`damaged: it unpacks past the ${content.length} bytes that it states`);
    }
    content.set(made, filled);
    filled += made.length;
  });
  for (let at = start; at < end; at += PIECE) {
    const packed = archive.read(at, Math.min(PIECE, end - at));
    try {
      inflater.push(packed, at + PIECE >= end);
    } catch (thrown) {
      throw thrown instanceof Unreadable ? thrown : new Unreadable(`damaged: ${(thrown as Error).message}`);
    }
  }
  return content.subarray(0, filled);
}

/** Unpacks one member, in memory. */
export function unpack(archive: Archive, member: Member, room: Room): Uint8Array {
  const { size, packedSize, offset, method } = member;
  if (Math.max(size, packedSize) > LIMITS.binary) {
    throw new Unreadable(`it unpacks to ${size} bytes, past the limit of ${LIMITS.binary / 2 ** 20} MiB`);
  }
  if (member.isEncrypted) throw new Unreadable("it is encrypted");
  if (method !== STORED && method !== DEFLATED) throw new Unreadable(`it is packed by method ${method}, not deflate`);
  const header = piece(archive, offset, 30, "its header");
  if (header.u32(0) !== Signature.MEMBER) throw new Unreadable("damaged: it is not where the directory says");
  const start = offset + 30 + header.u16(26) + header.u16(28);
  if (start + packedSize > archive.size) throw new Unreadable("cut or damaged: its data lies outside the wheel");
  const content = method === STORED
    ? archive.read(start, packedSize, room.take(packedSize))
    : inflate(archive, start, start + packedSize, room.take(size));
  if (content.length !== size || lazily<typeof Crc>("crc-32").buf(content) !== member.checksum) {
    throw new Unreadable("damaged: its checksum is wrong");
  }
  return content;
}
