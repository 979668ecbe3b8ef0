// slotlab's time over a real CPython 3.15's, for the same work, in one run.
import { join } from "node:path";
import { readCases } from "../../tools/conformance/case_file.ts";
import { execute } from "../../tools/conformance/real/processes.ts";
import { findToolchain } from "../../tools/conformance/real/toolchain.ts";
import { DENO, HERE, median, report, SLOTLAB, timed } from "./measure.ts";

/** What each is, its target, and how many make a round on CPython and here. */
const OPERATIONS = {
  reimport: ["import again", 0.7, 1000, 1000],
  type: ["PyType_FromSlots", 2, 1000, 1000],
  call: ["call a METH_NOARGS function", 2, 200_000, 200_000],
  instance: ["make and drop an instance", 3, 200_000, 200_000],
  subinterpreter: ["start and end a subinterpreter", 0.005, 2, 200],
} as const;
const ROUNDS = 41;
const COMMAND_ROUNDS = 21;

/** Starts a command with `--watch`. `verdict` settles when it has next printed its results. */
function watching(name: string, cwd: string): { verdict(): Promise<void> } & AsyncDisposable {
  const args = [...SLOTLAB.slice(1), name, "sample.ts", "--watch"];
  const child = new Deno.Command(SLOTLAB[0], { args, cwd, stdout: "null", stderr: "piped" }).spawn();
  const reader = child.stderr.pipeThrough(new TextDecoderStream()).getReader();
  return {
    async verdict() {
      let text = "";
      while (!text.endsWith("\n")) text += (await reader.read()).value ?? "it has ended\n";
      if (!/^Watching[^\n]*\n$/.test(text)) throw new Error(`${name} --watch: ${text}`);
    },
    async [Symbol.asyncDispose]() {
      child.kill();
      await Promise.all([child.status, reader.cancel()]);
    },
  };
}

export async function compareWithCPython(command: string): Promise<void> {
  const { python, compiler, fullVersion } = await findToolchain(command);
  const folder = Deno.makeTempDirSync();
  Deno.env.set("SLOTLAB_CACHE", join(folder, "cache"));
  const run = async (words: readonly string[], allowed: string | null = null): Promise<string> => {
    const { failure, stdout, stderr } = await execute(words, 3600, folder);
    if (failure !== null && failure !== allowed) throw new Error(`${words.join(" ")}: ${failure}\n${stderr}`);
    return stdout;
  };
  const compileAndImport = async (): Promise<void> => {
    await run([...compiler, "-O2", "-shared", join(HERE, "sample.c"), "-o", "sample.so"]);
    await run([python, "-c", "import sample"]);
  };
  /** The two sides take turns, so that a slow spell of the machine's falls on both. */
  const besideCompiling = async (work: string, target: number, once: () => Promise<unknown>): Promise<void> => {
    const [ours, theirs]: number[][] = [[], []];
    while (ours.length < COMMAND_ROUNDS) {
      ours.push(await timed(1, once));
      theirs.push(await timed(1, compileAndImport));
    }
    report(work, median(ours), median(theirs), target);
  };
  try {
    await compileAndImport();
    console.log(`| work | slotlab | ${fullVersion} | ratio | target |\n| --- | --- | --- | --- | --- |`);
    for (const [name, [work, target, theirCount, ourCount]] of Object.entries(OPERATIONS)) {
      const measure = async (program: string[], count: number): Promise<number> =>
        median((await run([...program, name, `${count}`, `${ROUNDS}`])).trim().split("\n").map(Number));
      const theirs = await measure([python, "-B", join(HERE, "operations.py")], theirCount);
      report(work, await measure([...DENO, join(HERE, "operations.ts")], ourCount), theirs, target);
    }

    const source = Deno.readTextFileSync(join(HERE, "sample.ts"));
    let edits = 0;
    const edit = (): void =>
      Deno.writeTextFileSync(join(folder, "sample.ts"), `${source}export const edit = ${edits++};\n`);
    const slotlab = (name: string): Promise<string> => run([...SLOTLAB, name, "sample.ts"], "exit 1");
    await besideCompiling("`matrix` after an edit", 1.2, () => (edit(), slotlab("matrix")));
    await besideCompiling("`matrix` with nothing changed", 0.7, () => slotlab("matrix"));
    await besideCompiling("`check` with nothing changed", 1.5, () => slotlab("check"));
    for (const name of ["matrix", "check"]) {
      await using watcher = watching(name, folder);
      await watcher.verdict();
      await besideCompiling(`\`${name} --watch\`, from saving`, 0.25, () => (edit(), watcher.verdict()));
    }

    const ours = await timed(5, () => run([...SLOTLAB, "conform"]));
    report(
      `\`conform\` on ${readCases([]).length} cases`,
      ours,
      await timed(1, () => run([...SLOTLAB, "conform", "--python", python])),
      0.005,
    );
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
