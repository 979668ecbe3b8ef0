import { currentInterpreter, currentProcess, currentProfile } from "../state/thread.ts";
import type { TraceEvent } from "../../facts/trace_event.ts";

/** Call it as `tracer()?.({ … })`, so that no event is built while tracing is off. */
export function tracer(): ((event: TraceEvent) => void) | null {
  return currentProcess().trace;
}

/** Looks ahead for a type's name, so that its story can start with it. Faults are left for the real reading. */
export function typeNameIn(slots: unknown, seen = new Set<unknown>()): string | null {
  if (!Array.isArray(slots) || seen.has(slots)) return null;
  seen.add(slots);
  const { Py_tp_name, Py_slot_subslots, Py_tp_slots } = currentProfile().slots;
  for (const slot of slots) {
    const [id, value] = [slot?.sl_id ?? slot?.slot, slot?.sl_ptr ?? slot?.pfunc];
    if (!id) break;
    if (id === Py_tp_name?.id && typeof value === "string") return value;
    const nested = (id === Py_slot_subslots?.id || id === Py_tp_slots?.id) && typeNameIn(value, seen);
    if (nested) return nested;
  }
  return null;
}

export function traced<T>(step: Extract<TraceEvent, { event: "begin" }>["step"], name: string, action: () => T): T {
  const trace = tracer();
  if (!trace) return action();
  trace({ event: "begin", step, name, interpreter: currentInterpreter().kind });
  let ok = false;
  try {
    const result = action();
    ok = true;
    return result;
  } finally {
    trace({ event: "end", step, name, ok });
  }
}
