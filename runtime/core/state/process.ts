import type { Finding, Hint, Leak } from "../errors/hint.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { TraceEvent } from "../../facts/trace_event.ts";
import type { Memory } from "../memory/memory.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import type { Obj } from "../objects/object.ts";
import type { Profile } from "../../facts/profiles/profile.ts";
import type { TypeObj } from "../objects/type.ts";
import { type InterpreterKind, InterpreterState } from "./interpreter.ts";

/** What the core needs from the layers above it, which it may not import. */
export interface Services {
  importModule(name: string): Obj;
  reloadModule(module: Obj): Obj;
  /** A loader's `create_module`, `exec_module` and `load_module`. */
  createModule(spec: Obj): Obj;
  executeModule(module: Obj): void;
  loadModule(name: string, path: string): Obj;
  /** Lets go of what the importer keeps of an interpreter's modules. */
  interpreterEnds(interpreter: InterpreterState): void;
  /** The innermost extension frame in a JavaScript stack trace. */
  locate(stack: string): SourceLocation | null;
  /** The objects and pointers that the libraries' own variables hold, once for each place. */
  staticValues(): unknown[];
  call(callable: Obj, args: readonly Obj[]): Obj;
  /** `str(exception)`, which does not fail. */
  textOf(exception: ExceptionObj): string;
}

/** An exception that was raised where nobody can catch it, as in a finalizer. */
export interface Unraisable {
  /** The names along its class's MRO. */
  readonly classes: readonly string[];
  readonly text: string;
  readonly hint: Hint | null;
  readonly site: SourceLocation | null;
}

export class Process {
  declare main: InterpreterState;
  readonly interpreters = new Set<InterpreterState>();
  /** Ended interpreters whose objects extension code still owns. */
  readonly lingering: InterpreterState[] = [];
  readonly unraisable: Unraisable[] = [];
  readonly leaks: Leak[] = [];
  readonly findings: Finding[] = [];
  readonly #listed = new Set<string>();
  /** While `check` runs, a refusal is listed too, and work goes on where it can. */
  isChecking = false;
  /** During a trial of `check`, what only luck or other threads would show is noted too. */
  isProbing = false;
  hasCrashed = false;
  /** How often Python has been ended and started again. */
  restarts = 0;
  /** What can only be checked once the host's call has ended. */
  readonly checks: (() => void)[] = [];
  /** The blocks of memory that have not been freed, each with the start of its allocator's name. */
  readonly blocks = new Map<Memory, string>();
  /** The static types that have been made ready. */
  readonly staticTypes = new Set<TypeObj>();
  /** What `Py_AtExit` was given. */
  readonly atExit: (() => void)[] = [];
  /** The full name of the module whose `PyInit_` is running. */
  packageContext: string | null = null;
  trace: ((event: TraceEvent) => void) | null = null;
  /** Is told of each type that an extension makes, with its spec, its slots or its fields. */
  watchType: ((type: TypeObj, definition: object) => void) | null = null;
  /** The made-up addresses that `repr` and `id` show. */
  readonly addresses = { assigned: new WeakMap<object, number>(), next: 0x7f0000000000 };
  #nextId = 0;

  /** `forcedGil` stands for `PYTHON_GIL`. */
  constructor(
    readonly profile: Profile,
    readonly services: Services,
    readonly forcedGil: boolean | null,
    readonly warningsAreErrors: boolean,
  ) {
    this.main = this.newInterpreter("main");
  }

  addFinding(finding: Finding): void {
    const key = JSON.stringify([finding.rule, finding.location, finding.message]);
    if (!this.#listed.has(key)) this.findings.push(finding);
    this.#listed.add(key);
  }

  runChecks(): void {
    for (const check of this.checks.splice(0)) check();
  }

  /** `Py_Initialize`, once more. Objects that have outlived the old main interpreter can still be reached. */
  startAgain(): void {
    this.restarts++;
    this.#nextId = 0;
    this.main = this.newInterpreter("main");
  }

  newInterpreter(kind: InterpreterKind): InterpreterState {
    const interpreter = new InterpreterState(this, kind, this.#nextId++);
    this.interpreters.add(interpreter);
    return interpreter;
  }
}
