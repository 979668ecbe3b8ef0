import { TypeFlag } from "../facts/flags.ts";
import { crashAfterFree } from "./errors/after_free.ts";
import { afterTheEnd, crash, crashOnRounded, describeValue, notReady } from "./errors/crash.ts";
import { addFinding } from "./errors/findings.ts";
import type { Place } from "./errors/hint.ts";
import { fixForForeignObject } from "./errors/ownership_advice.ts";
import { Obj } from "./objects/object.ts";
import { TypeObj } from "./objects/type.ts";
import { thread } from "./state/thread.ts";

/** Checks an object that comes from extension code: not NULL, not freed, and not another interpreter's. */
export function use(value: unknown, place?: Place): Obj {
  if (value instanceof Obj && (value.home === thread.home || value.home === null)) return value;
  return useUnusual(value, place);
}

function crashOnForeign(object: Obj, reason: string, place?: Place): Error {
  const fix = fixForForeignObject(object);
  return crash(
    "foreign-object",
    reason,
    { origin: place?.origin, path: place?.path, related: [["made", object.made]] },
    { fix },
  );
}

function useUnusual(value: unknown, place?: Place): Obj {
  if (!(value instanceof Obj)) throw crash("bad-argument", `expected a PyObject, got ${describeValue(value)}`, place);
  if (thread.home?.isOver) throw afterTheEnd();
  const { live, interpreter: owner } = value.home!;
  const user = thread.home?.interpreter ?? owner;
  if (owner.process !== user.process) {
    throw crashOnForeign(value, `${describeValue(value)} of another runtime was used`, place);
  }
  if (live && owner.kind === "main" && owner.ended && !user.ended) {
    const message = `${describeValue(value)} from before Python was started again was used`;
    if (!value.more.isExplained) {
      addFinding("outlived-python", message, { origin: place?.origin, related: [["made", value.made]] });
    }
    value.more.isExplained = true;
  } else if (owner.gil !== user.gil && (live || !owner.ended || owner.kind !== "main")) {
    const text = `${describeValue(value)} of the ${owner.kind} interpreter was used in the ${user.kind} interpreter`;
    throw crashOnForeign(value, text, place);
  }
  if (!live) throw crashAfterFree(value, "used", undefined, place);
  return value;
}

export function useOptional(value: unknown): Obj | null {
  return value === null || value === undefined ? null : use(value);
}

/** For functions that cast their argument without checking it. */
export function useAs<T extends Obj>(value: unknown, kind: abstract new (...args: never[]) => T, expected: string): T {
  const object = use(value);
  if (object instanceof kind) return object;
  throw crash("bad-argument", `expected ${expected}, got ${describeValue(object)}`);
}

/** For the functions that a static type may be given to before it is ready. */
export function useAnyType(value: unknown): TypeObj {
  return useAs(value, TypeObj, "a type");
}

export function useType(value: unknown): TypeObj {
  const type = useAnyType(value);
  if (type.home || type.has(TypeFlag.READY)) return type;
  throw notReady(type, "used");
}

/** A C string, which ends at its first NUL. */
export function useString(value: unknown, place?: Place): string {
  if (typeof value !== "string") throw crash("bad-argument", `expected a C string, got ${describeValue(value)}`, place);
  const end = value.indexOf("\0");
  return end < 0 ? value : value.slice(0, end);
}

export function useOptionalString(value: unknown, place?: Place): string | null {
  return value === null || value === undefined ? null : useString(value, place);
}

/** Any C integer. As in C, a fraction is cut off. */
export function useNumber(value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return Math.trunc(value);
  if (typeof value === "bigint" || typeof value === "boolean") return Number(value);
  throw crash("bad-argument", `expected a C integer, got ${describeValue(value)}`);
}

/** A C integer whose every digit counts. */
export function useInteger(value: unknown): number | bigint {
  if (typeof value === "bigint") return value;
  const whole = useNumber(value);
  if (!Number.isSafeInteger(whole)) throw crashOnRounded(whole);
  return whole;
}
