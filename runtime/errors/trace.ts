import { currentInterpreter, currentProcess } from "../state/thread.ts";
import type { TraceEvent } from "./trace_event.ts";

/** Call it as `tracer()?.({ … })`, so that no event is built while tracing is off. */
export function tracer(): ((event: TraceEvent) => void) | null {
  return currentProcess().trace;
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
