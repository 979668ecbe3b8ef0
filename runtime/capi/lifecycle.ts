// The end of Python.

import { enter } from "../core/gate.ts";
import { currentProcess } from "../core/state/thread.ts";

const MOST_AT_EXIT = 32;

/** Has a function run once Python has ended, when it may no longer use the C API. Gives -1 past 32 of them. */
export function Py_AtExit(code: () => void): number {
  const { atExit } = currentProcess();
  if (atExit.length === MOST_AT_EXIT) return -1;
  atExit.push(() => void enter(code));
  return 0;
}
