import { crashFrom } from "../../runtime/core/errors/crash.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { Raised } from "../../runtime/core/errors/raise.ts";
import type { InterpreterState } from "../../runtime/core/state/interpreter.ts";
import { thread } from "../../runtime/core/state/thread.ts";
import { toPythonError } from "./python_error.ts";

/** Runs a host's request in an interpreter. The thread state is fresh before it and restored after, come what may. */
export function fromHost<T>(interpreter: InterpreterState, action: () => T): T {
  if (interpreter.ended) throw new InputError(`the ${interpreter.kind} interpreter has ended`);
  const { home, error, crash, site } = thread;
  thread.home = interpreter.home;
  thread.error = thread.crash = thread.site = null;
  try {
    return action();
  } catch (thrown) {
    throw forHost(thrown);
  } finally {
    thread.home = home && home.interpreter.home;
    thread.error = error;
    thread.crash = crash;
    thread.site = site;
  }
}

function forHost(thrown: unknown): unknown {
  if (thrown instanceof Raised) return toPythonError(thrown.exception);
  return thrown instanceof RangeError && /call stack/.test(thrown.message) ? crashFrom(thrown, thread.site) : thrown;
}
