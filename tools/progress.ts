import process from "node:process";
import { isTerminal } from "./terminal.ts";

/** Counts finished jobs on standard error: in place on a terminal, and a line at each tenth elsewhere. */
export function progress(total: number, noun: string): () => void {
  const inPlace = isTerminal(2);
  const interval = Math.max(Math.ceil(total / 10), 20);
  let done = 0;
  return () => {
    const text = `${++done} of ${total} ${noun}`;
    if (inPlace) process.stderr.write(done < total ? `\r${text}` : `\r${" ".repeat(text.length)}\r`);
    else if (done % interval === 0) process.stderr.write(`${text}\n`);
  };
}
