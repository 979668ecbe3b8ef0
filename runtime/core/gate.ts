// The one gate between the runtime, where exceptions are thrown, and extension code, where they are returned.
import { LIMITS } from "../facts/limits.ts";
import { originOf } from "../facts/location.ts";
import { afterTheEnd, crash, crashFrom, describeValue, withoutGil } from "./errors/crash.ts";
import { addFinding } from "./errors/findings.ts";
import type { Details, Place } from "./errors/hint.ts";
import { setError, takeError } from "./errors/indicator.ts";
import { tooDeep } from "./errors/raise.ts";
import { Raised } from "./errors/raised.ts";
import { refusal } from "./errors/report.ts";
import { decref, releaseSince } from "./lifetime/counts.ts";
import { own, takeOver } from "./lifetime/ownership.ts";
import { auditUntracked } from "./lifetime/traversal_audit.ts";
import { Obj } from "./objects/object.ts";
import { currentInterpreter, currentProfile, temporaries, thread } from "./state/thread.ts";
import { use } from "./use.ts";

/** With the GIL a critical section is only a pair of braces. */
function closeSections(code: unknown, sections: number): void {
  if (thread.sections > sections && !thread.crash && currentProfile().freeThreaded) {
    addFinding("section-left-open", "the function returns from within a critical section", { origin: originOf(code) });
  }
  thread.sections = sections;
}

/** Calls extension code. What comes back is still to be checked, by one of the `…Result` functions. */
export function enter(code: unknown, a?: unknown, b?: unknown, c?: unknown, d?: unknown, e?: unknown): unknown {
  if (typeof code !== "function") throw crash("bad-argument", `${describeValue(code)} was called as a function`);
  const { depth, site, sections } = thread;
  const mark = temporaries.length;
  if (depth >= LIMITS.depth) throw tooDeep();
  thread.depth = depth + 1;
  thread.calls++;
  let result: unknown;
  try {
    result = code(a, b, c, d, e);
  } catch (thrown) {
    throw crashFrom(thrown, originOf(code));
  } finally {
    thread.depth = depth;
    if (thread.sections !== sections) closeSections(code, sections);
    thread.site = site;
  }
  if (thread.crash) throw thread.crash;
  if (thread.isDetached) throw withoutGil("the function has returned", { origin: originOf(code) });
  releaseSince(mark);
  return result;
}

/** A phase of an import, whose breaches of the error convention have their own wording. */
export interface Phase {
  readonly name: "export" | "init" | "create" | "exec";
  readonly place?: Place;
  details(): Details;
}

/** The exception for a function that failed, or that succeeded with an exception set. */
export function failure(code: unknown, failed: boolean, phase?: Phase): Raised {
  const pending = takeError();
  if (failed && pending && !(phase && pending.blame === "silent-failure")) return new Raised(pending);
  const rule = failed ? "silent-failure" : "unreported-exception";
  const place = { path: phase?.place?.path, origin: pending?.site ?? originOf(code) ?? phase?.place?.origin };
  const raised = refusal(`${rule}/${phase?.name ?? "slot"}`, phase?.details(), place);
  // A failure that was silent further in keeps the hint that says where.
  if (failed && pending) raised.exception.hint = pending.hint;
  else if (pending && phase?.name !== "export") raised.exception.setCause(pending);
  if (!phase) raised.exception.blame = rule;
  return raised;
}

export function badReturn(code: unknown, result: unknown, expected: string): Error {
  const name = (code as { name: string }).name || "a function";
  return crash("bad-return", `${name} returned ${describeValue(result)}, not ${expected}`, { origin: originOf(code) });
}

/** Checks a `PyObject *` result, and takes its reference over. */
export function objectResult(code: unknown, result: unknown, phase?: Phase): Obj {
  if (result instanceof Obj) {
    const isUsual = result.home === null || result.owned > 0 && result.home === thread.home && !result.extras;
    const place = isUsual ? undefined : { origin: originOf(code) };
    takeOver(use(result, place), place);
    if (result.memory?.pointers && !result.next) auditUntracked(result);
    if (!thread.error) return result;
  } else if (result !== null) throw badReturn(code, result, "an object or null");
  throw failure(code, result === null, phase);
}

export function integerResult(code: unknown, result: unknown): number {
  if (typeof result === "number" || typeof result === "bigint" || typeof result === "boolean") return Number(result);
  throw badReturn(code, result, "an int such as 0");
}

/** Checks an `int` or `Py_ssize_t` result, where a negative one is a failure. */
export function statusResult(code: unknown, result: unknown): number {
  const status = integerResult(code, result);
  if (status < 0 || thread.error) throw failure(code, status < 0);
  return status;
}

/** The way out of the runtime: runs the body of a C API function, turning its exception into `failed`. */
export function guarded<T, const Failed>(failed: Failed, body: () => T): T | Failed {
  currentInterpreter();
  if (thread.home!.isOver) throw afterTheEnd();
  const [pending, mark] = [thread.error, temporaries.length];
  // Set aside, so that extension code further in is not blamed for an exception that was set before it ran.
  thread.error = null;
  let result: T | Failed = failed;
  try {
    result = body();
  } catch (thrown) {
    if (!(thrown instanceof Raised)) throw thrown;
    if (thread.isDetached) throw withoutGil("an exception was set");
    setError(thrown.exception);
  }
  if (pending && thread.error) decref(pending);
  thread.error ??= pending;
  releaseSince(mark);
  return result;
}

/** For a C API function that returns a new reference, or NULL. */
export function newReference<T extends Obj>(body: () => T | null): T | null {
  return guarded(null, () => {
    const result = body();
    return result && own(result);
  });
}

/** For a C API function that returns 0 or -1. */
export function status(body: () => unknown): number {
  return guarded(-1, () => (body(), 0));
}

/** For a C API function that returns 1, 0 or -1. */
export function predicate(body: () => boolean): number {
  return guarded(-1, () => Number(body()));
}
