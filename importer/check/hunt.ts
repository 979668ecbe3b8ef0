// Runs a module's trials, and says of each fault once which trial showed it.

import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import { type Finding, hintFor } from "../../runtime/core/errors/hint.ts";
import { PythonError } from "../host/python_error.ts";
import { Plan } from "./plan.ts";
import { testFor } from "./repeat.ts";
import { IMPORTING, isDefect, run, type Subject, type Trial } from "./trial.ts";

export interface TrialFinding extends Finding {
  /** What the trial that showed it does. */
  readonly trial?: string;
  /** A `Deno.test` that fails for as long as the fault is there. */
  readonly test?: string;
}

/** Once one of these is known, a crash or a leak of the same trial is most likely its consequence, at a correct line. */
const CAUSE =
  /^(stored-not-owned|borrowed-result|extra-decref|traverse-|dealloc-(?!revives)|state-not-|clear-weakrefs)/;
const CONSEQUENCE = /^(use-after-free|extra-decref|uncollectable-cycle|dealloc-revives)$/;
/** Once an object's count is wrong, every later line that counts on it seems wrong too. */
const MISCOUNT = /^(stored-not-owned|borrowed-result|extra-decref|use-after-free|dealloc-revives)$/;

function typeNamedIn({ message }: Finding): string | undefined {
  return /'([^']*)' object/.exec(message)?.[1];
}

/** `atImport` are the findings that every trial has, and so explain only what happens to the same kind of object. */
function withoutConsequences(all: readonly Finding[], atImport: ReadonlySet<string>): Finding[] {
  const cause = all.find((each) => CAUSE.test(each.rule) && !atImport.has(identityOf(each)));
  return all.filter((each, index) => {
    if (cause && each !== cause && CONSEQUENCE.test(each.rule) && !atImport.has(identityOf(each))) return false;
    return !MISCOUNT.test(each.rule) ||
      !all.slice(0, index).some((other) => MISCOUNT.test(other.rule) && typeNamedIn(other) === typeNamedIn(each));
  });
}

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

function findingsOf(subject: Subject, trial: Trial, atImport: ReadonlySet<string>): TrialFinding[] {
  const { process: { findings }, caught, failure } = run(subject, trial.steps);
  const defects = caught.filter(isDefect);
  const all = [
    ...findings,
    ...defects.flatMap((each) => findingFor(each, trial)),
    ...failure ? findingFor(failure, trial) : [],
  ];
  // An exception that a finding has explained already, at its own line, says nothing more.
  const isEcho = (each: Finding): boolean =>
    !findings.includes(each) &&
    findings.some(({ severity, location }) => severity === "fault" && location && location === each.location);
  return withoutConsequences(all, atImport).filter((each) => !isEcho(each)).map((
    finding,
  ) => ({
    ...finding,
    trial: trial.title,
    ...trial.isUnusual
      ? { severity: "note" }
      : finding.severity === "fault" && { test: testFor(subject, trial, finding, defects) },
  }));
}

/** The same fault shows under other types' names and with other counts, in trial after trial. */
export function identityOf({ rule, location, message }: Finding): string {
  const detail = /^(dealloc-keeps-field|traverse-skips-field|state-not-)/.test(rule) &&
    /(member '.*'|offset \d+|dict)/.exec(message)?.[0];
  return JSON.stringify([MISCOUNT.test(rule) || rule, location, detail]);
}

export function hunt(subject: Subject): TrialFinding[] {
  const { trials, gaps } = new Plan(subject);
  const found = new Map<string, TrialFinding>();
  const first = findingsOf(subject, IMPORTING, new Set());
  const atImport = new Set(first.map(identityOf));
  const add = (finding: TrialFinding): unknown =>
    found.has(identityOf(finding)) || found.set(identityOf(finding), finding);
  first.forEach(add);
  // An instance whose counts are wrong from the start spoils every trial that is built on it.
  const spoilt: { instance: string; type?: string }[] = [];
  const ordered = trials.toSorted((a, b) => Number(a.isUnusual ?? false) - Number(b.isUnusual ?? false));
  for (const [index, trial] of ordered.entries()) {
    const { instance = "" } = trial;
    const types = spoilt.filter((each) => instance.includes(each.instance)).map(({ type }) => type);
    for (const finding of findingsOf(subject, trial, atImport)) {
      const isMiscount = MISCOUNT.test(finding.rule) && !atImport.has(identityOf(finding));
      if (isMiscount && types.includes(typeNamedIn(finding))) continue;
      if (isMiscount && instance && instance !== ordered[index - 1]?.instance) {
        spoilt.push({ instance, type: typeNamedIn(finding) });
      }
      add(finding);
    }
  }
  const notes = gaps.map(({ message, origin }): Finding => ({
    ...hintFor("not-tried", { origin }),
    severity: "note",
    message,
  }));
  return [...found.values(), ...notes];
}
