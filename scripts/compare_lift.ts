// Lifts real libraries, type-checks what comes out, and compares each one's matrix with its library's.
// Usage: deno task compare-lift PATH...
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import process from "node:process";
import { readLibrary } from "../importer/binary/files.ts";
import { outlineBinary } from "../importer/outline/from_binary.ts";
import { type ImportOutcome, matrix, type MatrixCell, scan } from "../mod.ts";
import { lift } from "../tools/translate/lift.ts";

/** A message may name the file, or the version of the Stable ABI, which a library does not state. */
function verdictOf({ ok, error, warnings, gil, shutdown, afterMain }: ImportOutcome & Partial<MatrixCell>): unknown {
  const message = error?.message.replace(/^.*: undefined symbol: .*/, "undefined symbol").replace(
    /abi3-3\.\d+/,
    "abi3",
  );
  return { ok, type: error?.type, message, warnings, gil, shutdown, afterMain: afterMain && verdictOf(afterMain) };
}

function differenceBetween(binary: string, lifted: string, abi: string | null): string | null {
  const expected = matrix(binary);
  const profiles = [...new Set(expected.map(({ profile }) => profile))];
  const found = matrix(lifted, { abi: abi ?? undefined, profiles });
  const texts = (cells: readonly MatrixCell[]): string[] => cells.map((cell) => JSON.stringify(verdictOf(cell)));
  const index = texts(found).findIndex((text, at) => text !== texts(expected)[at]);
  if (index < 0) return null;
  return `${expected[index].profile} ${expected[index].interpreter}: ${texts(found)[index]}, not ${
    texts(expected)[index]
  }`;
}

/** What is wrong, a line each. The lifted files are left in `folder`. */
export function problemsOfLifting(files: readonly string[], folder: string): string[] {
  const sources: string[] = [];
  const problems = files.flatMap((file, index) => {
    const own = join(folder, String(index));
    mkdirSync(own);
    // Out of its package, the library has the name that the lifted file gives.
    const binary = join(own, basename(file));
    copyFileSync(file, binary);
    try {
      const { module, abi, source } = lift(readLibrary(binary, outlineBinary));
      writeFileSync(sources[sources.push(join(own, `${module}.ts`)) - 1], source);
      const difference = differenceBetween(binary, sources.at(-1)!, abi);
      return difference ? [`${sources.at(-1)}: ${difference}`] : [];
    } catch (thrown) {
      return [`${binary}: ${thrown}`];
    } finally {
      rmSync(binary);
    }
  });
  const args = ["check", "--config", join(import.meta.dirname!, "../deno.json"), "--quiet", ...sources];
  const { success, stderr } = new Deno.Command(Deno.execPath(), { args }).outputSync();
  return success ? problems : [...problems, new TextDecoder().decode(stderr)];
}

if (import.meta.main) {
  const files = scan(process.argv.slice(2)).filter(({ init, cells }) => init && cells.length).map(({ file }) => file);
  const folder = mkdtempSync(join(tmpdir(), "slotlab-"));
  const problems = problemsOfLifting(files, folder);
  console.log([...problems, `${files.length} modules, ${problems.length} problems`].join("\n"));
  if (problems.length) process.exitCode = 1;
  else rmSync(folder, { recursive: true });
}
