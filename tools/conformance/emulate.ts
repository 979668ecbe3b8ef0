// Runs a case on the emulator. It is given the statics and the steps, never the ID or the expected results.
import { ExtensionCrash, type InterpreterKind, type Profile, PythonError, Runtime } from "../../mod.ts";
import type { Finding } from "../../runtime/core/errors/hint.ts";
import {
  callsOf,
  type Case,
  importedNames,
  type Outcome,
  type RecordedError,
  type Result,
  type Step,
  variablesOf,
} from "./case.ts";
import { type Api, CaseLibrary } from "./library.ts";
import { Session, type StepValue, withoutAddresses } from "./session.ts";
import { API } from "./vocabulary.ts";

const apis = new WeakMap<Profile, Api>();

/** `slotlab/capi` as a library that is built for this profile sees it. */
function apiFor(profile: Profile): Api {
  if (!apis.has(profile)) {
    using runtime = new Runtime({ profile, libraries: { probe: (api) => (apis.set(profile, api), {}) } });
    try {
      runtime.main.import("probe");
    } catch (thrown) {
      if (!(thrown instanceof PythonError)) throw thrown;
    }
  }
  return apis.get(profile)!;
}

/** What a finalizer lets go of is freed only by the next collection, so `release` runs several. */
const COLLECTIONS = { drop: 0, collect: 1, release: 3 };

function recordedError({ type, message, cause }: PythonError): RecordedError {
  return { type, message: withoutAddresses(message), ...(cause && { cause: recordedError(cause) }) };
}

class Run {
  readonly #runtime: Runtime;
  readonly #sessions = new Map<string | undefined, Session>();

  constructor(readonly each: Case, readonly library: CaseLibrary) {
    const libraries = Object.fromEntries(importedNames(each).map((name) => [name, library.exports]));
    this.#runtime = new Runtime({ profile: library.profile, libraries });
    this.#sessions.set(undefined, new Session(this.#runtime.main, library));
  }

  get findings(): readonly Finding[] {
    return this.#runtime.findings;
  }

  step(step: Step): Result {
    const session = this.#sessions.get(step.in)!;
    if (step.do in API && !(step.do in this.library.api)) return { unavailable: true };
    if (!variablesOf(this.each, step).every((name) => session.variable(name))) return { skipped: true };
    const result: Result = {};
    try {
      const value = this.#act(session, step);
      if (step.as && "object" in value) session.bind(step.as, value.object);
      const described = "object" in value ? session.describe(value.object) : value.recorded;
      result.value = typeof described === "string" ? withoutAddresses(described) : described;
    } catch (thrown) {
      if (!(thrown instanceof PythonError)) throw thrown;
      result.error = recordedError(thrown);
    }
    session.finishStep();
    const warnings = session.interpreter.warnings.splice(0).map((
      { category, message },
    ) => [category, withoutAddresses(message)]);
    this.#runtime.main.warnings.length = 0;
    const calls = this.#takeCalls(session, step);
    return { ...result, ...(warnings.length && { warnings }), ...(calls.length && { calls }) };
  }

  #act(session: Session, step: Step): StepValue {
    const names = (step.args ?? []).map(String);
    switch (step.do) {
      case "interpreter":
        this.#sessions.set(
          step.as,
          new Session(this.#runtime.newInterpreter(names[0] as Exclude<InterpreterKind, "main">), this.library),
        );
        break;
      case "end":
        this.#sessions.get(names[0])!.interpreter.end();
        break;
      case "drop":
      case "collect":
      case "release":
        for (const name of names) session.bind(name, null);
        for (let round = 0; round < COLLECTIONS[step.do]; round++) session.interpreter.collect();
        break;
      default:
        return step.do in API ? session.callApi(this.each, step, this.each.steps.indexOf(step)) : session.perform(step);
    }
    return { recorded: null };
  }

  #takeCalls(session: Session, step: Step): string[] {
    const { log, api } = this.library;
    let here: unknown;
    if (log.length) session.interpreter.run(() => (here = api.PyImport_GetModuleDict(), api.Py_None));
    const calls: string[] = [];
    for (const { text, isLate, modules } of log.splice(0)) {
      if (isLate) session.freed.push(text);
      else calls.push(modules === here ? text : `${text}@main`);
    }
    return step.do === "release" || step.do === "end" ? [...calls, ...session.freed.splice(0).sort()] : calls;
  }
}

/** `findings` is given those of the run. */
export function emulate(
  { static: statics, steps }: Pick<Case, "static" | "steps">,
  profile: Profile,
  findings: Finding[] = [],
): Outcome {
  const each = { id: "", static: statics, steps };
  const api = apiFor(profile);
  const missing = callsOf(each).find((name) => !(name in api));
  if (missing) return { unrecorded: `needs ${missing}` };
  const run = new Run(each, new CaseLibrary(statics, api, profile));
  const results: Result[] = [];
  try {
    for (const step of steps) results.push(run.step(step));
    return { results };
  } catch (thrown) {
    if (!(thrown instanceof ExtensionCrash)) throw thrown;
    return { unrecorded: `ExtensionCrash at step ${results.length}: ${thrown.reason}`, crash: true };
  } finally {
    findings.push(...run.findings);
  }
}
