// The C library's `printf`.
import { digitsOf, floatText, padded, signed, type Specifier } from "../../behaviour/protocols/number_text.ts";
import { crash } from "../../core/errors/crash.ts";
import { LIMITS } from "../../facts/limits.ts";
import { useNumber, useString } from "../../core/use.ts";
import { cast, type CInteger, useDouble } from "./c_integers.ts";
import { bytesOfText, joinBytes, useTerminated } from "./c_strings.ts";
import { LENGTHS, pointerText } from "./printf.ts";
import { Varargs } from "./varargs.ts";

const NARROW_LENGTHS: Record<string, [CInteger, CInteger]> = {
  h: ["short", "unsigned short"],
  hh: ["char", "unsigned char"],
};

function integerText(given: unknown, length: string, specifier: Specifier): string {
  const { flags, precision, code } = specifier;
  const isSigned = "di".includes(code);
  const value = cast(given, (NARROW_LENGTHS[length] ?? LENGTHS[length])[isSigned ? 0 : 1]);
  let digits = !value && !precision ? "" : digitsOf(value, specifier);
  if (flags.includes("#") && code === "o" && digits[0] !== "0") digits = `0${digits}`;
  const prefix = flags.includes("#") && /x/i.test(code) && value ? "0x" : "";
  const ignored = (precision < 0 ? "" : "0") + (isSigned ? "" : "+ ");
  const heeded = [...flags].filter((flag) => !ignored.includes(flag)).join("");
  return signed(value < 0, prefix, digits, { ...specifier, flags: heeded });
}

function convert(value: unknown, length: string, specifier: Specifier): Uint8Array {
  const { flags, precision, code } = specifier;
  if (/[diuoxX]/.test(code)) return bytesOfText(integerText(value, length, specifier));
  if (/[efg]/i.test(code)) {
    const number = useDouble(value);
    return bytesOfText(
      floatText(number, Number.isFinite(number) ? specifier : { ...specifier, flags: flags.replaceAll("0", "") }),
    );
  }
  if (code === "p") return bytesOfText(padded(pointerText(value).replace("0x(", "("), specifier));
  const bytes = code === "c"
    ? Uint8Array.of(useNumber(value))
    : useTerminated(value, precision < 0 ? Infinity : precision);
  const padding = bytesOfText(padded("", specifier, bytes.length));
  return joinBytes(flags.includes("-") ? [bytes, padding] : [padding, bytes]);
}

const PIECE = /[^%]+|%%|%([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|[hlztj]|)([diuoxXeEfFgGcsp]?)/g;

export function formatC(template: unknown, values: readonly unknown[]): Uint8Array {
  const format = useString(template);
  const args = new Varargs(format, values);
  const amount = (text: string): number => text === "*" ? useNumber(args.next()) : Number(text);
  return joinBytes(
    [...format.matchAll(PIECE)].map(({ 0: piece, 1: flags, 2: wide, 3: precise, 4: length, 5: code, index }) => {
      if (code === undefined) return bytesOfText(piece === "%%" ? "%" : piece);
      const [width, precision] = [amount(wide), precise === undefined ? -1 : amount(precise)];
      if (!code || Math.max(Math.abs(width), code === "s" ? 0 : precision) > LIMITS.allocation / 2) {
        throw crash("bad-argument", `printf cannot convert ${JSON.stringify(format.slice(index))}`);
      }
      return convert(args.next(), length, {
        flags: width < 0 ? `${flags}-` : flags,
        width: Math.abs(width),
        precision,
        code,
      });
    }),
  );
}
