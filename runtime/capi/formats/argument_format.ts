// The grammar of a `PyArg_Parse*` format.
import { error } from "../../core/errors/raise.ts";
import { useString } from "../../core/use.ts";

export interface Unit {
  /** Such as `i`, `s#` or `O!`; `(` for a group. */
  readonly code: string;
  readonly items: readonly Unit[];
  /** Where it starts in the format. */
  readonly offset: number;
}

export interface ArgumentFormat {
  readonly text: string;
  readonly units: readonly Unit[];
  /** How many units come before each `|`, and before each `$`. */
  readonly optional: readonly number[];
  readonly keywordOnly: readonly number[];
  /** What follows `:`. */
  readonly name: string | null;
  /** What follows `;`. */
  readonly message: string | null;
}

function compile(text: string): ArgumentFormat {
  const [, body, separator, rest] = /^([^:;]*)(.?)(.*)$/s.exec(text)!;
  const open: Unit[][] = [[]];
  const marks: Record<string, number[]> = { "|": [], "$": [] };
  const bad = () => error("SystemError", `bad format string: ${text}`);
  for (const { 0: code, index: offset } of body.matchAll(/[szy][#*]|w\*|O[!&]|e[st]#?|./gs)) {
    if (code in marks && open.length === 1) marks[code].push(open[0].length);
    else if (code === ")" && open.length > 1) open.pop();
    else if (/^[a-z(]/i.test(code)) {
      const items: Unit[] = [];
      open.at(-1)!.push({ code, items, offset });
      if (code === "(" && open.push(items) > 30) throw bad();
    } else throw bad();
  }
  if (open.length > 1) throw bad();
  const [name, message] = [separator === ":" ? rest : null, separator === ";" ? rest : null];
  return { text, units: open[0], optional: marks["|"], keywordOnly: marks["$"], name, message };
}

const compiled = new Map<unknown, ArgumentFormat>();

export function useArgumentFormat(text: unknown): ArgumentFormat {
  let format = compiled.get(text);
  if (format) return format;
  // Formats are nearly always literals; this bounds the cache where they are not.
  if (compiled.size > 4096) compiled.clear();
  compiled.set(text, format = compile(useString(text)));
  return format;
}

/** How many C arguments go with a unit. */
export function outputCount({ code, items }: Unit): number {
  if (code === "(") return items.reduce((sum, item) => sum + outputCount(item), 0);
  return 1 + Number(code[0] === "e") + Number(/[#!&]$/.test(code));
}

/** Whether what a unit stores lives only as long as the argument does. */
export function borrows({ code, items }: Unit): boolean {
  return /^([szy]#?|[SUY]|O!?)$/.test(code) || items.some(borrows);
}
