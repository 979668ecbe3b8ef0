import { takeError } from "../../core/errors/indicator.ts";
import { typeError, wording } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { failure } from "../../core/gate.ts";
import { put, releaseAllBut, releaseSince } from "../../core/lifetime/counts.ts";
import { FunctionObj } from "../../core/objects/callables.ts";
import type { Natives } from "../../core/objects/natives.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { str, StrObj, tuple, TupleObj } from "../../core/objects/values.ts";
import { temporaries, thread } from "../../core/state/thread.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { adapt } from "../slots/adapters.ts";
import { repr } from "./text.ts";

/** Arguments as vectorcall passes them: keyword values after the positional ones, and a tuple of their names. */
export function asVector(args: readonly Obj[], keywords: Keywords): [readonly Obj[], Obj | null] {
  if (!keywords?.size) return [args, null];
  return [[...args, ...keywords.values()], tuple([...keywords.keys()].map(str))];
}

export function fromVector(values: readonly Obj[], positional: number, names: Obj | null): [Obj[], Keywords] {
  const keys = names instanceof TupleObj ? names.items as StrObj[] : [];
  const keywords = keys.length ? new Map(keys.map(({ value }, index) => [value, values[positional + index]])) : null;
  return [values.slice(0, positional), keywords];
}

/** The function that the instance itself carries, at its type's `tp_vectorcall_offset`. */
export function storedVectorcall(callable: Obj): Natives["vectorcallfunc"] | undefined {
  if (callable instanceof TypeObj) return callable.slots.tp_vectorcall;
  const code = callable.memory?.pointers?.get(callable.type.vectorcallOffset);
  return code ? adapt("vectorcallfunc", code) : undefined;
}

export function call(callable: Obj, args: readonly Obj[], keywords: Keywords = null): Obj {
  const mark = temporaries.length;
  try {
    return releaseAllBut(mark, dispatch(callable, args, keywords));
  } catch (thrown) {
    throw blame(thrown instanceof Raised && !thread.error ? afterReleasing(mark, thrown) : thrown, callable);
  }
}

/** What a failed call has made dies while its exception is set, so a careless dealloc can lose that. */
function afterReleasing(mark: number, { exception }: Raised): Raised {
  put(thread, "error", exception);
  releaseSince(mark);
  return thread.error ? new Raised(takeError()!) : failure(null, true);
}

function dispatch(callable: Obj, args: readonly Obj[], keywords: Keywords): Obj {
  if (callable instanceof FunctionObj) return callable.method.invoke(callable.self, args, keywords, callable);
  const { type } = callable;
  const vectorcall = type.has(TypeFlag.HAVE_VECTORCALL) && storedVectorcall(callable);
  if (vectorcall) {
    const [values, names] = asVector(args, keywords);
    return vectorcall(callable, values, args.length, names);
  }
  if (!type.slots.tp_call) throw typeError(`'${type.tp_name}' object is not callable`);
  return type.slots.tp_call(callable, args, keywords);
}

/** CPython checks results only at calls, so the innermost callable is named for a slot that broke the convention. */
function blame(thrown: unknown, callable: Obj): unknown {
  if (!(thrown instanceof Raised && thrown.exception.blame)) return thrown;
  const rule = thrown.exception.blame;
  thrown.exception.blame = null;
  thrown.exception.setArgs([str(wording(rule, { callable: repr(callable) })[1])]);
  return thrown;
}
