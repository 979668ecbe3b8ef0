// Damaged libraries and wheels must give rows or reasons, and never an error of slotlab's own.
// SLOTLAB_FUZZ=ROUNDS,SEED runs it for longer.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { scan } from "slotlab";
import { wheel } from "./binaries/support.ts";
import { build, SOURCES, testWith, TOOLCHAINS } from "./binaries/toolchains.ts";
import { folderWith } from "./support.ts";

const [numRuns, seed] = (Deno.env.get("SLOTLAB_FUZZ") ?? "150,1").split(",").map(Number);
const change = fc.tuple(
  fc.noBias(fc.nat()),
  fc.oneof(fc.uint8Array({ minLength: 1, maxLength: 8 }), fc.constantFrom([0, 0, 0, 0], [255, 255, 255, 127])),
);
const damage = fc.record({
  changes: fc.array(change, { minLength: 1, maxLength: 6 }),
  cutAt: fc.noBias(fc.nat()),
});

function fuzz(folder, file) {
  const original = readFileSync(file);
  // Most of a small library is padding.
  const places = [...original.keys()].filter((at) => original[at] || original[at + 1]);
  const outcomes = new Set();
  fc.assert(
    fc.property(damage, fc.nat(9), ({ changes, cutAt }, die) => {
      const bytes = Uint8Array.from(original);
      for (const [place, values] of changes) {
        values.forEach((value, index) => bytes[places[place % places.length] + index] = value);
      }
      const rows = scan(
        folder.write(
          `damaged/${basename(file)}`,
          die ? bytes : bytes.subarray(0, cutAt % bytes.length),
        ),
      );
      for (const { init, unknown } of rows) {
        assert.ok(Boolean(init) !== Boolean(unknown));
        outcomes.add(Boolean(init));
      }
    }),
    { numRuns, seed, endOnFailure: true },
  );
  assert.ok(outcomes.has(false), "no damage was noticed");
}

const FUZZED = [
  "gcc, stripped, with AVX2 and no PLT",
  "gcc for AArch64",
  "macOS arm64, chained fixups",
  "macOS x86-64, opcode fixups",
  "clang for Windows",
];

for (const name of FUZZED) {
  testWith(TOOLCHAINS[name], `fuzzing libraries from ${name}`, async () => {
    using folder = folderWith();
    for (const source of ["single.c", "exported.c", "filled.c"]) {
      fuzz(folder, await build(TOOLCHAINS[name], join(SOURCES, source), folder.path, { flags: ["-O2"] }));
    }
  });
}

Deno.test("fuzzing wheels", () => {
  using folder = folderWith();
  const content = new TextEncoder().encode("not a library, ".repeat(9));
  fuzz(folder, wheel(folder, "a-1-cp315-cp315-any.whl", { "a/b.so": content, "a/c.pyd": content }));
});
