import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { ROOT, slotlab } from "./support.ts";

const folder = `${ROOT}/tests/cases`;
const cases = readdirSync(folder).flatMap((name) =>
  readFileSync(`${folder}/${name}`, "utf8").trim().split("\n").map(JSON.parse)
);

for (const profile of ["cpython-3.12", "cpython-3.13", "cpython-3.14", "cpython-3.15"]) {
  Deno.test(`${profile} agrees with every case that was recorded on it`, async () => {
    const { passed, mismatches } = JSON.parse(
      (await slotlab(["conform", folder, "--profile", profile, "--json"])).stdout,
    );
    assert.deepEqual(mismatches, []);
    assert.equal(passed, cases.filter(({ expect }) => expect.some(({ on }) => on.includes(profile))).length);
    assert.ok(passed >= 600);
  });
}
