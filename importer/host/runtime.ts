import { readyBuiltins } from "../../runtime/behaviour/builtins/mod.ts";
import type { Finding, Leak } from "../../runtime/core/errors/hint.ts";
import { collect } from "../../runtime/core/lifetime/collect.ts";
import { endProcess, endPython } from "../../runtime/core/lifetime/shutdown.ts";
import { INTERPRETER_KINDS, type InterpreterKind } from "../../runtime/core/state/interpreter.ts";
import { Process } from "../../runtime/core/state/process.ts";
import { thread, within } from "../../runtime/core/state/thread.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { targetOf } from "../../runtime/facts/profiles/build_target.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { resolveProfile } from "../../runtime/facts/profiles/registry.ts";
import { didYouMean } from "../../runtime/facts/suggest.ts";
import type { TraceEvent } from "../../runtime/facts/trace_event.ts";
import { Finder, type Library } from "../finder.ts";
import { Importer } from "../importer.ts";
import { Libraries } from "../libraries.ts";
import { fromHost } from "./boundary.ts";
import { checkNotInExtension, HostInterpreter, type Interpreter } from "./interpreter.ts";
import { fromUnraisable, type PythonError } from "./python_error.ts";

/** How to start a runtime. */
export interface RuntimeOptions {
  /** A profile or its name. The default is `cpython-3.15`. */
  readonly profile?: string | Profile;
  /** The folders in which to look for extensions, like `sys.path`. */
  readonly path?: readonly string[];
  /** Libraries by module name, found before those on the path. The parents of a dotted name are empty packages. */
  readonly libraries?: Readonly<Record<string, Library>>;
  /** Builds every library for one ABI, such as `abi3-3.12`, `abi3t-3.15` or `cp315`, and not for the profile. */
  readonly abi?: string;
  /** `PYTHON_GIL`: on a free-threaded profile, forces the GIL on or off. */
  readonly gil?: boolean | 0 | 1;
  /** `-W error`: with `"error"`, every interpreter starts with `warningsAreErrors` set. */
  readonly warnings?: "default" | "error";
  /** Is told each step of the import machinery. */
  readonly trace?: (event: TraceEvent) => void;
}

const OPTIONS = ["profile", "path", "libraries", "abi", "gil", "warnings", "trace"];

export function startProcess(options: RuntimeOptions): { process: Process; importer: Importer } {
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown) throw new InputError(`unknown option "${unknown}"${didYouMean(unknown, OPTIONS)}`);
  const { path = [], libraries = {}, abi, gil, warnings = "default", trace = null } = options;
  const profile = resolveProfile(options.profile);
  if (!Array.isArray(path)) throw new InputError("path must be an array of folders");
  if (![undefined, true, false, 0, 1].includes(gil)) throw new InputError("gil must be true, false, 0 or 1");
  if (gil !== undefined && !gil && !profile.freeThreaded) {
    throw new InputError(`${profile.name} cannot run without the GIL`);
  }
  if (warnings !== "default" && warnings !== "error") throw new InputError(`warnings must be "default" or "error"`);
  if (!thread.home) readyBuiltins();
  const importer = new Importer(new Finder(path, libraries), new Libraries(profile, targetOf(profile, abi)));
  const process = new Process(profile, importer, gil === undefined ? null : Boolean(gil), warnings === "error");
  process.trace = trace;
  return { process, importer };
}

/**
 * A Python process. Runtimes share nothing: each evaluates a library anew, with its own statics.
 *
 * ```ts
 * import { Runtime } from "slotlab";
 *
 * using runtime = new Runtime({ profile: "cpython-3.15t", path: ["extensions"] });
 * const counter = runtime.main.import("counter");
 * console.log(counter.method("increment").toNumber());
 * ```
 */
export class Runtime implements Disposable {
  /** The interpreter that it emulates. */
  readonly profile: Profile;
  #main: Interpreter;
  readonly #process: Process;
  readonly #importer: Importer;

  /** Throws an `InputError` for a wrong option. */
  constructor(options: RuntimeOptions = {}) {
    const { process, importer } = startProcess(options);
    this.#process = process;
    this.#importer = importer;
    this.profile = process.profile;
    this.#main = new HostInterpreter(process.main, importer);
  }

  /** The main interpreter. After `restart()` it is a new one. */
  get main(): Interpreter {
    return this.#main;
  }

  /** The references that extension code still owned at `close()`. Empty until then. */
  get leaks(): readonly Leak[] {
    return this.#process.leaks;
  }

  /**
   * The broken rules on which CPython carries on or leaks, such as a dealloc that does not release its type. Each is
   * listed once. Those of leaks come at `close()`.
   */
  get findings(): readonly Finding[] {
    return this.#process.findings;
  }

  /** The exceptions that CPython could only print, such as those of finalizers. */
  get unraisable(): readonly PythonError[] {
    return this.#process.unraisable.map((each) => fromUnraisable(each));
  }

  /** Starts a subinterpreter. */
  newInterpreter(kind: Exclude<InterpreterKind, "main"> = "isolated"): Interpreter {
    const kinds = INTERPRETER_KINDS.slice(1);
    if (!kinds.includes(kind)) {
      throw new InputError(
        `unknown kind of subinterpreter "${kind}"${didYouMean(String(kind), kinds)}; use ${kinds.join(", ")}`,
      );
    }
    return fromHost(this.#process.main, () => new HostInterpreter(this.#process.newInterpreter(kind), this.#importer));
  }

  /**
   * `gc.collect()` in every interpreter. Only cycles wait for it: any other object dies at its last release. So with
   * `cycles: false` there is nothing left to do.
   */
  collect({ cycles = true }: { cycles?: boolean } = {}): void {
    checkNotInExtension("collect");
    const { main, interpreters } = this.#process;
    fromHost(main, () => cycles && interpreters.forEach((each) => within(each, collect)));
  }

  /**
   * `Py_Finalize`, then `Py_Initialize`: every interpreter ends, and a new main one starts. Libraries stay loaded, and
   * keep their statics and their static types.
   */
  restart(): void {
    checkNotInExtension("restart a runtime");
    const process = this.#process;
    try {
      fromHost(process.main, () => endPython(process));
    } finally {
      process.startAgain();
      this.#main = new HostInterpreter(process.main, this.#importer);
    }
  }

  /** Ends every interpreter, and fills in `leaks` and their findings. `using` does the same. */
  close(): void {
    if (this.#process.main.ended) return;
    checkNotInExtension("close a runtime");
    fromHost(this.#process.main, () => endProcess(this.#process));
  }

  /** Calls `close()`. */
  [Symbol.dispose](): void {
    this.close();
  }
}
