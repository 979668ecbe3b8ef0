import assert from "node:assert/strict";
import { mutantsOf, SAMPLES } from "../scripts/mutants/mod.ts";

Deno.env.set("SLOTLAB_CACHE", "");

Deno.test("of the planted faults that a trial reaches, check finds at least 95% in the right function", () => {
  const mutants = SAMPLES.flatMap(mutantsOf);
  const count = (...outcomes) => mutants.filter(({ outcome }) => outcomes.includes(outcome)).length;
  const reached = mutants.length - count("unreached");
  assert.ok(reached >= 100, `only ${reached} were reached`);
  assert.ok(count("found", "mixed") >= 0.95 * reached, `${count("found", "mixed")} of ${reached}`);
  assert.ok(count("found") >= 0.85 * reached, `${count("mixed")} of ${reached} also blame a correct function`);
});
