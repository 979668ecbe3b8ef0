// Text for people, whether a terminal or a page shows it.
import { sep } from "node:path";
import process from "node:process";
import type { SourceLocation } from "../mod.ts";

export type Style = "red" | "green" | "yellow" | "cyan" | "dim" | "bold";
export type Part = string | readonly [Style, string];

/** Control characters but newline and tab, and those that reorder text. */
const UNSAFE = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function escaped(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** For names and the like, where a line break would pass for another line of slotlab's own. */
export function oneLine(text: string): string {
  return escaped(text).replace(/[\n\t]/g, escapeCharacter);
}

/** Shortens the paths that lie under the current folder. */
export function shortPaths(text: string): string {
  const folder = process.cwd();
  return folder.endsWith(sep) ? text : text.replaceAll(folder + sep, "");
}

export function place({ file, line, column }: SourceLocation): string {
  return `${shortPaths(file)}:${line}:${column}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
