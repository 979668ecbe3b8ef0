// How time and memory grow with the size of the work, and whether memory stays flat when work is repeated.
import { join } from "node:path";
import { Runtime } from "slotlab";
import { DENO, heapBytes, HERE, SAMPLE, upTo } from "./measure.ts";

function cost(name: string, count: number): [milliseconds: number, bytes: number] {
  const args = [...DENO.slice(1), "--v8-flags=--expose-gc", join(HERE, "growth.ts"), name, String(count)];
  const { stdout } = new Deno.Command(DENO[0], { args, stderr: "inherit" }).outputSync();
  return JSON.parse(new TextDecoder().decode(stdout));
}

function flatness(work: string, rounds: number, round: () => void): void {
  const [early, late] = [rounds / 10, rounds - rounds / 10].map((count) => (upTo(count).forEach(round), heapBytes()));
  console.log(`| ${rounds.toLocaleString("en")} ${work} | ${(late / early).toFixed(2)} |`);
}

export function measureScaling(): void {
  console.log("| 10,000 over 1,000 | time | memory | bytes each |\n| --- | --- | --- | --- |");
  for (const name of ["modules", "types", "methods", "interpreters"]) {
    const [large, small] = [cost(name, 10_000), cost(name, 1000)];
    console.log(
      `| ${name} | ${(large[0] / small[0]).toFixed(1)} | ${(large[1] / small[1]).toFixed(1)} | ${
        Math.round(large[1] / 1e5) * 10
      } |`,
    );
  }
  console.log("\n| work | heap at the end over heap after a tenth |\n| --- | --- |");
  using runtime = new Runtime(SAMPLE);
  flatness("rounds of import, forget and collect", 100_000, () => {
    runtime.main.import("sample").release();
    runtime.main.forget("sample");
    runtime.collect();
  });
  flatness("runtimes, each with an import", 10_000, () => {
    using each = new Runtime(SAMPLE);
    each.main.import("sample");
  });
}
