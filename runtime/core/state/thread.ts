import type { ExtensionCrash } from "../errors/crash.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import type { Death } from "../lifetime/death.ts";
import type { Home, Obj } from "../objects/object.ts";
import type { Profile } from "../../facts/profiles/profile.ts";
import type { InterpreterState } from "./interpreter.ts";
import type { Process } from "./process.ts";

interface ThreadState {
  /** Where new objects live. It also says which interpreter is current. */
  home: Home | null;
  /** C's error indicator. */
  error: ExceptionObj | null;
  /** A crash is kept here too, so that extension code cannot hide it with `catch`. */
  crash: ExtensionCrash | null;
  /** The extension's latest call into the C API. Linked code sets it. */
  site: SourceLocation | null;
  depth: number;
  /** Counts entries into extension code, to tell one call from the next. */
  calls: number;
  /** Counts the host's calls. */
  requests: number;
  /** The critical sections and mutexes that are held. */
  locks: number;
  /** How many critical sections are open. */
  sections: number;
  /** Whether extension code has let other threads run. */
  isDetached: boolean;
  /** The innermost `tp_dealloc` that is running. */
  dying: Death | null;
}

/** What C keeps in the thread state. It is empty between a host's calls, so runtimes share nothing through it. */
export const thread: ThreadState = {
  home: null,
  error: null,
  crash: null,
  site: null,
  depth: 0,
  calls: 0,
  requests: 0,
  locks: 0,
  sections: 0,
  isDetached: false,
  dying: null,
};

const AT_REST = { ...thread };

/** The references that the runtime holds only until the call that is running ends. */
export const temporaries: Obj[] = [];

/** For when the engine has stopped some code, which runs no `finally`. */
export function resetThread(): void {
  Object.assign(thread, AT_REST);
  temporaries.length = 0;
}

export function currentInterpreter(): InterpreterState {
  if (thread.home) return thread.home.interpreter;
  throw new Error("no interpreter is running: call the C API from a hook, a slot or a method, not at the top level");
}

export function currentProcess(): Process {
  return currentInterpreter().process;
}

export function currentProfile(): Profile {
  return currentInterpreter().process.profile;
}

/** Runs `action` with `interpreter` current. */
export function within<T>(interpreter: InterpreterState, action: () => T): T {
  const previous = thread.home;
  thread.home = interpreter.home;
  try {
    return action();
  } finally {
    thread.home = previous;
  }
}
