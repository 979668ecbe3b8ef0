// What a hook hands over: a quick evaluation first, and a thorough one where that cannot tell.
import type { Handover } from "./handover.ts";
import { type Effort, type Hook, HookRun, SET_GIL } from "./hook_run.ts";
import type { Code } from "./machine/code.ts";
import { Exhausted } from "./machine/evaluator.ts";
import { ReadiedTypes } from "./static_types.ts";
import { Unknown } from "./structs.ts";
import { isCalledElsewhere, writtenElsewhere } from "./unfollowed.ts";

const EFFORTS: readonly Effort[] = [
  { constructors: 4000, hook: 3000, rest: 300, shortCall: 120, limit: 60_000 },
  { constructors: 60_000, hook: 100_000, rest: 2000, shortCall: 1000, limit: 400_000, doubtsAllOnceMade: true },
];
const MOST_ROUNDS = 4;

export interface Followed {
  readonly handover: Handover;
  readonly run: HookRun;
}

/** Runs again, with less taken for granted, for as long as something that was relied on proves doubtful. */
function withEffort(code: Code, hook: Hook, effort: Effort): Followed {
  const [checked, unstable] = [new Set<number>(), new Set<number>()];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const run = new HookRun(code, hook, effort, unstable, new ReadiedTypes(code.image));
    const handover = run.run();
    if (!run.evaluator.hasSkipped) return { handover, run };
    const followed = new Set(run.evaluator.followed);
    const maySetGil = handover.init === "single-phase" && code.image.addressOfImport(SET_GIL) !== undefined;
    if (maySetGil && isCalledElsewhere(code, SET_GIL, followed)) {
      throw new Unknown(`${SET_GIL} is called from code that could not be followed`);
    }
    const trusted = new Set([...run.trusted].filter((word) => !checked.has(word)));
    for (const word of trusted) checked.add(word);
    const doubtful = writtenElsewhere(code, trusted, handover.address, followed);
    if (!doubtful.size) return { handover, run };
    for (const word of doubtful) unstable.add(word);
  }
  throw new Unknown("the hook depends on variables that are set by code that could not be followed");
}

/** Follows a module's whole initialisation, at any cost within the limit, for the static types that it fills in. */
export function followToTheEnd(code: Code, hook: Hook): ReadiedTypes {
  const effort = { ...EFFORTS.at(-1)!, rest: 20_000, limit: 150_000, doubtsAllOnceMade: false };
  const run = new HookRun(code, hook, effort, new Set(), new ReadiedTypes(code.image));
  try {
    run.runExecs(run.run().execs, 2 * effort.rest);
  } catch (thrown) {
    if (!(thrown instanceof Unknown || thrown instanceof Exhausted)) throw thrown;
  }
  return run.types;
}

/** Follows a module's initialisation for much longer, for the hook's watcher. What it has seen by the limit stays. */
export function watchInitialisation(code: Code, hook: Hook, { execs }: Handover): void {
  const effort = { ...EFFORTS.at(-1)!, hook: 300_000, rest: 300_000, limit: 900_000, doubtsAllOnceMade: false };
  const run = new HookRun(code, hook, effort, new Set(), new ReadiedTypes(code.image));
  try {
    run.run();
  } catch (thrown) {
    if (!(thrown instanceof Unknown || thrown instanceof Exhausted)) throw thrown;
  }
  run.runExecs(execs, 2 * effort.rest);
}

/** Throws `Unknown`. */
export function followHook(code: Code, hook: Hook): Followed {
  for (const effort of EFFORTS) {
    const isLast = effort === EFFORTS.at(-1);
    try {
      const followed = withEffort(code, hook, effort);
      if (isLast || !followed.handover.gaps.length) return followed;
    } catch (thrown) {
      if (!(thrown instanceof Unknown || thrown instanceof Exhausted)) throw thrown;
      if (isLast) {
        throw thrown instanceof Unknown
          ? thrown
          : new Unknown(`the hook could not be followed to its end: ${thrown.message}`);
      }
    }
  }
  throw new Error("the last effort gives a result or throws");
}
