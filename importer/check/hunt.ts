// Runs a module's trials, and says of each fault once which trial showed it.

import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import { type Finding, hintFor } from "../../runtime/core/errors/hint.ts";
import { PythonError } from "../host/python_error.ts";
import { Plan } from "./plan.ts";
import { testFor } from "./repeat.ts";
import { isDefect, run, type Subject, type Trial } from "./trial.ts";

export interface TrialFinding extends Finding {
  /** What the trial that showed it does. */
  readonly trial?: string;
  /** A `Deno.test` that fails for as long as the fault is there. */
  readonly test?: string;
}

/** Once one of these is known, a crash or a leak of the same trial is most likely its consequence, at a correct line. */
const CAUSE = /^(stored-not-owned|borrowed-result|extra-decref|traverse-|dealloc-|state-not-|clear-weakrefs)/;
const CONSEQUENCE = /^(use-after-free|extra-decref|uncollectable-cycle)$/;

function fault({ hint }: PythonError | ExtensionCrash, message: string): Finding {
  return { ...hint ?? hintFor("extension-raised"), severity: "fault", message };
}

function findingFor(failure: PythonError | ExtensionCrash, trial: Trial): Finding[] {
  if (failure instanceof ExtensionCrash) return [fault(failure, failure.reason)];
  if (isDefect(failure)) return [fault(failure, failure.message || String(failure))];
  if (!trial.failure) return [];
  const { rule, text, isExpected } = trial.failure;
  const hint = hintFor(rule, { origin: failure.hint?.location }, failure.hint ? { fix: failure.hint.fix } : {});
  return [{ ...hint, severity: isExpected ? "note" : "fault", message: `${text}: ${failure}` }];
}

function findingsOf(subject: Subject, trial: Trial): TrialFinding[] {
  const { process: { findings }, caught, failure } = run(subject, trial.steps);
  const defects = caught.filter(isDefect);
  const all = [
    ...findings,
    ...defects.flatMap((each) => findingFor(each, trial)),
    ...failure ? findingFor(failure, trial) : [],
  ];
  const cause = all.find(({ rule }) => CAUSE.test(rule));
  // An exception that a finding has explained already, at its own line, says nothing more.
  const isEcho = (each: Finding): boolean =>
    !findings.includes(each) &&
    findings.some(({ severity, location }) => severity === "fault" && location && location === each.location);
  return all.filter((each) => !(cause && each !== cause && CONSEQUENCE.test(each.rule)) && !isEcho(each)).map((
    finding,
  ) => ({
    ...finding,
    trial: trial.title,
    ...finding.severity === "fault" && { test: testFor(subject, trial, finding, defects) },
  }));
}

/** The same fault shows under other types' names and with other counts, in trial after trial. */
export function identityOf({ rule, location, message }: Finding): string {
  const detail = /^(dealloc-keeps-field|traverse-skips-field|state-not-)/.test(rule) &&
    /(member '.*'|offset \d+|dict)/.exec(message)?.[0];
  return JSON.stringify([rule, location, detail]);
}

export function hunt(subject: Subject): TrialFinding[] {
  const { trials, gaps } = new Plan(subject);
  const found = new Map<string, TrialFinding>();
  for (const finding of trials.flatMap((trial) => findingsOf(subject, trial))) {
    if (!found.has(identityOf(finding))) found.set(identityOf(finding), finding);
  }
  const notes = gaps.map(({ message, origin }): Finding => ({
    ...hintFor("not-tried", { origin }),
    severity: "note",
    message,
  }));
  return [...found.values(), ...notes];
}
