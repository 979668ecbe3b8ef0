// One set of sources must read the same, whatever built it and for whatever system.
import assert from "node:assert/strict";
import { join } from "node:path";
import { scan } from "slotlab";
import { declarationsIn, expectedRows } from "./binaries/expected.ts";
import { build, lipo, run, SOURCES, testWith, TOOLCHAINS } from "./binaries/toolchains.ts";
import { folderWith } from "./support.ts";

for (const [name, toolchain] of Object.entries(TOOLCHAINS)) {
  testWith(toolchain, `libraries from ${name} read as their sources say`, async () => {
    using folder = folderWith();
    for (const [abi, level] of [["cp315", "-O0"], ["cp315", "-O2"], ["cp315t", "-O0"], ["cp315t", "-O2"]]) {
      const sources = Object.entries(expectedRows(abi === "cp315t")).filter(([source]) =>
        !toolchain.onlyC || source.endsWith(".c")
      );
      await Promise.all(sources.map(async ([source, expected]) => {
        const [row, ...others] = scan(
          await build(toolchain, join(SOURCES, source), folder.file(level), { abi, flags: [level] }),
        );
        const what = `${source} for ${abi} at ${level}: ${row.unknown}`;
        assert.deepEqual({ what, ...declarationsIn(row) }, { what, ...expected });
        assert.deepEqual([row.module, row.platform, row.abi, others], [
          source.split(".")[0],
          toolchain.platform,
          abi,
          [],
        ]);
        assert.equal(row.cells[0]?.ok, expected.init ? true : undefined, what);
        assert.deepEqual(row.findings.filter(({ severity }) => severity === "fault"), [], what);
      }));
    }
  });
}

const slices = [TOOLCHAINS["macOS arm64, chained fixups"], TOOLCHAINS["macOS x86-64, opcode fixups"]];

testWith(
  [...slices, { needs: [lipo] }],
  "a universal file is one row, or one for each processor where they differ",
  async () => {
    using folder = folderWith();
    const universal = async (...flags) => {
      const parts = await Promise.all(
        slices.map((each, index) =>
          build(each, join(SOURCES, "multi.c"), folder.file(`${index}`), { flags: index ? flags : [] })
        ),
      );
      await run(lipo, "-create", ...parts, "-output", folder.file("multi.cpython-315-darwin.so"));
      return scan(folder.file("multi.cpython-315-darwin.so")).map(({ platform, gil }) => [platform, gil]).sort();
    };
    assert.deepEqual(await universal(), [["macos-universal2", null]]);
    assert.deepEqual(await universal("-DPy_GIL_DISABLED"), [["macos-arm64", null], ["macos-x86_64", "not-used"]]);
  },
);
