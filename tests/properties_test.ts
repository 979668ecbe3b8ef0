// Properties of the emulator alone, on the same random cases that the differential task uses.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { profiles } from "slotlab";
import { Builder } from "../scripts/random_cases/builder.ts";
import { randomGraph } from "../scripts/random_cases/graphs.ts";
import { randomCases } from "../scripts/random_cases/mod.ts";
import { emulate } from "../tools/conformance/emulate.ts";
import { problemWith } from "../tools/conformance/validate.ts";

const latest = profiles.find(({ name }) => name === "cpython-3.15");
const holds = (property, numRuns) => fc.assert(property, { seed: 820, numRuns });

/** The names of the `PySlot` arrays that lie directly in a step's or a hook's hands. */
function outermostArrays(each) {
  const nested = Object.values(each.static).flatMap(({ items = [] }) => items.map(([, value]) => value));
  return Object.keys(each.static).filter((name) => each.static[name].is === "PySlot[]" && !nested.includes(`&${name}`));
}

const withArray = randomCases(true, ["modules", "types"]).filter((each) => outermostArrays(each).length > 0);

function withRows(each, name, items, more = {}) {
  return { ...each, static: { ...each.static, [name]: { is: "PySlot[]", items }, ...more } };
}

Deno.test("no definition makes the emulator itself throw, on any profile", () => {
  holds(
    fc.property(randomCases(true), fc.constantFrom(...profiles), (each, profile) => {
      assert.equal(problemWith(each), undefined);
      const outcome = emulate(each, profile);
      assert.ok(outcome.results?.length === each.steps.length || /^(ExtensionCrash|needs Py)/.test(outcome.unrecorded));
      assert.doesNotMatch(outcome.unrecorded ?? "", /extension code threw/);
    }),
    1500,
  );
});

Deno.test("nesting a run of slots changes nothing", () => {
  let nestedSomething = 0;
  holds(
    fc.property(withArray, fc.nat(), fc.nat(3), (each, position, length) => {
      const [name] = outermostArrays(each);
      const items = [...each.static[name].items];
      const start = position % (items.length + 1);
      const run = items.splice(start, length, ["Py_slot_subslots", "&nested_run"]);
      // A terminator would end only the inner table, and a nested table would sink a level towards the limit.
      fc.pre(!run.some(([id]) => /^Py_slot_end$|slots$/.test(id)));
      nestedSomething += run.length;
      const nested = withRows(each, name, items, { nested_run: { is: "PySlot[]", items: run } });
      assert.deepEqual(emulate(nested, latest), emulate(each, latest));
    }),
    300,
  );
  assert.ok(nestedSomething > 100);
});

Deno.test("an optional unknown slot changes nothing", () => {
  holds(
    fc.property(withArray, fc.nat(), fc.integer({ min: 111, max: 65535 }), (each, position, id) => {
      const [name] = outermostArrays(each);
      const { items } = each.static[name];
      const extended = withRows(
        each,
        name,
        items.toSpliced(position % (items.length + 1), 0, [id, "anything", "PySlot_OPTIONAL"]),
      );
      assert.deepEqual(emulate(extended, latest), emulate(each, latest));
    }),
    300,
  );
});

Deno.test("a failed import leaves sys.modules as it was", () => {
  let failures = 0;
  const kinds = fc.constantFrom("isolated", "shared-gil", "legacy");
  holds(
    fc.property(randomCases(true, ["modules"]), fc.option(kinds), (each, kind) => {
      const where = kind ? { in: "sub" } : {};
      const listModules = [{ do: "operator", args: ["tuple", "$modules"], ...where }];
      const steps = [
        { do: "interpreter", args: [kind ?? "legacy"], as: "sub" },
        { do: "PyImport_ImportModule", args: ["sys"], as: "sys", ...where },
        { do: "get", args: ["$sys", "modules"], as: "modules", ...where },
        // Showing a value imports the standard modules that the runner uses, so that is done beforehand.
        ...listModules,
        ...listModules,
        { do: "import", args: ["demo"], ...where },
        ...listModules,
      ];
      const [before, imported, after] = emulate({ ...each, steps }, latest).results?.slice(-3) ?? [];
      if (!imported?.error) return;
      failures++;
      assert.ok(before.value.tuple.includes("sys"));
      assert.deepEqual(after.value, before.value);
    }),
    400,
  );
  assert.ok(failures > 100);
});

Deno.test("correct types get no finding, whatever is done with their instances", () => {
  const correctGraphs = fc.infiniteStream(fc.noBias(fc.nat())).map((numbers) => {
    const make = new Builder(numbers);
    randomGraph(make, true, 0);
    return make.build("correct");
  });
  holds(
    fc.property(correctGraphs, fc.constantFrom(...profiles), (each, profile) => {
      const findings = [];
      assert.equal(emulate(each, profile, findings).unrecorded, undefined);
      assert.deepEqual(findings, []);
    }),
    1000,
  );
});
