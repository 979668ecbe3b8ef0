import { newSpec } from "../../runtime/behaviour/builtins/importlib.ts";
import type { PythonWarning } from "../../runtime/core/errors/hint.ts";
import { enter, objectResult } from "../../runtime/core/gate.ts";
import { collect } from "../../runtime/core/lifetime/collect.ts";
import { endInterpreter } from "../../runtime/core/lifetime/shutdown.ts";
import type { Obj } from "../../runtime/core/objects/object.ts";
import type { InterpreterKind, InterpreterState } from "../../runtime/core/state/interpreter.ts";
import { thread } from "../../runtime/core/state/thread.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { PyObject } from "../../runtime/facts/structs.ts";
import type { Importer } from "../importer.ts";
import { fromHost } from "./boundary.ts";
import { type Argument, type Handle, ObjectHandle } from "./handle.ts";
import { toPython } from "./values.ts";

/** One interpreter, with its own `sys.modules`. Its methods throw `PythonError` and `ExtensionCrash`. */
export interface Interpreter extends Disposable {
  /** Whether it is the main one, and if not, what it shares and checks. */
  readonly kind: InterpreterKind;
  /** Whether its GIL is on. Only a free-threaded profile can have it off. */
  readonly gil: boolean;
  /** The warnings issued so far. The host may empty the list. */
  readonly warnings: PythonWarning[];
  /** Set it to raise warnings as exceptions, like `-W error`. */
  warningsAreErrors: boolean;
  /** `importlib.import_module`. */
  import(name: string): Handle;
  /** `importlib.reload`. */
  reload(module: Handle): Handle;
  /** Whether `sys.modules` has this name. */
  isImported(name: string): boolean;
  /** Removes a name from `sys.modules`, so that the next import loads it again. */
  forget(name: string): void;
  /** A `ModuleSpec` with no loader, for `PyModule_FromSlotsAndSpec`. */
  spec(name: string): Handle;
  /** Makes a Python object of a JavaScript value. */
  value(value: Argument): Handle;
  /** Runs C API calls as an extension's function: `code` returns a new reference, or null with an exception set. */
  run(code: () => PyObject | null): Handle;
  /** `gc.collect()`: like `Runtime.collect`, for this interpreter's objects alone. */
  collect(): void;
  /** Ends a subinterpreter and frees its objects. `using` does the same. */
  end(): void;
}

export function checkNotInExtension(action: string): void {
  if (thread.depth) throw new InputError(`cannot ${action} while extension code is running`);
}

export let stateOf: (interpreter: Interpreter) => InterpreterState;

export class HostInterpreter implements Interpreter {
  static {
    stateOf = (interpreter) => (interpreter as HostInterpreter).#state;
  }

  readonly #state: InterpreterState;
  readonly #importer: Importer;

  constructor(state: InterpreterState, importer: Importer) {
    this.#state = state;
    this.#importer = importer;
  }

  #handle(action: () => Obj): Handle {
    return fromHost(this.#state, () => new ObjectHandle(this.#state, action()));
  }

  get kind(): InterpreterKind {
    return this.#state.kind;
  }

  get gil(): boolean {
    return this.#state.gil.enabled;
  }

  get warnings(): PythonWarning[] {
    return this.#state.warnings;
  }

  get warningsAreErrors(): boolean {
    return this.#state.warningsAreErrors;
  }

  set warningsAreErrors(value: boolean) {
    this.#state.warningsAreErrors = value;
  }

  import(name: string): Handle {
    if (typeof name !== "string") throw new InputError("a module's name must be a string");
    return this.#handle(() => this.#importer.importModule(name));
  }

  reload(module: Handle): Handle {
    return this.#handle(() => this.#importer.reloadModule(toPython(module)));
  }

  isImported(name: string): boolean {
    return this.#state.modules.entries.has(name);
  }

  forget(name: string): void {
    if (!this.#state.ended) fromHost(this.#state, () => this.#state.modules.entries.delete(name));
  }

  spec(name: string): Handle {
    return this.#handle(() => newSpec(name));
  }

  value(value: Argument): Handle {
    return this.#handle(() => toPython(value));
  }

  run(code: () => PyObject | null): Handle {
    return this.#handle(() => objectResult(code, enter(code)));
  }

  collect(): void {
    checkNotInExtension("collect");
    fromHost(this.#state, collect);
  }

  end(): void {
    if (this.kind === "main") throw new InputError("the main interpreter ends with its runtime: call runtime.close()");
    if (this.#state.ended) return;
    checkNotInExtension("end an interpreter");
    fromHost(this.#state, () => endInterpreter(this.#state));
  }

  [Symbol.dispose](): void {
    this.end();
  }
}
