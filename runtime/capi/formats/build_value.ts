// The format of `Py_BuildValue`.
import { dictSet } from "../../behaviour/protocols/dict.ts";
import { error, notEmulated } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { enter, objectResult } from "../../core/gate.ts";
import { takeOver } from "../../core/lifetime/ownership.ts";
import type { ExceptionObj } from "../../core/objects/exception.ts";
import type { Obj } from "../../core/objects/object.ts";
import {
  bool,
  BytesObj,
  DictObj,
  FloatObj,
  int,
  ListObj,
  None,
  str,
  tuple,
  TupleObj,
} from "../../core/objects/values.ts";
import { useNumber, useOptional, useString } from "../../core/use.ts";
import { cast, type CInteger, useDouble } from "./c_integers.ts";
import { character, decode, useBytes, useTerminated, useText } from "./c_strings.ts";
import { Varargs } from "./varargs.ts";

/** C widens anything smaller than an `int` when it passes it. */
const INTEGERS: Record<string, CInteger> = {
  b: "int",
  B: "int",
  h: "int",
  i: "int",
  H: "unsigned int",
  I: "unsigned int",
  l: "long",
  k: "unsigned long",
  L: "long long",
  K: "unsigned long long",
  n: "ssize_t",
};
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

class Builder {
  #position = 0;
  /** The first failure. Building goes on after it, so that every `N` is still stolen. */
  failure: Raised | null = null;

  constructor(readonly format: string, readonly args: Varargs, readonly pending: ExceptionObj | null) {}

  /** The values up to `closer`, which is undefined for the end of the format. */
  items(closer?: string): Obj[] {
    const items: Obj[] = [];
    for (let code; (code = this.format[this.#position++]) !== closer;) {
      if (code === undefined || ")]}".includes(code)) {
        // CPython never looks past a lone value.
        if (!closer && items.length < 2) break;
        this.failure ??= error("SystemError", `${closer ? "unmatched" : "Unmatched"} paren in format`);
        break;
      }
      if (" \t,:".includes(code)) continue;
      try {
        items.push(this.#value(code));
      } catch (thrown) {
        if (!(thrown instanceof Raised)) throw thrown;
        this.failure ??= thrown;
      }
    }
    return items;
  }

  #accept(suffix: string): boolean {
    if (this.format[this.#position] !== suffix) return false;
    this.#position++;
    return true;
  }

  #value(code: string): Obj {
    const { args } = this;
    if (code in INTEGERS) return int(cast(args.next(), INTEGERS[code]));
    if (code in CLOSERS) return this.#container(code, this.items(CLOSERS[code]));
    if ("ONS".includes(code)) return this.#object(code);
    if ("szUyu".includes(code)) return this.#string(code);
    if (code === "d" || code === "f") return new FloatObj(useDouble(args.next()));
    if (code === "p") return bool(useNumber(args.next()));
    if (code === "c") return new BytesObj(Uint8Array.of(useNumber(args.next())));
    if (code === "C") return str(character(useNumber(args.next())));
    if (code !== "D") throw error("SystemError", "bad format char passed to Py_BuildValue");
    args.next();
    throw notEmulated("complex numbers");
  }

  #container(opener: string, items: Obj[]): Obj {
    if (this.failure) return None;
    if (opener !== "{") return opener === "(" ? tuple(items) : new ListObj(items);
    if (items.length % 2) throw error("SystemError", "Bad dict format");
    const dict = new DictObj();
    for (let index = 0; index < items.length; index += 2) dictSet(dict, items[index], items[index + 1]);
    return dict;
  }

  #object(code: string): Obj {
    const given = this.args.next();
    if (this.#accept("&")) return objectResult(given, enter(given, this.args.next()));
    const object = useOptional(given);
    if (object) return code === "N" ? takeOver(object) : object;
    throw this.pending ? new Raised(this.pending) : error("SystemError", "NULL object passed to Py_BuildValue");
  }

  #string(code: string): Obj {
    const data = this.args.next();
    const size = this.#accept("#") ? useNumber(this.args.next()) : -1;
    if (data === null) return None;
    if (code === "y") return new BytesObj((size < 0 ? useTerminated(data) : useBytes(data, size)).slice());
    if (code === "u") return str([...useString(data)].slice(0, size < 0 ? undefined : size).join(""));
    return str(size < 0 ? useText(data) : decode(useBytes(data, size), "utf-8"));
  }
}

function buildAll(template: unknown, values: readonly unknown[], pending: ExceptionObj | null): Obj[] {
  const format = useString(template);
  const builder = new Builder(format, new Varargs(format, values), pending);
  const items = builder.items();
  if (builder.failure) throw builder.failure;
  return items;
}

/** `pending` is the exception that was set at the call, which a NULL object passes on. */
export function buildValue(format: unknown, values: readonly unknown[], pending: ExceptionObj | null): Obj {
  const items = buildAll(format, values, pending);
  return items.length > 1 ? tuple(items) : items[0] ?? None;
}

/** The arguments of a call. A lone tuple stands for its items. */
export function buildArguments(
  format: unknown,
  values: readonly unknown[],
  pending: ExceptionObj | null,
): readonly Obj[] {
  const items = format === null ? [] : buildAll(format, values, pending);
  return items.length === 1 && items[0] instanceof TupleObj ? items[0].items : items;
}
