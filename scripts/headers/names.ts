// What one build's headers give to an extension.
import type { Compiler } from "./compiler.ts";

/** `m` is a macro, `d` anything else that is declared, and `x` a macro that needs something which is not. */
export type Kind = "m" | "d" | "x";

export interface Names {
  /** `sizeof(T)` stands for a struct that is not opaque. */
  readonly kinds: Map<string, Kind>;
  /** The C API's names in each macro's expansion. */
  readonly expansions: Map<string, string[]>;
}

export const STRUCTS = [
  "PyObject",
  "PyVarObject",
  "PyTypeObject",
  "PyModuleDef",
  "PyThreadState",
  "PyInterpreterState",
  "Py_buffer",
];

/** The public names, those of structmember.h, and the private ones that 3.12 documents. */
export const PUBLIC = /^(Py|PY|METH_|T_[A-Z_]+$|READONLY$|(READ_)?RESTRICTED$|_PyObject_(Visit|Clear)ManagedDict$)/;
const INCLUDE_GUARD = /_H_?$/;
const ARGUMENT = "argument";

function wordsOf(code: string): string[] {
  return code.replace(/"(\\.|[^"\\])*"/g, "").match(/(?:->\s*)?\b[A-Za-z_]\w*/g) ?? [];
}

async function expand(compiler: Compiler, macros: [string, number | null][]): Promise<Map<string, string[]>> {
  const uses = macros.map(([name, count]) => `@@ ${name}${count === null ? "" : `(${Array(count).fill(ARGUMENT)})`}`);
  const texts = (await compiler.preprocess(uses.join("\n"))).split("@@").slice(1);
  return new Map(macros.map(([name], index) => [name, wordsOf(texts[index].replace(/^\s*#.*/gm, ""))]));
}

/** `others` are names to look for although they have no prefix of Python's. */
export async function readNames(compiler: Compiler, others: ReadonlySet<string>): Promise<Names> {
  const isWanted = (name: string): boolean => PUBLIC.test(name) && !INCLUDE_GUARD.test(name) || others.has(name);
  const words = new Set(wordsOf(await compiler.preprocess()));
  const declared = await compiler.accepted(
    new Map([
      // `__typeof__` takes a type, a function, a variable and a constant alike.
      ...[...words].filter(isWanted).map((name) => [name, `__typeof__(${name}) *p`] as const),
      ...STRUCTS.map((name) => [`sizeof(${name})`, `(void)sizeof(${name})`] as const),
    ]),
  );
  const kinds = new Map<string, Kind>([...declared].map((name) => [name, "d"]));
  const macros = await compiler.macros();
  const expansions = await expand(compiler, [...macros].filter(([name]) => isWanted(name)));
  const known = new Set([...words, ...macros.keys(), ARGUMENT]);
  const isMissing = (word: string): boolean =>
    word.startsWith("->") ? !known.has(word.slice(2).trim()) : /^_?Py[A-Z_]/.test(word) && !known.has(word);
  for (const [name, needed] of expansions) {
    kinds.set(name, needed.some(isMissing) ? "x" : "m");
    expansions.set(name, [...new Set(needed.filter((word) => word !== name && declared.has(word)))]);
  }
  return { kinds, expansions };
}
