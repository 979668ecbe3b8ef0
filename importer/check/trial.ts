// A trial: one way to use a module, in a runtime of its own.
//
// Its steps are source text against the host API, so the test that `check` prints is the very code that it ran.

import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import { Process } from "../../runtime/core/state/process.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { RuleName } from "../../runtime/facts/rules.ts";
import { stateOf } from "../host/interpreter.ts";
import { PythonError } from "../host/python_error.ts";
import { Runtime, type RuntimeOptions } from "../host/runtime.ts";
import { link } from "../link/link.ts";
import { locateIn } from "../link/evaluate.ts";

export interface Trial {
  /** What it does, to follow "a trial that". */
  readonly title: string;
  /** These can use `runtime`, `module`, `builtins`, `scenario`, and `attempt`, which gives undefined for an exception. */
  readonly steps: readonly string[];
  /** Whether Python allows what it does but few programs do it, so that its findings are only notes. */
  readonly isUnusual?: boolean;
  /** The expression that gives the instance which it is about. */
  readonly instance?: string;
  /** What it means if an exception that the extension raised on purpose ends the trial. */
  readonly failure?: { readonly rule: RuleName; readonly text: string; readonly isExpected: boolean };
}

/** What a user's scenario file exports. */
export interface Scenario {
  readonly file: string;
  readonly exports: Readonly<Record<string, unknown>>;
}

/** What is being tried. */
export interface Subject {
  readonly name: string;
  readonly options: RuntimeOptions;
  readonly scenario?: Scenario;
}

export const IMPORTING: Trial = { title: "imports it", steps: [] };

export const literal = (text: string): string => JSON.stringify(text);

export function preludeFor(name: string): string[] {
  return [`const module = runtime.main.import(${literal(name)});`, `const builtins = runtime.main.import("builtins");`];
}

/** The refusals that say nothing against the extension. */
const INNOCENT = /^(extension-raised|module-not-found|subinterpreter-unsupported|too-large|hash-lost)$/;

/** An exception that slotlab has a rule for comes from a misuse of the C API, and not from the extension's own choice. */
export function isDefect({ hint, type, message }: PythonError): boolean {
  return hint !== null &&
    (!INNOCENT.test(hint.rule) || type === "SystemError" && /^bad (argument|internal)/.test(message));
}

export interface Run {
  readonly process: Process;
  /** The exceptions that `attempt` has caught. */
  readonly caught: readonly PythonError[];
  /** What ended the steps early, or crashed the end of the runtime. */
  readonly failure: PythonError | ExtensionCrash | null;
  /** What the steps returned. */
  readonly result: unknown;
}

function asFailure(thrown: unknown, { scenario }: Subject): PythonError | ExtensionCrash {
  if (thrown instanceof PythonError || thrown instanceof ExtensionCrash) return thrown;
  if (!scenario || thrown instanceof InputError && thrown.location) throw thrown;
  const where = locateIn([link(scenario.file)], (thrown as Error)?.stack ?? "");
  if (where) throw new InputError(`the scenario threw ${thrown}`, where);
  throw thrown instanceof InputError
    ? new InputError(`${scenario.file}: with what it gives, ${thrown.message}`)
    : thrown;
}

/** Runs steps in a new runtime. `look` sees their result while that is still alive. */
export function run(subject: Subject, steps: readonly string[], look: (result: unknown) => unknown = () => null): Run {
  const runtime = new Runtime(subject.options);
  const { process } = stateOf(runtime.main);
  const caught: PythonError[] = [];
  const attempt = (action: () => unknown): unknown => {
    try {
      return action();
    } catch (thrown) {
      if (!(thrown instanceof PythonError)) throw thrown;
      return void caught.push(thrown);
    }
  };
  const code = new Function("runtime", "attempt", "scenario", [...preludeFor(subject.name), ...steps].join("\n"));
  let [failure, result]: [Run["failure"], unknown] = [null, null];
  process.isProbing = true;
  try {
    result = look(code(runtime, attempt, subject.scenario?.exports));
  } catch (thrown) {
    failure = asFailure(thrown, subject);
  }
  try {
    if (!(failure instanceof ExtensionCrash)) runtime.close();
  } catch (thrown) {
    failure ??= asFailure(thrown, subject);
  }
  return { process, caught: [...caught, ...runtime.unraisable], failure, result };
}
