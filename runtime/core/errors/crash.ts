import { formatLocation, type SourceLocation } from "../../facts/location.ts";
import type { RuleName } from "../../facts/rules.ts";
import type { ExceptionObj } from "../objects/exception.ts";
import type { Obj } from "../objects/object.ts";
import type { TypeObj } from "../objects/type.ts";
import { currentProcess, thread } from "../state/thread.ts";
import { fixForMismatch } from "./argument_advice.ts";
import { type Details, type Hint, hintFor, type Place } from "./hint.ts";
import { at } from "./naming.ts";

/** Undefined behaviour: C would have crashed or corrupted memory. It is no Python exception; the runtime lives on. */
export class ExtensionCrash extends Error {
  /** Always `ExtensionCrash`. */
  override readonly name = "ExtensionCrash";
  /** What went wrong, without the place. */
  readonly reason: string;
  /** The rule, the extension's file and line, and the fix. */
  hint: Hint;

  /** Only slotlab makes these. */
  constructor(reason: string, hint: Hint, options?: ErrorOptions) {
    super(hint.location ? `${reason} (${formatLocation(hint.location)})` : reason, options);
    this.reason = reason;
    this.hint = hint;
  }
}

function locate(error: unknown): SourceLocation | null {
  const stack = error instanceof Error ? error.stack : undefined;
  return stack ? thread.home?.interpreter.process.services.locate(stack) ?? null : null;
}

function stackMarker(frames = 40): Error {
  const limit = Error.stackTraceLimit;
  // The extension's frame may lie under many of the runtime's.
  Error.stackTraceLimit = frames;
  const marker = new Error();
  Error.stackTraceLimit = limit;
  return marker;
}

/** The extension's innermost frame. */
export function innermostSite(): SourceLocation | null {
  return locate(stackMarker()) ?? thread.site;
}

/** The same for a frame that is near, worked out only if it is asked for. */
export function nearbySite(): () => SourceLocation | null {
  const [marker, { site }] = [stackMarker(10), thread];
  return () => locate(marker) ?? site;
}

function remember(crashed: ExtensionCrash): ExtensionCrash {
  if (!thread.home) return crashed;
  thread.home.interpreter.process.hasCrashed = true;
  return thread.crash ??= crashed;
}

/** A NULL that comes with an exception is a failure that nobody checked for, and that failure says the most. */
function crashAfterFailure(text: string, failure: ExceptionObj, origin: SourceLocation | null): ExtensionCrash {
  const reason = `${text}, after a call failed with ${failure.type.name}: ${currentProcess().services.textOf(failure)}`;
  const rule = failure.hint?.rule === "module-cleared" ? "module-cleared" : "bad-argument";
  const fix = failure.hint?.fix ??
    `Check the result of the call${at(failure.site) || " that failed"}, and return NULL or -1 when it is NULL.`;
  return new ExtensionCrash(reason, hintFor(rule, { origin }, { fix }));
}

/** A crash at `place`, or else at the extension's innermost frame. */
export function crash(rule: RuleName, reason: string, place?: Place | null, details?: Details): ExtensionCrash {
  // Only the importer finds this one, and a stack trace is slow to take.
  if (rule === "object-layout" && place?.origin) {
    return remember(new ExtensionCrash(reason, hintFor(rule, place, details)));
  }
  const marker = stackMarker();
  // The C API function that was running, if the stack shows one above the nearest gate.
  const running = [...marker.stack?.split(/\n\s+at enter /)[0].matchAll(/\bat (?:\S+\.)?(Py[A-Z_]\w+) /g) ?? []].at(-1)
    ?.[1];
  const text = running && !reason.includes(running) ? `${running}: ${reason}` : reason;
  const failure = rule === "bad-argument" && reason.endsWith("got NULL") && thread.error;
  if (failure) return remember(crashAfterFailure(text, failure, place?.origin ?? locate(marker)));
  const fix = rule === "bad-argument" && fixForMismatch(reason, running);
  const blamed = { path: place?.path, related: place?.related, origin: place?.origin ?? locate(marker) };
  return remember(new ExtensionCrash(text, hintFor(rule, blamed, { ...fix && { fix }, ...details })));
}

/** A static type has no metaclass, no dict and none of its base's slots until `PyType_Ready`. */
export function notReady(type: Obj, use: string): ExtensionCrash {
  const reason = `the static type '${(type as TypeObj).tp_name}' was ${use} before PyType_Ready`;
  return crash("type-not-ready", reason, { origin: innermostSite() ?? type.made, related: [["made", type.made]] });
}

export function withoutGil(deed: string, place?: Place): ExtensionCrash {
  return crash("gil-released", `${deed}, but the GIL is released`, place);
}

export function afterTheEnd(): ExtensionCrash {
  return crash("python-ended", "the C API was used after Python had ended");
}

/** For work that the engine stopped, which leaves the thread state as it was at that moment. */
export function timedOut(seconds: number): ExtensionCrash {
  return new ExtensionCrash(`the extension was still running after ${seconds} s`, hintFor("timeout"));
}

const COMPUTE_WITH_BIGINT = "Compute with BigInt(...) on each operand, as in `BigInt(a) + BigInt(b)`, and write a " +
  "large constant as a bigint, as in `2n ** 63n - 1n`. The C API and integer fields take a bigint.";

/** For a `number` that stands for a C integer, but is too large to be sure of its last digits. */
export function crashOnRounded(value: number): ExtensionCrash {
  const text = `${describeValue(value)} is not a safe integer, so it may have been rounded; compute with BigInt(...)`;
  return crash("bad-argument", text, null, { fix: COMPUTE_WITH_BIGINT });
}

/** The engine's words for a bigint among numbers: in an operator, or given to `Math`. */
const MIXED_INTEGERS = /Cannot mix BigInt|Cannot convert a BigInt value to a number|BigInts have no unsigned/;

const WRITE_TO_FROZEN = /read.only property|not extensible|Cannot delete property|Cannot remove array/;

/** Turns whatever extension code threw into a crash. `fallback` is where that code was defined. */
export function crashFrom(thrown: unknown, fallback: SourceLocation | null): ExtensionCrash {
  if (thrown instanceof ExtensionCrash) return thrown;
  const text = thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : describeValue(thrown);
  const place = { origin: locate(thrown) ?? fallback };
  if (thrown instanceof TypeError && MIXED_INTEGERS.test(text)) {
    const reason =
      `extension code threw ${text}; a C long or size beyond 2**53 is a bigint, so compute with BigInt(...)`;
    const hint = hintFor("javascript-error", place, { fix: COMPUTE_WITH_BIGINT });
    return remember(new ExtensionCrash(reason, hint, { cause: thrown }));
  }
  const [rule, reason]: [RuleName, string] = thrown instanceof RangeError && /call stack/.test(text)
    ? ["stack-overflow", "the stack overflowed"]
    : thrown instanceof TypeError && WRITE_TO_FROZEN.test(text)
    ? ["static-data-changed", `static data was changed after the interpreter took it (${text})`]
    : ["javascript-error", `extension code threw ${text}`];
  return remember(new ExtensionCrash(reason, hintFor(rule, place), { cause: thrown }));
}

/** Names a JavaScript value in a message. */
export function describeValue(value: unknown): string {
  if (value === null) return "NULL";
  if (typeof value === "string") return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === "function") return "a function";
  if (typeof value === "number" || typeof value === "bigint") return `the number ${value}`;
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return "an array";
  if (value instanceof Promise) return "a Promise";
  const typeName = (value as { ob_type?: { tp_name?: string } }).ob_type?.tp_name;
  return typeName ? `a '${typeName}' object` : "a JavaScript object";
}

export function skippedNew({ type }: Obj): string {
  return `an instance of '${type.tp_name}' was made without the tp_new of its base '${type.builtin.tp_name}'`;
}
