// Whether a module may load in this interpreter, and what it does to the GIL.
import type { Place } from "../../core/errors/hint.ts";
import { caution, refusal } from "../../core/errors/report.ts";
import { tracer } from "../../core/errors/trace.ts";
import { currentInterpreter, currentProfile } from "../../core/state/thread.ts";
import { fixForGil, fixForInterpreter, type Imported } from "./isolation_advice.ts";

/** The values of `Py_mod_multiple_interpreters`. */
export const InterpreterSupport = { NONE: 0, SHARED_GIL: 1, OWN_GIL: 2 } as const;

export function checkInterpreter(name: string, support: number, place?: Place, isSinglePhase = false): void {
  const { kind, checksExtensions } = currentInterpreter();
  if (kind === "main") return;
  const problem = support === InterpreterSupport.NONE
    ? "the module supports only the main interpreter"
    : kind === "isolated" && support !== InterpreterSupport.OWN_GIL && "the module does not support a GIL of its own";
  const passed = !problem || !checksExtensions;
  const why = checksExtensions ? problem || "the module supports this kind" : "a legacy interpreter does not check";
  tracer()?.({ event: "check", check: "multiple interpreters", passed, why });
  if (passed) return;
  const fix = fixForInterpreter(kind, support, place, isSinglePhase);
  throw refusal("subinterpreter-unsupported", { name, fix }, place);
}

/** On a free-threaded build, a module that needs the GIL turns it on for good, unless `PYTHON_GIL` has decided. */
export function settleGil(name: string, requiresGil: boolean, place?: Place, imported: Imported = "multi-phase"): void {
  const { gil, process } = currentInterpreter();
  if (!process.profile.freeThreaded) return;
  const turnsOn = requiresGil && !gil.enabled && process.forcedGil === null;
  const why = !requiresGil
    ? "the module runs without it"
    : `the module needs it, ${turnsOn ? "so it is turned on" : gil.enabled ? "and it is on" : "but it is forced off"}`;
  tracer()?.({ event: "check", check: "GIL", passed: !turnsOn, why });
  if (!turnsOn) return;
  gil.enabled = true;
  caution("gil-enabled", { name, fix: fixForGil(place, imported) }, place);
}

/** What a value of `Py_mod_gil` means. `Py_MOD_GIL_USED` is 0, and `Py_MOD_GIL_NOT_USED` 1. */
export function needsGil(value: unknown): boolean {
  return currentProfile().policies.onlyNotUsedFreesGil ? value !== 1 : !value;
}
