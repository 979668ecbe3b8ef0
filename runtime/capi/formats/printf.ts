// The formats of `PyUnicode_FromFormat` and `PyBytes_FromFormat`.
import { error, typeError } from "../../core/errors/raise.ts";
import { Address, checkAllocation } from "../../core/memory/memory.ts";
import { use, useAs, useNumber, useString } from "../../core/use.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { StrObj } from "../../core/objects/values.ts";
import { addressNumber, escapeCharacter, repr, strObject } from "../../behaviour/protocols/text.ts";
import { qualifiedName } from "../../behaviour/types/names.ts";
import { cast, type CInteger } from "./c_integers.ts";
import { bytesOfText, decode, joinBytes, useTerminated } from "./c_strings.ts";
import { Varargs } from "./varargs.ts";

/** The signed and the unsigned type for each length modifier. */
export const LENGTHS: Record<string, [CInteger, CInteger]> = {
  "": ["int", "unsigned int"],
  "l": ["long", "unsigned long"],
  "ll": ["long long", "unsigned long long"],
  "j": ["long long", "unsigned long long"],
  "z": ["ssize_t", "size_t"],
  "t": ["ssize_t", "size_t"],
};

interface Conversion {
  flags: string;
  width: number;
  /** Negative where there is none. */
  precision: number;
  length: string;
  code: string;
}

function integerText(value: unknown, length: string, code: string): string {
  const radix = code === "o" ? 8 : "xX".includes(code) ? 16 : 10;
  const text = cast(value, LENGTHS[length]["di".includes(code) ? 0 : 1]).toString(radix);
  return code === "X" ? text.toUpperCase() : text;
}

export function pointerText(pointer: unknown): string {
  // What glibc prints for NULL, with the prefix that CPython adds.
  if (pointer === null || pointer === undefined) return "0x(nil)";
  const address = pointer instanceof Address
    ? addressNumber(pointer.memory) + pointer.offset
    : typeof pointer === "object" || typeof pointer === "function"
    ? addressNumber(pointer)
    : cast(pointer, "size_t");
  return `0x${address.toString(16)}`;
}

function cStringText(data: unknown, { length, precision }: Conversion): string {
  const limit = precision < 0 ? Infinity : precision;
  if (length) return [...useString(data)].slice(0, limit).join("");
  const bytes = useTerminated(data, limit);
  return decode(bytes, "utf-8", "replace", bytes.length === limit);
}

function objectText(value: unknown, { code, flags }: Conversion): string {
  if (code === "U" || code === "V") return useAs(value, StrObj, "a str").value;
  const object = use(value);
  if (code === "S") return strObject(object).value;
  if (code === "R") return repr(object);
  if (code === "A") return repr(object).replace(/\P{ASCII}/gu, escapeCharacter);
  const type = code === "T" ? object.type : object;
  if (!(type instanceof TypeObj)) throw typeError("%N argument must be a type");
  return qualifiedName(type, flags.includes("#") ? ":" : ".");
}

/** The text before padding, or null for a conversion that does not exist. */
function convert(conversion: Conversion, args: Varargs): string | null {
  const { flags, width, precision, length, code } = conversion;
  if (/[diuoxX]/.test(code)) {
    const text = integerText(args.next(), length, code);
    const sign = text[0] === "-" ? "-" : "";
    const filled = flags.includes("0") && !flags.includes("-") ? width - sign.length : 0;
    return sign + text.slice(sign.length).padStart(Math.max(precision, filled), "0");
  }
  if (length && !(length === "l" && /[sV]/.test(code))) return null;
  if (code === "s") return cStringText(args.next(), conversion);
  if (/[UVSRATN]/.test(code)) {
    const object = args.next();
    const fallback = code === "V" && args.next();
    if (code === "V" && !object) return cStringText(fallback, conversion);
    const text = objectText(object, conversion);
    return precision < 0 ? text : [...text].slice(0, precision).join("");
  }
  if (width >= 0 || precision >= 0) return null;
  if (code === "p") return pointerText(args.next());
  if (code !== "c") return null;
  const ordinal = useNumber(args.next());
  if (ordinal < 0 || ordinal > 0x10ffff) throw error("OverflowError", "character argument not in range(0x110000)");
  return String.fromCodePoint(ordinal);
}

const TEXT_PIECE = /%%|%([-0#]*)(\*|\d*)(?:\.(\*|\d*))?(ll|[lztj]|)(.?)|\P{ASCII}/gsu;

/** `PyUnicode_FromFormat`. */
export function formatText(template: unknown, values: readonly unknown[]): string {
  const format = useString(template);
  const args = new Varargs(format, values);
  const amount = (text?: string): number => text === "*" ? useNumber(args.next()) : text ? Number(text) : -1;
  let [result, done] = ["", 0];
  for (const { 0: piece, 1: given, 2: wide, 3: precise, 4: length, 5: code, index } of format.matchAll(TEXT_PIECE)) {
    result += format.slice(done, index);
    done = index + piece.length;
    if (piece === "%%") {
      result += "%";
      continue;
    }
    if (piece[0] !== "%") {
      const problem = `got a non-ASCII byte: 0x${bytesOfText(piece)[0].toString(16)}`;
      throw error("ValueError", `PyUnicode_FromFormatV() expects an ASCII-encoded format string, ${problem}`);
    }
    let [flags, width] = [given, amount(wide)];
    if (wide === "*" && width < 0) [flags, width] = [`${flags}-`, -width];
    const precision = precise === "*" ? Math.max(amount(precise), 0) : amount(precise);
    checkAllocation(Math.max(width, /[diuoxX]/.test(code) ? precision : 0));
    const text = convert({ flags, width, precision, length, code }, args);
    if (text === null) throw error("SystemError", `invalid format string: ${format.slice(index)}`);
    const padding = width > 0 ? " ".repeat(Math.max(width - [...text].length, 0)) : "";
    result += flags.includes("-") ? text + padding : padding + text;
  }
  return result + format.slice(done);
}

const BYTES_PIECE = /[^%]+|%\d*(?:\.(\d*))?[^%a-zA-Z]*(?:([lz](?=[du]))?([duixcsp%])|.*)/gs;

/** `PyBytes_FromFormat`, which ignores widths, and copies all that follows a conversion it does not know. */
export function formatBytes(template: unknown, values: readonly unknown[]): Uint8Array {
  const format = useString(template);
  const args = new Varargs(format, values);
  return joinBytes([...format.matchAll(BYTES_PIECE)].map(([piece, precision, length = "", code]) => {
    if (!code || code === "%") return bytesOfText(code ?? piece);
    if (code === "s") return useTerminated(args.next(), Number(precision) || Infinity);
    if (code === "p") return bytesOfText(pointerText(args.next()));
    if (code !== "c") return bytesOfText(integerText(args.next(), length, code));
    const byte = useNumber(args.next());
    if (byte >= 0 && byte <= 255) return Uint8Array.of(byte);
    throw error("OverflowError", "PyBytes_FromFormatV(): %c format expects an integer in range [0; 255]");
  }));
}
