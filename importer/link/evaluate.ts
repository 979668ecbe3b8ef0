// Runs a unit, which gives a fresh copy of its statics, and finds its frames in stack traces.
import { ORIGIN, type SourceLocation } from "../../runtime/facts/location.ts";
import { thread } from "../../runtime/core/state/thread.ts";
import { lazily } from "../files.ts";
import { mapperFor } from "./source_map.ts";
import type { Unit } from "./unit.ts";

/** A top-level variable of a library. */
export interface Static {
  readonly name: string;
  readonly location: SourceLocation;
  read(): unknown;
}

export interface Evaluated {
  readonly exports: Record<string, unknown>;
  readonly statics: readonly Static[];
}

interface Compiled {
  readonly label: string;
  run(...bindings: unknown[]): void;
}

const compiled = new WeakMap<Unit, Compiled>();
let unitsCompiled = 0;

function compile(unit: Unit): Compiled {
  let known = compiled.get(unit);
  if (known) return known;
  const label = `slotlab-unit-${unitsCompiled++}`;
  // The wrapper shares the first line, so line numbers stay. Strict mode makes a write to frozen data throw.
  const source = `(function (module, exports, require, $site, $origin, $static) { "use strict"; ${unit.code}\n})`;
  compiled.set(unit, known = { label, run: (0, eval)(`${source}\n//# sourceURL=${label}`) });
  return known;
}

/** `provided` holds what the unit imports from slotlab. */
export function evaluate(unit: Unit, provided: Readonly<Record<string, unknown>>): Evaluated {
  const { sites } = unit;
  const module = { exports: {} };
  const statics: Static[] = [];
  compile(unit).run(
    module,
    module.exports,
    (name: string) => provided[name] ?? lazily(name),
    (site: number, value: unknown) => (thread.site = sites[site], value),
    (
      site: number,
      value: { [ORIGIN]?: SourceLocation },
    ) => (Object.isExtensible(value) && (value[ORIGIN] = sites[site]), value),
    (site: number, name: string, read: () => unknown) => statics.push({ name, location: sites[site], read }),
  );
  return { exports: module.exports, statics };
}

/** The innermost frame of a stack trace that lies in one of these units. */
export function locateIn(units: readonly Unit[], stack: string): SourceLocation | null {
  // Deno puts `<anonymous>` between the name of evaluated code and the position; Node does not.
  for (const [, label, line, column] of stack.matchAll(/(slotlab-unit-\d+)(?:, <anonymous>)?:(\d+):(\d+)/g)) {
    const unit = units.find((each) => compiled.get(each)?.label === label);
    if (!unit) continue;
    let original = Number(column) - 1;
    for (const [atLine, atColumn, length] of unit.insertions) {
      if (atLine === Number(line) && atColumn < original) original = Math.max(atColumn, original - length);
    }
    const location = mapperFor(unit)(Number(line), original);
    if (location) return location;
  }
  return null;
}
