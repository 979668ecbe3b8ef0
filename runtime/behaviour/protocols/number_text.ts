// The numeric conversions that C's `printf` and Python's `%` share.

/** One conversion, as in `%-8.3f`. */
export interface Specifier {
  readonly flags: string;
  readonly width: number;
  /** Negative where there is none. */
  readonly precision: number;
  readonly code: string;
}

/** A double times a power of ten, rounded half to even. `toFixed` rounds a tie up, and gives out at 1e21. */
function scaledDigits(value: number, power: number): string {
  let [whole, denominator] = [value, 1n];
  for (; !Number.isInteger(whole); whole *= 2) denominator *= 2n;
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(power, 0));
  denominator *= 10n ** BigInt(Math.max(-power, 0));
  const [quotient, twiceRest] = [numerator / denominator, numerator % denominator * 2n];
  return String(quotient + BigInt(twiceRest > denominator || twiceRest === denominator && quotient % 2n === 1n));
}

/** No double has a digit other than 0 this far behind the point. */
const MOST_PLACES = 1100;

function fixed(value: number, places: number): string {
  const exact = Math.min(places, MOST_PLACES);
  const digits = scaledDigits(value, exact).padStart(exact + 1, "0");
  return `${digits.slice(0, digits.length - exact)}.${digits.slice(digits.length - exact).padEnd(places, "0")}`;
}

function scientific(value: number, places: number): [text: string, exponent: number] {
  const exact = Math.min(places, MOST_PLACES);
  let exponent = Number(value.toExponential(100).split("e")[1]);
  let digits = scaledDigits(value, exact - exponent);
  if (digits.length > exact + 1) digits = scaledDigits(value, exact - ++exponent);
  const suffix = `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  return [`${digits[0]}.${digits.slice(1).padEnd(places, "0")}${suffix}`, exponent];
}

function magnitudeText(value: number, { flags, precision, code }: Specifier): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : "inf";
  const [places, keepsPoint] = [precision < 0 ? 6 : precision, flags.includes("#")];
  let text: string;
  if (/g/i.test(code)) {
    const last = Math.max(places - 1, 0);
    const [long, exponent] = scientific(value, last);
    text = exponent < -4 || exponent > last ? long : fixed(value, last - exponent);
    if (!keepsPoint) text = text.replace(/(\.\d*?)0*(e|$)/, "$1$2");
  } else text = /f/i.test(code) ? fixed(value, places) : scientific(value, places)[0];
  return keepsPoint ? text : text.replace(/\.(?!\d)/, "");
}

export function padded(text: string, { flags, width }: Specifier, length = [...text].length): string {
  const padding = " ".repeat(Math.max(width - length, 0));
  return flags.includes("-") ? text + padding : padding + text;
}

/** Puts the sign and a prefix such as `0x` before the digits, and fills the width. */
export function signed(isNegative: boolean, prefix: string, digits: string, specifier: Specifier): string {
  const { flags, width, code } = specifier;
  const start = (isNegative ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "") + prefix;
  const text = start + digits.padStart(flags.includes("0") && !flags.includes("-") ? width - start.length : 0, "0");
  return padded(/[A-Z]/.test(code) ? text.toUpperCase() : text, specifier);
}

/** `%e`, `%f` and `%g`. */
export function floatText(value: number, specifier: Specifier): string {
  return signed(value < 0 || Object.is(value, -0), "", magnitudeText(Math.abs(value), specifier), specifier);
}

/** The digits of `%d`, `%o` and `%x`, without a sign. */
export function digitsOf(value: number | bigint, { precision, code }: Specifier): string {
  return value.toString(code === "o" ? 8 : /x/i.test(code) ? 16 : 10).replace("-", "").padStart(precision, "0");
}
