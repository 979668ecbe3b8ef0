// Cuts a case down to what it needs to keep showing a disagreement.
import { type Case, isArray, isHook, namesIn, type Static } from "../../tools/conformance/case.ts";
import { problemWith } from "../../tools/conformance/validate.ts";

/** Without the statics that no step and no hook leads to. */
export function pruned(each: Case): Case {
  const used = new Set([
    ...namesIn(each.steps, "&"),
    ...Object.keys(each.static).filter((name) => isHook(each.static[name])),
  ]);
  for (const name of used) namesIn(each.static[name], "&").forEach(used.add, used);
  return { ...each, static: Object.fromEntries(Object.entries(each.static).filter(([name]) => used.has(name))) };
}

function* simpler(item: Static): Generator<Static> {
  if (isArray(item)) {
    for (const index of item.items.keys()) {
      yield { ...item, items: item.items.toSpliced(index, 1) };
    }
  }
  if (item.is === "function") {
    for (const [index, [name]] of item.actions?.entries() ?? []) {
      // Any other line, left out, would be a new fault.
      if (name === "collect" || name === "revive") yield { ...item, actions: item.actions!.toSpliced(index, 1) };
    }
  }
  if (item.is === "function" || isArray(item)) return;
  for (const field of Object.keys(item).filter((field) => !["is", "name", "slots", "basicsize"].includes(field))) {
    yield Object.fromEntries(Object.entries(item).filter(([key]) => key !== field)) as Static;
  }
}

/** Each case that has one step, row or field less. */
function* reductions(each: Case): Generator<Case> {
  for (let index = each.steps.length - 1; index >= 0; index--) yield { ...each, steps: each.steps.toSpliced(index, 1) };
  for (const [name, item] of Object.entries(each.static)) {
    for (const smaller of simpler(item)) yield { ...each, static: { ...each.static, [name]: smaller } };
  }
}

/** Shrinks until no single cut keeps `disagrees` true. */
export async function shrink(start: Case, disagrees: (each: Case) => Promise<boolean>): Promise<Case> {
  let smallest = pruned(start);
  for (let progressed = true; progressed;) {
    progressed = false;
    // After a cut, the one that moved into its place is next, so a pass need not start again.
    for (let position = 0, candidate; (candidate = [...reductions(smallest)][position]);) {
      if (!problemWith(candidate) && await disagrees(pruned(candidate))) {
        [smallest, progressed] = [pruned(candidate), true];
      } else position++;
    }
  }
  return smallest;
}
