// All output goes through here, so that an extension's names and docstrings can never act as terminal commands.
import process from "node:process";
import { styleText } from "node:util";
import { lazily } from "../importer/files.ts";
import { escaped, oneLine, type Part, shortPaths } from "./words.ts";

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

/** Only on a terminal, where the last results would otherwise pass for the next. */
export function clearScreen(): void {
  if (process.env.TERM !== "dumb" && isTerminal(1)) log("\x1b[H\x1b[2J");
}

/** Prints a line of results. */
export function line(...parts: readonly Part[]): void {
  log("%s", render(parts, 1));
}

/** Prints a line on standard error. */
export function warnLine(...parts: readonly Part[]): void {
  console.error("%s", render(parts, 2));
}

export function warn(text: string): void {
  warnLine(["yellow", "warning: "], oneLine(shortPaths(text)));
}

export function printJson(value: unknown): void {
  line(JSON.stringify(value, null, 2));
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

export const WIDTH = 100;
