// Names, strings and comments in generated source. Whatever a binary holds stays text in them.

/** What could hide or reorder code in an editor, or act on a terminal. */
const INVISIBLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

export function scriptString(text: string): string {
  const units = (character: string): string =>
    character.split("").map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`).join("");
  return JSON.stringify(text).replace(INVISIBLE, units);
}

/** A literal for each line, with `indent` between them. */
export function cString(text: string, indent = "\n        "): string {
  // An octal escape has three digits at most, where a hexadecimal one would swallow what follows.
  const octal = (character: string): string =>
    Array.from(new TextEncoder().encode(character), (byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  return text.split(/(?<=\n)(?!\n)/).map((line) => {
    const escaped = line.replace(/["\\]|(?<=\?)\?/g, "\\$&").replaceAll("\n", "\\n").replace(INVISIBLE, octal);
    return `"${escaped}"`;
  }).join(indent);
}

/** A name as a comment can hold it, in either language. */
export function mention(name: string): string {
  if (/^[\p{L}\p{N}_][\p{L}\p{N}_.:+-]*$/u.test(name)) return name;
  return scriptString(name).replace(/[*?@#]/g, (sign) => `\\x${sign.charCodeAt(0).toString(16)}`);
}

export function listed(names: readonly string[], most = Infinity): string {
  const shown = [...new Set(names)];
  const parts = shown.length > most ? [...shown.slice(0, most), `${shown.length - most} more`] : shown;
  return parts.length > 1 ? `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}` : parts.join("");
}

/** Breaks a paragraph into lines that start with `first`, and then with `later`. */
export function paragraph(text: string, first: string, later: string, width: number): string[] {
  const lines = [first];
  for (const word of text.split(" ")) {
    const last = lines.at(-1)!;
    if (last === first) lines[0] += word;
    else if (last.length + word.length < width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(later + word);
  }
  return lines;
}

export function lastPart(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

export function baseName(file: string): string {
  return file.split(/[\\/]/).at(-1)!;
}

/** Gives out identifiers, each once. */
export class Identifiers {
  readonly #taken: Set<string>;

  constructor(reserved: string) {
    this.#taken = new Set(reserved.trim().split(/\s+/));
  }

  has(name: string): boolean {
    return this.#taken.has(name);
  }

  take(wanted: string): string {
    const stem = wanted.replace(/\W+/g, "_").replace(/^(?=\d|$)/, "_").slice(0, 200);
    let name = stem;
    for (let count = 2; this.#taken.has(name); count++) name = `${stem}_${count}`;
    this.#taken.add(name);
    return name;
  }
}
