import { thread } from "../state/thread.ts";
import type { SourceLocation } from "../../facts/location.ts";
import { type RuleName, RULES } from "../../facts/rules.ts";

/** What slotlab adds beside CPython's own message. */
export interface Hint {
  /** The rule's stable name. */
  readonly rule: string;
  /** The slot's way through nested tables, as in `slots[1] Py_slot_subslots > [0] Py_mod_exec`. */
  readonly path: string | null;
  /** Where the extension is at fault. Null for a library that was given as an object. */
  readonly location: SourceLocation | null;
  /** One sentence on why the rule exists. */
  readonly why: string;
  /** What to write instead. */
  readonly fix: string;
  /** Set where the extension looks written to a draft PEP: that draft's profile, and what changed since. */
  readonly draft?: string;
  /** Where the object at fault was made, freed and used, as far as extension code did those. */
  readonly places?: { readonly [What in "made" | "freed" | "used" | "released"]?: SourceLocation };
}

/** A warning that an interpreter issued. */
export interface PythonWarning {
  /** The class's name, such as `DeprecationWarning`. */
  readonly category: string;
  /** The text, as CPython words it. */
  readonly message: string;
  /** Set where the runtime, and not the extension, issued it. */
  readonly hint: Hint | null;
}

/** A broken rule on which CPython carries on or leaks, or something else that `check` reports. */
export interface Finding extends Hint {
  /** A `note` does not fail the check. */
  readonly severity: "fault" | "note";
  /** What was found. */
  readonly message: string;
}

/** References that extension code still owned when its runtime ended. */
export interface Leak {
  /** The name of the object's type. */
  readonly type: string;
  /** How many references were taken at `location` to objects of that type. */
  readonly count: number;
  /** The line that took them. */
  readonly location: SourceLocation | null;
}

/** Where a fault lies. Without an origin, it is the extension's latest C API call. */
export interface Place {
  readonly origin?: SourceLocation | null;
  readonly path?: string;
  readonly related?: readonly (readonly [keyof NonNullable<Hint["places"]>, SourceLocation | null])[];
}

export type Details = Readonly<Record<string, { toString(): string }>>;

/** Replaces each `{key}` in a template. */
export function fill(template: string, details: Details): string {
  return template.replace(/\{(\w+)\}/g, (whole, key: string) => String(details[key] ?? whole));
}

export function hintFor(name: RuleName, place?: Place | null, details: Details = {}): Hint {
  const rule = RULES[name];
  const places = place?.related?.filter(([, location]) => location);
  return {
    rule: name,
    path: place?.path ?? null,
    location: place?.origin ?? thread.site,
    why: rule.why,
    fix: details.fix === undefined ? rule.fix : String(details.fix),
    ...(places?.length && { places: Object.fromEntries(places) }),
    ...("draft" in rule && { draft: rule.draft }),
  };
}
