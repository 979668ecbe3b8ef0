// The codecs that CPython has built in, by name: UTF-8, UTF-16, UTF-32, ASCII and Latin-1.
import { escapeCharacter } from "../../behaviour/protocols/text.ts";
import { error, notEmulated } from "../../core/errors/raise.ts";
import { decode, encodeError, joinBytes, undecodable } from "./c_strings.ts";
import { codesOf, textOfCodes } from "./characters.ts";

interface Codec {
  /** As messages have it. */
  readonly name: string;
  /** Matches what it cannot encode. */
  readonly outside: RegExp;
  readonly reason: string;
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array, errors: string): string;
  /** What its output starts with. */
  readonly mark?: Uint8Array;
}

const narrow = (text: string): Uint8Array => Uint8Array.from(codesOf(text));
const isSurrogate = (code: number): boolean => code >= 0xd800 && code <= 0xdfff;

/** A surrogate is encoded like any other character, which only `surrogatepass` asks for. */
function utf8(text: string): Uint8Array {
  if (text.isWellFormed()) return new TextEncoder().encode(text);
  return Uint8Array.from(
    codesOf(text).flatMap((code) =>
      isSurrogate(code) ? [0xed, 0x80 | code >> 6 & 0x3f, 0x80 | code & 0x3f] : [...utf8(String.fromCodePoint(code))]
    ),
  );
}

function encodeWide(text: string, size: number, isBigEndian: boolean): Uint8Array {
  const units = size === 4 ? codesOf(text) : text.split("").map((unit) => unit.charCodeAt(0));
  const view = new DataView(new ArrayBuffer(units.length * size));
  units.forEach((unit, index) => view[size === 4 ? "setUint32" : "setUint16"](index * size, unit, !isBigEndian));
  return new Uint8Array(view.buffer);
}

/** The length of the sequence at `start`, and its text or what is wrong with it. */
function scanWide(view: DataView, start: number, size: number, isBigEndian: boolean): [number, string, string?] {
  const left = view.byteLength - start;
  if (left < size) return [left, "", "truncated data"];
  const code = view[size === 4 ? "getUint32" : "getUint16"](start, !isBigEndian);
  if (code > 0x10ffff) return [size, "", "code point not in range(0x110000)"];
  const text = String.fromCodePoint(code);
  if (!isSurrogate(code)) return [size, text];
  if (size === 4) return [size, text, "code point in surrogate code point range(0xd800, 0xe000)"];
  if (code >= 0xdc00) return [size, text, "illegal encoding"];
  if (left < 4) return [left, text, "unexpected end of data"];
  const pair = text + String.fromCharCode(view.getUint16(start + size, !isBigEndian));
  return pair.isWellFormed() ? [4, pair] : [size, text, "illegal UTF-16 surrogate"];
}

function wide(bits: number, order: string | undefined): Codec {
  const size = bits / 8;
  const startsWithMark = (bytes: Uint8Array, isBigEndian: boolean): boolean =>
    !order && encodeWide("\ufeff", size, isBigEndian).every((byte, index) => bytes[index] === byte);
  return {
    name: order ? `utf-${bits}-${order}` : `utf-${bits}`,
    outside: /\p{Cs}/gu,
    reason: "surrogates not allowed",
    mark: order ? undefined : encodeWide("\ufeff", size, false),
    encode: (text) => encodeWide(text, size, order === "be"),
    decode(bytes, errors) {
      const isBigEndian = order === "be" || startsWithMark(bytes, true);
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      let result = "";
      for (let start = startsWithMark(bytes, isBigEndian) ? size : 0; start < bytes.length;) {
        const [length, text, problem] = scanWide(view, start, size, isBigEndian);
        const [piece, used] = !problem
          ? [text, length]
          : text && errors === "surrogatepass"
          ? [text, size]
          : undecodable(`utf-${bits}-${isBigEndian ? "be" : "le"}`, bytes, start, length, problem, errors);
        result += piece;
        start += used;
      }
      return result;
    },
  };
}

const UTF8: Codec = {
  name: "utf-8",
  outside: /\p{Cs}+/gu,
  reason: "surrogates not allowed",
  encode: utf8,
  decode: (bytes, errors) => decode(bytes, "utf-8", errors),
};
const ASCII: Codec = {
  name: "ascii",
  outside: /\P{ASCII}+/gu,
  reason: "ordinal not in range(128)",
  encode: narrow,
  decode: (bytes, errors) => decode(bytes, "ascii", errors),
};
const LATIN1: Codec = {
  name: "latin-1",
  outside: /[\u0100-\u{10ffff}]+/gu,
  reason: "ordinal not in range(256)",
  encode: narrow,
  decode: textOfCodes,
};

/** The families of codecs in CPython's standard library. */
const LIBRARY_CODECS =
  /^(cp\d|windows|iso|latin|koi8|euc|gb|big5|s(hift)?jis|mac|utf|idna|punycode|(raw)?unicodeescape)/;

function codecNamed(encoding: string): Codec {
  const name = encoding.toLowerCase().replace(/[-_ ]/g, "");
  if (/^u(tf8?|8)$/.test(name)) return UTF8;
  if (/^((us)?ascii|646)$/.test(name)) return ASCII;
  if (/^(latin1?|l1|iso88591)$/.test(name)) return LATIN1;
  const [, bits, order] = /^utf(16|32)(le|be)?$/.exec(name) ?? [];
  if (bits) return wide(Number(bits), order);
  throw LIBRARY_CODECS.test(name)
    ? notEmulated(`the codec ${encoding}`)
    : error("LookupError", `unknown encoding: ${encoding}`);
}

const REPLACEMENTS = new Map<string, (character: string) => string>([
  ["ignore", () => ""],
  ["replace", () => "?"],
  ["backslashreplace", escapeCharacter],
  ["xmlcharrefreplace", (character) => `&#${character.codePointAt(0)};`],
]);

function unencodable(codec: Codec, text: string, { 0: run, index }: RegExpExecArray, errors: string): Uint8Array {
  const replace = REPLACEMENTS.get(errors);
  if (replace) return codec.encode(Array.from(run, replace).join(""));
  if (errors === "namereplace") throw notEmulated("the names of characters");
  if (!["strict", "surrogatepass", "surrogateescape"].includes(errors)) {
    throw error("LookupError", `unknown error handler name '${errors}'`);
  }
  if (errors === "surrogatepass" && codec.name.startsWith("utf")) return codec.encode(run);
  const takesBytes = errors === "surrogateescape" && [UTF8, ASCII, LATIN1].includes(codec);
  const escaped = takesBytes ? /^[\udc80-\udcff]*/u.exec(run)![0] : "";
  if (escaped === run) return narrow(run);
  throw encodeError(codec.name, text, { 0: run.slice(escaped.length), index: index + escaped.length }, codec.reason);
}

/** `str.encode`. */
export function encodeAs(text: string, encoding: string, errors: string): Uint8Array {
  const codec = codecNamed(encoding);
  const parts = codec.mark ? [codec.mark] : [];
  let done = 0;
  for (const found of text.matchAll(codec.outside)) {
    parts.push(codec.encode(text.slice(done, found.index)), unencodable(codec, text, found, errors));
    done = found.index + found[0].length;
  }
  return joinBytes([...parts, codec.encode(text.slice(done))]);
}

/** `bytes.decode`. As in CPython, no codec is looked up for no bytes. */
export function decodeAs(bytes: Uint8Array, encoding: string, errors: string): string {
  return bytes.length ? codecNamed(encoding).decode(bytes, errors) : "";
}
