// All output goes through here, so that an extension's names and docstrings can never act as terminal commands.
import { sep } from "node:path";
import process from "node:process";
import { styleText } from "node:util";
import { lazily } from "../importer/files.ts";
import type { SourceLocation } from "../mod.ts";

export type Style = "red" | "green" | "yellow" | "cyan" | "dim" | "bold";
export type Part = string | readonly [Style, string];

/** Control characters but newline and tab, and those that reorder text. */
const UNSAFE = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

function escaped(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** For names and the like, where a line break would pass for another line of slotlab's own. */
export function oneLine(text: string): string {
  return escaped(text).replace(/[\n\t]/g, escapeCharacter);
}

export function isTerminal(descriptor: 1 | 2): boolean {
  return lazily<typeof import("node:tty")>("node:tty").isatty(descriptor);
}

function render(parts: readonly Part[], descriptor: 1 | 2): string {
  return parts.map((part) => {
    if (typeof part === "string") return escaped(part);
    const inColour = !process.env.NO_COLOR && process.env.TERM !== "dumb" && isTerminal(descriptor);
    return inColour ? styleText(part[0], escaped(part[1]), { validateStream: false }) : escaped(part[1]);
  }).join("");
}

const { log } = console;

/** Sends what extensions print to standard error, where it cannot spoil output that a program reads. */
export function reserveStandardOutput(): void {
  console.log = console.info = console.debug = console.error;
}

/** Prints a line of results. */
export function line(...parts: readonly Part[]): void {
  log("%s", render(parts, 1));
}

/** Prints a line on standard error. */
export function warnLine(...parts: readonly Part[]): void {
  console.error("%s", render(parts, 2));
}

export function printJson(value: unknown): void {
  line(JSON.stringify(value, null, 2));
}

/** Shortens the paths that lie under the current folder. */
export function shortPaths(text: string): string {
  const folder = process.cwd();
  return folder.endsWith(sep) ? text : text.replaceAll(folder + sep, "");
}

export function place({ file, line, column }: SourceLocation): string {
  return `${shortPaths(file)}:${line}:${column}`;
}

/** Breaks text at spaces, so that each line fits `width` columns. */
export function wrap(text: string, width: number): string[] {
  const lines = [""];
  for (const word of text.split(/\s+/)) {
    const last = lines.at(-1)!;
    if (last && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last ? `${last} ${word}` : word;
  }
  return lines.flatMap((each) => each.match(new RegExp(`.{1,${width}}`, "gu")) ?? [""]);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export const WIDTH = 100;
