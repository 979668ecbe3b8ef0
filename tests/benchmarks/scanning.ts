// `scan` on real packages: its time over that of importing each module, and how its memory grows.
import { statSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { scan } from "slotlab";
import { execute } from "../../tools/conformance/real/processes.ts";
import { findToolchain } from "../../tools/conformance/real/toolchain.ts";
import { DENO, median, report, SLOTLAB, timed } from "./measure.ts";

async function run(words: readonly string[]): Promise<string> {
  const { failure, stdout, stderr } = await execute(words, 600);
  if (failure) throw new Error(`${words.slice(0, 8).join(" ")}: ${failure}\n${stderr}`);
  return stdout;
}

/** The most memory, in MiB, that a process takes to scan some copies of some files. */
async function peakMemory(files: readonly string[], copies: number): Promise<number> {
  const folder = Deno.makeTempDirSync();
  try {
    for (let copy = 0; copy < copies; copy++) {
      files.forEach((file, index) => {
        Deno.mkdirSync(join(folder, `${copy}_${index}`));
        symlinkSync(file, join(folder, `${copy}_${index}`, basename(file)));
      });
    }
    return Number(await run([...DENO, import.meta.filename!, folder])) / 1024;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** `paths` are packages that the interpreter can import. */
export async function measureScanning(command: string, paths: readonly string[]): Promise<void> {
  const { python, version, fullVersion } = await findToolchain(command);
  const rows = scan(paths).filter(({ builtFor }) => builtFor.includes(version));
  const files = rows.map(({ file }) => file);
  const scans: number[] = [];
  const imports: number[] = [];
  // They take turns, so that other work on the machine weighs on both alike.
  for (let round = 0; round < 3; round++) {
    let importing = 0;
    for (let third = 0; third < 3; third++) {
      scans.push(await timed(1, () => run([...SLOTLAB, "scan", ...files])));
      for (const { module } of rows.filter((_, index) => index % 3 === third)) {
        importing += await timed(
          1,
          () => run([python, "-c", `import importlib; importlib.import_module("${module}")`]),
        );
      }
    }
    imports.push(importing);
  }
  console.log(`| work | slotlab | ${fullVersion} | ratio | target |\n| --- | --- | --- | --- | --- |`);
  report(`\`scan\` of ${rows.length} modules`, median(scans), median(imports), 0.2);

  const megabytes = (some: readonly string[]): number =>
    some.reduce((sum, file) => sum + statSync(file).size, 0) / 2 ** 20;
  const largest = files.toSorted((a, b) => statSync(b).size - statSync(a).size).slice(0, 1);
  const alone = await peakMemory(largest, 1);
  console.log("\n| `scan` of | MiB read | peak memory, over the first row's |\n| --- | --- | --- |");
  for (
    const [what, some, copies] of [["the largest file", largest, 1], ["all", files, 1], ["all, ten times", files, 10], [
      "all, forty times",
      files,
      40,
    ]] as const
  ) {
    const peak = some === largest ? alone : await peakMemory(some, copies);
    console.log(`| ${what} | ${Math.round(megabytes(some) * copies)} | ${(peak / alone).toFixed(2)} |`);
  }
}

if (import.meta.main) {
  scan(Deno.args);
  console.log(`${process.resourceUsage().maxRSS}`);
}
