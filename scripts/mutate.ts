// Prints the mutation test's table, and each planted fault that `check` does not find in the right function alone.
// Usage: deno task mutate [--no-scenarios] [MODULE...]
import { basename } from "node:path";
import process from "node:process";
import { mutantsOf, SAMPLES } from "./mutants/mod.ts";

const words = process.argv.slice(2);
const names = words.filter((word) => !word.startsWith("--"));
process.env.SLOTLAB_CACHE = "";
const mutants = SAMPLES.filter(({ modules }) => !names.length || names.includes(modules[0]))
  .flatMap((sample) => mutantsOf(words.includes("--no-scenarios") ? { ...sample, scenario: undefined } : sample));
for (const { site, change, outcome, faults } of mutants.filter(({ outcome }) => outcome !== "found")) {
  console.log(`${outcome}: ${site.file}:${site.line} ${site.name}(${site.args}) ${change}`);
  for (const { location, rule, message } of faults) {
    console.log(`    ${basename(location!.file)}:${location!.line} ${rule} ${message}`);
  }
}
for (const [outcome, { length }] of Map.groupBy(mutants, ({ outcome }) => outcome)) console.log(`${outcome} ${length}`);
