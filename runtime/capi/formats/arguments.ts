// Matching a call's arguments with the units of a `PyArg_Parse*` format.
import { distance } from "fastest-levenshtein";
import { error, typeError } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import type { Obj } from "../../core/objects/object.ts";
import { use } from "../../core/use.ts";
import { type ArgumentFormat, outputCount } from "./argument_format.ts";
import { badUnit, convertUnit, Mismatch, Outputs } from "./argument_units.ts";

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function callee({ name }: ArgumentFormat, otherwise = "function"): string {
  return name === null ? otherwise : `${name}()`;
}

/** `position` counts from 1, and is null for the only argument of `PyArg_Parse`. */
function mismatchError(format: ArgumentFormat, { problem, path }: Mismatch, position: number | null): Raised {
  const [number, items] = position === null && path.length ? [path[0] + 1, path.slice(1)] : [position, path];
  const where = `argument${number === null ? "" : ` ${number}`}${items.map((index) => `, item ${index}`).join("")}`;
  const text = format.message ?? `${format.name === null ? "" : `${format.name}() `}${where} ${problem}`;
  return error(problem[0] === "(" ? "SystemError" : "TypeError", text);
}

function convert(format: ArgumentFormat, index: number, argument: Obj, outputs: Outputs, isOnly = false): void {
  try {
    convertUnit(use(argument), format.units[index], outputs);
  } catch (thrown) {
    throw thrown instanceof Mismatch ? mismatchError(format, thrown, isOnly ? null : index + 1) : thrown;
  }
}

function withOutputs(format: ArgumentFormat, values: readonly unknown[], parse: (outputs: Outputs) => void): void {
  const outputs = new Outputs(format.text, values);
  try {
    parse(outputs);
  } catch (thrown) {
    if (thrown instanceof Raised) outputs.cleanups.forEach((cleanup) => cleanup());
    throw thrown;
  }
}

/** `PyArg_Parse`. */
export function parseOne(argument: Obj | null, format: ArgumentFormat, values: readonly unknown[]): void {
  const { units, optional } = format;
  if (!units.length) {
    if (argument) throw typeError(`${callee(format)} takes no arguments`);
    return;
  }
  if (units.length > 1 || optional[0] === 0) throw error("SystemError", "old style getargs format uses new features");
  if (!argument) throw typeError(`${callee(format)} takes at least one argument`);
  withOutputs(format, values, (outputs) => convert(format, 0, argument, outputs, true));
}

/** `PyArg_ParseTuple`. */
export function parsePositional(args: readonly Obj[], format: ArgumentFormat, values: readonly unknown[]): void {
  const most = format.units.length;
  const least = format.optional.at(-1) ?? most;
  if (args.length < least || args.length > most) {
    const [bound, count] = args.length < least ? ["at least", least] : ["at most", most];
    const expected = `${least === most ? "exactly" : bound} ${plural(count, "argument")}`;
    throw typeError(format.message ?? `${callee(format)} takes ${expected} (${args.length} given)`);
  }
  withOutputs(format, values, (outputs) => {
    for (let index = 0; index < args.length; index++) {
      if (index === format.keywordOnly[0]) throw mismatchError(format, badUnit(), index + 1);
      convert(format, index, args[index], outputs);
    }
  });
}

/** What is wrong with a format and its names. CPython only notices once a call gets that far. */
function signatureProblem(format: ArgumentFormat, names: readonly string[], unnamed: number): string | null {
  const { units, optional, keywordOnly, text } = format;
  if (names.includes("", unnamed)) return "Empty keyword parameter name";
  if (optional.length > 1) return "Invalid format string (| specified twice)";
  if (keywordOnly.length > 1) return "Invalid format string ($ specified twice)";
  if (keywordOnly.length && optional.length && text.indexOf("$") < text.indexOf("|")) {
    return "Invalid format string ($ before |)";
  }
  if (keywordOnly[0] < unnamed) return "Empty parameter name after $";
  if (names.length > units.length) {
    return `More keyword list entries (${names.length}) than format specifiers (${units.length})`;
  }
  if (names.length === units.length || optional[0] === names.length || keywordOnly[0] === names.length) return null;
  const rest = text.slice(units[names.length].offset);
  return `more argument specifiers than keyword list entries (remaining format:'${rest}')`;
}

/** As in CPython, a change of case costs half as much as any other edit, and a third of the letters may differ. */
function suggestion(typed: string, names: readonly string[]): string {
  const cost = (name: string): number => distance(typed, name) + distance(typed.toLowerCase(), name.toLowerCase());
  const [nearest] = names.filter((name) => cost(name) <= (typed.length + name.length + 3) / 3)
    .sort((a, b) => cost(a) - cost(b));
  return nearest ? `. Did you mean '${nearest}'?` : "";
}

type KeywordEntries = ReadonlyMap<string | Obj, Obj>;

function unusedKeyword(
  format: ArgumentFormat,
  names: readonly string[],
  given: number,
  keywords: KeywordEntries,
): Raised {
  const twice = names.findIndex((name, index) => name && index < given && keywords.has(name));
  if (twice >= 0) {
    return typeError(`argument for ${callee(format)} given by name ('${names[twice]}') and position (${twice + 1})`);
  }
  const named = names.filter(Boolean);
  const key = [...keywords.keys()].find((each) => typeof each !== "string" || !named.includes(each));
  if (typeof key !== "string") return typeError("keywords must be strings");
  const problem = `got an unexpected keyword argument '${key}'${suggestion(key, named)}`;
  return typeError(`${callee(format, "this function")} ${problem}`);
}

/** `PyArg_ParseTupleAndKeywords`. An empty name is a positional-only parameter. */
export function parseWithKeywords(
  args: readonly Obj[],
  keywords: KeywordEntries | null,
  format: ArgumentFormat,
  names: readonly string[],
  values: readonly unknown[],
): void {
  let unnamed = 0;
  while (names[unnamed] === "") unnamed++;
  const problem = signatureProblem(format, names, unnamed);
  if (problem) throw error("SystemError", problem);

  const takes = (bound: string, count: number, noun = "positional argument", given = args.length): Raised =>
    typeError(`${callee(format)} takes ${bound} ${plural(count, noun)} (${given} given)`);
  const required = format.optional[0] ?? Infinity;
  const positional = format.keywordOnly[0] ?? names.length;
  let unused = keywords?.size ?? 0;
  if (args.length + unused > names.length) {
    throw takes("at most", names.length, args.length ? "argument" : "keyword argument", args.length + unused);
  }
  withOutputs(format, values, (outputs) => {
    names.forEach((name, index) => {
      if (index === positional && args.length > index) {
        if (!index) throw typeError(`${callee(format)} takes no positional arguments`);
        throw takes(format.optional.length ? "at most" : "exactly", index);
      }
      const argument = index < args.length ? args[index] : name && keywords?.get(name);
      if (index < args.length || argument) {
        if (index >= args.length) unused--;
        return convert(format, index, argument as Obj, outputs);
      }
      if (index >= required) return outputs.skip(outputCount(format.units[index]));
      if (name) throw typeError(`${callee(format)} missing required argument '${name}' (pos ${index + 1})`);
      const least = Math.min(unnamed, required);
      throw takes(least < positional ? "at least" : "exactly", least);
    });
    if (unused) throw unusedKeyword(format, names, args.length, keywords!);
  });
}
