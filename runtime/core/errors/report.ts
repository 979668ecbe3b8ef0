// The ways in which a broken rule comes out: an exception, a warning, or a finding of `check`.
import { exceptionTypes } from "../objects/exception.ts";
import type { RuleWordingKey } from "../../facts/profiles/wording.ts";
import { currentProcess } from "../state/thread.ts";
import { type Details, type Hint, hintFor, type Place } from "./hint.ts";
import { type Raised, warn, worded, wording } from "./raise.ts";
import { type RuleName, RULES } from "../../facts/rules.ts";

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
  const { findings } = currentProcess();
  if (!findings) throw refusal(key, details, place);
  findings.push({ ...hintOf(key, details, place), severity: "fault", message: wording(key, details)[1] });
}

/** Issues a rule's warning. */
export function caution(key: RuleWordingKey, details: Details = {}, place?: Place | null): void {
  const [category, message] = wording(key, details);
  warn(exceptionTypes[category], message, hintOf(key, details, place));
}

export function isChecking(): boolean {
  return currentProcess().findings !== null;
}

/** Lists what CPython lets pass, if `check` is running. */
export function advise(rule: RuleName, message: string, place?: Place | null): void {
  const severity = RULES[rule].kind === "note" ? "note" : "fault";
  currentProcess().findings?.push({ ...hintFor(rule, place), severity, message });
}
