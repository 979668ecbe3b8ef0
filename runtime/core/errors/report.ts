// The ways in which a broken rule comes out: an exception, a warning, or a finding of `check`.
import type { RuleWordingKey } from "../../facts/profiles/wording.ts";
import { type RuleName, RULES } from "../../facts/rules.ts";
import { exceptionTypes } from "../objects/exception.ts";
import { currentProcess } from "../state/thread.ts";
import { crash } from "./crash.ts";
import { type Details, type Hint, hintFor, type Place } from "./hint.ts";
import { warn, worded, wording } from "./raise.ts";
import type { Raised } from "./raised.ts";

function hintOf(key: RuleWordingKey, details: Details, place?: Place | null): Hint {
  return hintFor(key.split("/")[0] as RuleName, place, details);
}

/** The exception for a rule that nothing can go on from. */
export function refusal(key: RuleWordingKey, details: Details = {}, place?: Place | null): Raised {
  const raised = worded(key, details);
  raised.exception.hint = hintOf(key, details, place);
  return raised;
}

/** Raises a rule's exception. Under `check` it lists the fault and returns, so the caller must be able to go on. */
export function refuse(key: RuleWordingKey, details: Details = {}, place?: Place | null): void {
  const process = currentProcess();
  if (!process.isChecking) throw refusal(key, details, place);
  process.addFinding({ ...hintOf(key, details, place), severity: "fault", message: wording(key, details)[1] });
}

/** Issues a rule's warning. */
export function caution(key: RuleWordingKey, details: Details = {}, place?: Place | null): void {
  const [category, message] = wording(key, details);
  warn(exceptionTypes[category], message, hintOf(key, details, place));
}

/** Lists what CPython lets pass, if `check` is running. */
export function advise(rule: RuleName, message: string, place?: Place | null, details?: Details): void {
  const severity = RULES[rule].kind === "note" ? "note" : "fault";
  const process = currentProcess();
  if (process.isChecking) process.addFinding({ ...hintFor(rule, place, details), severity, message });
}

/** Undefined behaviour that `check` can list and go on from. */
export function crashUnlessChecking(rule: RuleName, reason: string, place?: Place | null): void {
  if (!currentProcess().isChecking) throw crash(rule, reason, place);
  advise(rule, reason, place);
}

/** What C would make of a wrong value, or else a harmless one, with which `check` goes on. */
export function orWhenChecking<T>(actual: T, harmless: T): T {
  return currentProcess().isChecking ? harmless : actual;
}
