// C's error indicator, which holds a reference to its exception.
import { put, releaseSince } from "../lifetime/counts.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import { temporaries, thread } from "../state/thread.ts";
import { writeUnraisable } from "./findings.ts";
import { Raised } from "./raised.ts";

/** Clears the indicator, and gives its exception as a temporary. */
export function takeError(): ExceptionObj | null {
  const { error } = thread;
  thread.error = null;
  if (error) temporaries.push(error);
  return error;
}

export function setError(exception: ExceptionObj | null): void {
  if (exception) exception.site ??= thread.site;
  put(thread, "error", exception);
}

/** Runs code whose exception has nowhere to go. */
export function unraisable(action: () => void): void {
  const [{ error }, mark] = [thread, temporaries.length];
  thread.error = null;
  try {
    action();
  } catch (thrown) {
    if (!(thrown instanceof Raised)) throw thrown;
    writeUnraisable(thrown.exception);
  }
  releaseSince(mark);
  thread.error = error;
}
