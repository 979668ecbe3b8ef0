// slotlab's time over a real CPython 3.15's, for the same work, in one run.
import { join } from "node:path";
import { readCases } from "../../tools/conformance/case_file.ts";
import { execute } from "../../tools/conformance/real/processes.ts";
import { findToolchain } from "../../tools/conformance/real/toolchain.ts";
import { DENO, HERE, median, report, SLOTLAB, timed } from "./measure.ts";

/** What each is, its target, and how many make a round on CPython and here. */
const OPERATIONS = {
  reimport: ["import again", 0.5, 1000, 1000],
  type: ["PyType_FromSlots", 3, 1000, 1000],
  call: ["call a METH_NOARGS function", 3, 200_000, 200_000],
  instance: ["make an instance", 3, 200_000, 200_000],
  subinterpreter: ["start and end a subinterpreter", 0.005, 2, 200],
} as const;
const ROUNDS = 41;

export async function compareWithCPython(command: string): Promise<void> {
  const { python, compiler, fullVersion } = await findToolchain(command);
  const folder = Deno.makeTempDirSync();
  Deno.env.set("SLOTLAB_CACHE", join(folder, "cache"));
  const run = async (words: readonly string[], allowed: string | null = null): Promise<string> => {
    const { failure, stdout, stderr } = await execute(words, 3600, folder);
    if (failure !== null && failure !== allowed) throw new Error(`${words.join(" ")}: ${failure}\n${stderr}`);
    return stdout;
  };
  try {
    const compileAndImport = await timed(9, async () => {
      await run([...compiler, "-O2", "-shared", join(HERE, "sample.c"), "-o", "sample.so"]);
      await run([python, "-c", "import sample"]);
    });
    console.log(`| work | slotlab | ${fullVersion} | ratio | target |\n| --- | --- | --- | --- | --- |`);
    for (const [name, [work, target, theirCount, ourCount]] of Object.entries(OPERATIONS)) {
      const measure = async (program: string[], count: number): Promise<number> =>
        median((await run([...program, name, `${count}`, `${ROUNDS}`])).trim().split("\n").map(Number));
      const theirs = await measure([python, "-B", join(HERE, "operations.py")], theirCount);
      report(work, await measure([...DENO, join(HERE, "operations.ts")], ourCount), theirs, target);
    }

    const source = Deno.readTextFileSync(join(HERE, "sample.ts"));
    const matrix = (): Promise<string> => run([...SLOTLAB, "matrix", "sample.ts"], "exit 1");
    const edited = await timed(
      9,
      (round) => (Deno.writeTextFileSync(join(folder, "sample.ts"), `${source}// ${round}\n`), matrix()),
    );
    report("`matrix` after an edit", edited, compileAndImport, 2);
    report("`matrix` with nothing changed", await timed(9, matrix), compileAndImport, 1);

    const ours = await timed(5, () => run([...SLOTLAB, "conform"]));
    report(
      `\`conform\` on ${readCases([]).length} cases`,
      ours,
      await timed(1, () => run([...SLOTLAB, "conform", "--python", python])),
      0.01,
    );
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
