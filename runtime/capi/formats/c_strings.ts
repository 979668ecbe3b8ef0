// C strings and their bytes. In a C string, a byte that is not UTF-8 is a lone surrogate, as with `surrogateescape`.
import { escapeCharacter } from "../../behaviour/protocols/text.ts";
import { error } from "../../core/errors/raise.ts";
import type { Raised } from "../../core/errors/raised.ts";
import { Address, checkAllocation, Memory, useAddress } from "../../core/memory/memory.ts";
import type { BytesObj } from "../../core/objects/values.ts";
import { useString } from "../../core/use.ts";

const ENCODER = new TextEncoder();
const DECODER = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const SURROGATES = /\p{Cs}+/u;

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  checkAllocation(size);
  const joined = new Uint8Array(size);
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

export function bytesOfText(text: string): Uint8Array {
  if (text.isWellFormed()) return ENCODER.encode(text);
  return joinBytes(
    text.split(/(\p{Cs})/u).map((part, index) => {
      if (index % 2 === 0) return ENCODER.encode(part);
      const code = part.charCodeAt(0);
      return code >= 0xdc80 && code <= 0xdcff
        ? Uint8Array.of(code & 0xff)
        : Uint8Array.of(0xed, 0x80 | code >> 6 & 0x3f, 0x80 | code & 0x3f);
    }),
  );
}

/** The `size` bytes at a `const char *`. */
export function useBytes(data: unknown, size: number): Uint8Array {
  if (typeof data !== "string") return useAddress(data).bytes(size);
  const bytes = bytesOfText(`${data}\0`);
  return new Address(new Memory(bytes.length, null, bytes), "the C string").bytes(size);
}

/** The bytes at a `const char *`, up to its NUL or to `limit`. A `Uint8Array`, like a literal, needs no NUL. */
export function useTerminated(data: unknown, limit = Infinity): Uint8Array {
  if (!(data instanceof Address || data instanceof Uint8Array)) return bytesOfText(useString(data)).subarray(0, limit);
  const address = useAddress(data);
  const bytes = address.bytes(Math.min(limit, address.end - address.offset));
  const end = bytes.indexOf(0);
  if (end >= 0) return bytes.subarray(0, end);
  if (data instanceof Address && bytes.length < limit) address.reach(bytes.length, 1, "a search for the NUL");
  return bytes;
}

const terminated = new WeakMap<Uint8Array, Uint8Array>();

/** A pointer to the contents of a `bytes`, with the NUL that CPython keeps after them. */
export function terminatedContents(bytes: BytesObj): Address {
  let block = terminated.get(bytes.value);
  if (!block) {
    block = joinBytes([bytes.value, new Uint8Array(1)]);
    bytes.value = block.subarray(0, -1);
    terminated.set(bytes.value, block);
  }
  return new Address(new Memory(block.length, bytes, block), "the contents of a bytes object");
}

function span(start: number, length: number, one: string, many: string): string {
  return length === 1 ? `${one} in position ${start}` : `${many} in position ${start}-${start + length - 1}`;
}

export function encodeError(
  codec: string,
  text: string,
  { 0: run, index }: Pick<RegExpExecArray, 0 | "index">,
  reason: string,
): Raised {
  const where = span(
    [...text.slice(0, index)].length,
    [...run].length,
    `character '${escapeCharacter(run)}'`,
    "characters",
  );
  return error("UnicodeEncodeError", `'${codec}' codec can't encode ${where}: ${reason}`);
}

/** The text of a `str` as a C string, which cannot hold a surrogate. */
export function encodable(text: string): string {
  if (text.isWellFormed()) return text;
  throw encodeError("utf-8", text, SURROGATES.exec(text)!, "surrogates not allowed");
}

export function encodeUtf8(text: string): Uint8Array {
  return ENCODER.encode(encodable(text));
}

export function encodeNarrow(text: string, codec: "ascii" | "latin-1"): Uint8Array {
  const [outside, limit] = codec === "ascii" ? [/\P{ASCII}+/u, 128] : [/[\u0100-\u{10ffff}]+/u, 256];
  const found = outside.exec(text);
  if (found) throw encodeError(codec, text, found, `ordinal not in range(${limit})`);
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** How many bytes belong to the sequence at `start`, and what is wrong with it. */
type Scanner = (bytes: Uint8Array, start: number) => [length: number, problem: string | null];

/** Where the second byte has a narrower range, which rules out overlong forms, surrogates and too-high values. */
const SECOND_BYTE: Record<number, [number, number]> = {
  0xe0: [0xa0, 0xbf],
  0xed: [0x80, 0x9f],
  0xf0: [0x90, 0xbf],
  0xf4: [0x80, 0x8f],
};
const TRUNCATED = "unexpected end of data";

const SCANNERS: Record<"utf-8" | "ascii", Scanner> = {
  "ascii": (bytes, start) => [1, bytes[start] < 0x80 ? null : "ordinal not in range(128)"],
  "utf-8"(bytes, start) {
    const first = bytes[start];
    if (first < 0x80) return [1, null];
    if (first < 0xc2 || first > 0xf4) return [1, "invalid start byte"];
    const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    for (let seen = 1; seen < length; seen++) {
      if (start + seen === bytes.length) return [seen, TRUNCATED];
      const [low, high] = seen === 1 && SECOND_BYTE[first] || [0x80, 0xbf];
      if (bytes[start + seen] < low || bytes[start + seen] > high) return [seen, "invalid continuation byte"];
    }
    return [length, null];
  },
};

const hex = (byte: number): string => byte.toString(16).padStart(2, "0");

const HANDLERS = new Map<string, (bad: Uint8Array) => string>([
  ["ignore", () => ""],
  ["replace", () => "\ufffd"],
  ["surrogateescape", (bad) => String.fromCharCode(...Array.from(bad, (byte) => 0xdc00 + byte))],
  ["backslashreplace", (bad) => Array.from(bad, (byte) => `\\x${hex(byte)}`).join("")],
]);

/** What an error handler puts in the place of `length` bytes that a codec cannot decode. */
export function undecodable(
  codec: string,
  bytes: Uint8Array,
  start: number,
  length: number,
  problem: string,
  errors: string,
): [text: string, bytesUsed: number] {
  let bad = bytes.subarray(start, start + length);
  // No surrogate stands for an ASCII byte.
  const firstAscii = errors === "surrogateescape" ? bad.findIndex((byte) => byte < 0x80) : -1;
  if (firstAscii >= 0) bad = bad.subarray(0, firstAscii);
  if (errors === "strict" || errors === "surrogatepass" || !bad.length) {
    const where = span(start, length, `byte 0x${hex(bytes[start])}`, "bytes");
    throw error("UnicodeDecodeError", `'${codec}' codec can't decode ${where}: ${problem}`);
  }
  const handler = HANDLERS.get(errors);
  if (!handler) throw error("LookupError", `unknown error handler name '${errors}'`);
  return [handler(bad), bad.length];
}

/** The surrogate that three bytes spell, which UTF-8 does not allow. */
function surrogateIn([first, second, third]: Uint8Array): string | null {
  const isSurrogate = first === 0xed && second >> 5 === 5 && third >> 6 === 2;
  return isSurrogate ? String.fromCharCode(0xd000 | (second & 0x3f) << 6 | third & 0x3f) : null;
}

/** `bytes.decode`. With `wasCut`, an incomplete character at the end is dropped. */
export function decode(bytes: Uint8Array, codec: "utf-8" | "ascii", errors = "strict", wasCut = false): string {
  let [text, done] = ["", 0];
  for (let start = 0; start < bytes.length;) {
    const [length, problem] = SCANNERS[codec](bytes, start);
    if (problem) {
      text += DECODER.decode(bytes.subarray(done, start));
      if (wasCut && problem === TRUNCATED) return text;
      const passed = errors === "surrogatepass" && codec === "utf-8" && surrogateIn(bytes.subarray(start));
      const [piece, used] = passed ? [passed, 3] : undecodable(codec, bytes, start, length, problem, errors);
      text += piece;
      start = done = start + used;
    } else start += length;
  }
  return text + DECODER.decode(bytes.subarray(done));
}

/** The text that a C string spells in UTF-8. */
export function useText(data: unknown): string {
  return typeof data === "string" && data.isWellFormed() ? useString(data) : decode(useTerminated(data), "utf-8");
}

/** `chr`. */
export function character(code: number): string {
  if (code < 0 || code > 0x10ffff) throw error("ValueError", "chr() arg not in range(0x110000)");
  return String.fromCodePoint(code);
}
