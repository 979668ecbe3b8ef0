import { crashFrom } from "../../runtime/core/errors/crash.ts";
import { Raised } from "../../runtime/core/errors/raised.ts";
import { releaseSince } from "../../runtime/core/lifetime/counts.ts";
import type { InterpreterState } from "../../runtime/core/state/interpreter.ts";
import { temporaries, thread } from "../../runtime/core/state/thread.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { type PythonError, toPythonError } from "./python_error.ts";

/** Runs a host's request in an interpreter. The thread state is fresh before it and restored after, come what may. */
export function fromHost<T>(interpreter: InterpreterState, action: () => T): T {
  if (interpreter.ended) throw new InputError(`the ${interpreter.kind} interpreter has ended`);
  const { home, error, crash, site, dying } = thread;
  const mark = temporaries.length;
  thread.home = interpreter.home;
  thread.error =
    thread.crash =
    thread.site =
    thread.dying =
      null;
  if (!home) {
    thread.requests++;
    thread.locks = 0;
    thread.isDetached = false;
  }
  try {
    return finishing(interpreter, mark, !home, action);
  } catch (thrown) {
    throw thrown instanceof RangeError && /call stack/.test(thrown.message) ? crashFrom(thrown, thread.site) : thrown;
  } finally {
    // What a crash has cut short is left as it is: releasing it would run more of the code that crashed.
    if (temporaries.length > mark) temporaries.length = mark;
    thread.home = home;
    thread.error = error;
    thread.crash = crash;
    thread.site = site;
    thread.dying = dying;
  }
}

/** Frees what the request made and nothing took, whether it succeeds or raises. */
function finishing<T>({ process }: InterpreterState, mark: number, isOutermost: boolean, action: () => T): T {
  let result: T | undefined;
  let failure: PythonError | undefined;
  try {
    result = action();
  } catch (thrown) {
    if (!(thrown instanceof Raised)) throw thrown;
    failure = toPythonError(thrown.exception);
  }
  releaseSince(mark);
  if (isOutermost && process.checks.length) process.runChecks();
  if (failure) throw failure;
  return result as T;
}
