import type { Finding, Leak } from "../errors/hint.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { TraceEvent } from "../../facts/trace_event.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import type { Obj } from "../objects/object.ts";
import type { Profile } from "../../facts/profiles/profile.ts";
import { type InterpreterKind, InterpreterState } from "./interpreter.ts";

/** What the runtime needs from the importer, which it may not import. */
export interface Loader {
  importModule(name: string): Obj;
  reloadModule(module: Obj): Obj;
  /** The innermost extension frame in a JavaScript stack trace. */
  locate(stack: string): SourceLocation | null;
}

export class Process {
  declare readonly main: InterpreterState;
  readonly interpreters = new Set<InterpreterState>();
  /** Ended interpreters whose objects extension code still owns. */
  readonly lingering: InterpreterState[] = [];
  /** Exceptions raised where nobody can catch them, as in a finalizer. */
  readonly unraisable: { exception: ExceptionObj; text: string }[] = [];
  readonly leaks: Leak[] = [];
  /** While `check` runs: faults are listed here and work goes on where it can. */
  findings: Finding[] | null = null;
  /** The full name of the module whose `PyInit_` is running. */
  packageContext: string | null = null;
  trace: ((event: TraceEvent) => void) | null = null;
  /** The made-up addresses that `repr` and `id` show. */
  readonly addresses = { assigned: new WeakMap<object, number>(), next: 0x7f0000000000 };
  #nextId = 0;

  /** `forcedGil` stands for `PYTHON_GIL`. */
  constructor(readonly profile: Profile, readonly loader: Loader, readonly forcedGil: boolean | null) {
    this.main = this.newInterpreter("main");
  }

  newInterpreter(kind: InterpreterKind): InterpreterState {
    const interpreter = new InterpreterState(this, kind, this.#nextId++);
    this.interpreters.add(interpreter);
    return interpreter;
  }
}
