// `str % values`.
import { error, isRaised, typeError, worded } from "../../core/errors/raise.ts";
import { hold } from "../../core/lifetime/counts.ts";
import { checkAllocation } from "../../core/memory/memory.ts";
import type { Obj } from "../../core/objects/object.ts";
import { IntObj, str, StrObj, TupleObj } from "../../core/objects/values.ts";
import { asDouble, asIndex, asSize, intFromSlot } from "../protocols/convert.ts";
import { getItem } from "../protocols/items.ts";
import { digitsOf, floatText, padded, signed, type Specifier } from "../protocols/number_text.ts";
import { escapeCharacter, quote, repr, strObject } from "../protocols/text.ts";
import { filled } from "./sequences.ts";

/** A value, and how a message names it. */
interface Argument {
  readonly value: Obj;
  readonly label: string;
}

function unsuitable({ value, label }: Argument, needs: string, given = value.type.tp_name): unknown {
  return typeError(`${label}: ${needs}, not ${given}`);
}

/** Runs a conversion, and words its `TypeError` anew. */
function requiring<T>(argument: Argument, needs: string, convert: (value: Obj) => T): T {
  try {
    return convert(argument.value);
  } catch (thrown) {
    throw isRaised(thrown, "TypeError") ? unsuitable(argument, needs) : thrown;
  }
}

function integerText(argument: Argument, specifier: Specifier): string {
  const { code, flags } = specifier;
  const isDecimal = "diu".includes(code);
  const { value } = requiring(argument, `%${code} requires ${isDecimal ? "a real number" : "an integer"}`, (given) => {
    const truncate = isDecimal && !(given instanceof IntObj) && given.type.slots.nb_int;
    return truncate ? intFromSlot(given, "__int__", truncate(given)) : asIndex(given);
  });
  return signed(value < 0, flags.includes("#") && !isDecimal ? `0${code}` : "", digitsOf(value, specifier), specifier);
}

function characterText(argument: Argument): string {
  const [{ value, label }, needs] = [argument, "%c requires an integer or a unicode character"];
  if (value instanceof StrObj) {
    const { length } = [...value.value];
    if (length !== 1) throw unsuitable(argument, needs, `a string of length ${length}`);
    return value.value;
  }
  const code = requiring(argument, needs, (given) => asSize(given, null));
  if (code < 0 || code > 0x10ffff) throw error("OverflowError", `${label}: %c argument not in range(0x110000)`);
  return String.fromCodePoint(code);
}

/** Null for a conversion that does not exist. */
function convert(argument: Argument, specifier: Specifier): string | null {
  const { code, precision } = specifier;
  if (/[diuoxX]/.test(code)) return integerText(argument, specifier);
  if (/[efg]/i.test(code)) {
    return floatText(requiring(argument, `%${code} requires a real number`, asDouble), specifier);
  }
  if (code === "c") return padded(characterText(argument), specifier);
  if (!/[sra]/.test(code)) return null;
  const full = code === "s" ? strObject(argument.value).value : repr(argument.value);
  const text = code === "a" ? full.replace(/\P{ASCII}/gu, escapeCharacter) : full;
  return padded(precision < 0 ? text : [...text].slice(0, precision).join(""), specifier);
}

function unknownCode(code: string, start: number, position: number): string {
  if (/[a-z]/i.test(code)) return `unsupported format %${code} at position ${start}`;
  const number = `U+${code.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}`;
  const shown = /[ -~]/.test(code) ? quote(code) : /[\p{C}\p{Z}]/u.test(code) ? number : `'${code}' (${number})`;
  return `stray % at position ${start} or unexpected format character ${shown} at position ${position}`;
}

const SPECIFIER = /([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/suy;

class Formatter {
  readonly #items: readonly Obj[];
  readonly #isMapping: boolean;
  #taken = 0;
  #hasUsedKey = false;
  /** How far the format has been read. */
  #index = 0;

  constructor(readonly format: string, readonly values: Obj) {
    this.#items = values instanceof TupleObj ? filled(values) : [values];
    this.#isMapping = Boolean(values.type.slots.mp_subscript) &&
      !(values instanceof TupleObj || values instanceof StrObj);
  }

  run(): string {
    const { format } = this;
    let result = "";
    for (let start; (start = format.indexOf("%", this.#index)) >= 0;) {
      result += format.slice(this.#index, start);
      const isLiteral = format[start + 1] === "%";
      this.#index = start + (isLiteral ? 2 : 1);
      result += isLiteral ? "%" : this.#conversion(start);
    }
    if (this.#taken === this.#items.length || this.#isMapping) return result + format.slice(this.#index);
    throw worded("unused-format-arguments", { required: this.#taken, given: this.#items.length });
  }

  #position(index: number): number {
    return [...this.format.slice(0, index)].length;
  }

  #malformed(problem: string, start: number): unknown {
    return error("ValueError", `${problem} at position ${this.#position(start)}`);
  }

  #next(): Argument {
    const value = this.#items[this.#taken++];
    if (!value) throw typeError(`not enough arguments for format string (got ${this.#items.length})`);
    return { value, label: this.values instanceof TupleObj ? `format argument ${this.#taken}` : "format argument" };
  }

  #byKey(start: number): Argument {
    if (!this.#isMapping) throw typeError(`format requires a mapping, not ${this.values.type.tp_name}`);
    let depth = 0;
    do {
      const character = this.format[this.#index++];
      if (!character) throw this.#malformed("stray % or incomplete format key", start);
      depth += Number(character === "(") - Number(character === ")");
    } while (depth);
    const key = this.format.slice(start + 2, this.#index - 1);
    this.#hasUsedKey = true;
    return { value: hold(getItem(this.values, str(key))), label: `format argument ${quote(key)}` };
  }

  #amount(text: string): number {
    if (text !== "*") return Number(text);
    const argument = this.#next();
    if (argument.value instanceof IntObj) return Number(argument.value.value);
    throw unsuitable(argument, "* requires int");
  }

  #conversion(start: number): string {
    const keyed = this.format[this.#index] === "(" ? this.#byKey(start) : null;
    if (!keyed && this.#hasUsedKey) throw this.#malformed("format requires a parenthesised mapping key", start);
    SPECIFIER.lastIndex = this.#index;
    const [whole, flags, wide, precise, code] = SPECIFIER.exec(this.format)!;
    this.#index += whole.length;
    if (keyed && [wide, precise].includes("*")) {
      throw this.#malformed("* cannot be used with a parenthesised mapping key", start);
    }
    const width = this.#amount(wide);
    const precision = precise === undefined ? -1 : Math.max(this.#amount(precise), 0);
    if (!code) throw this.#malformed("stray %", start);
    checkAllocation(Math.max(Math.abs(width), /[sra]/.test(code) ? 0 : precision));
    const specifier = { flags: width < 0 ? `${flags}-` : flags, width: Math.abs(width), precision, code };
    const text = convert(keyed ?? this.#next(), specifier);
    if (text !== null) return text;
    throw error("ValueError", unknownCode(code, this.#position(start), this.#position(this.#index) - 1));
  }
}

export function percentFormat(format: string, values: Obj): StrObj {
  return str(new Formatter(format, values).run());
}
