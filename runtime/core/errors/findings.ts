// What goes wrong without anything being raised: a rule that is broken, and an exception that nobody can catch.
import type { RuleName } from "../../facts/rules.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import { currentProcess } from "../state/thread.ts";
import { type Details, hintFor, type Place } from "./hint.ts";

/** Lists a fault on which CPython carries on, or leaks. The same one is listed once. */
export function addFinding(rule: RuleName, message: string, place?: Place | null, details?: Details): void {
  currentProcess().addFinding({ ...hintFor(rule, place, details), severity: "fault", message });
}

/** Keeps an exception where CPython would print it, and gives its text. */
export function writeUnraisable(exception: ExceptionObj): string {
  const process = currentProcess();
  const { type, hint, site } = exception;
  const text = process.services.textOf(exception);
  process.unraisable.push({ classes: type.mro.map(({ name }) => name), text, hint, site });
  return text;
}
