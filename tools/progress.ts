import process from "node:process";
import { isTerminal } from "./terminal.ts";

/** Shows a count in place, and wipes it at the end. Standard error must be a terminal. */
export function showCount(done: number, total: number, noun: string): void {
  const text = `${done} of ${total} ${noun}`;
  process.stderr.write(done < total ? `\r${text}` : `\r${" ".repeat(text.length)}\r`);
}

/** Counts finished jobs on standard error: in place on a terminal, and a line at each tenth elsewhere. */
export function progress(total: number, noun: string): () => void {
  const inPlace = isTerminal(2);
  const interval = Math.max(Math.ceil(total / 10), 20);
  let done = 0;
  return () => {
    done++;
    if (inPlace) showCount(done, total, noun);
    else if (done % interval === 0) process.stderr.write(`${done} of ${total} ${noun}\n`);
  };
}
