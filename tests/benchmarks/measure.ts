// What the benchmarks share: how slotlab is started, and how a time is taken and shown.
import { join } from "node:path";

export const HERE = import.meta.dirname!;
export const DENO = [Deno.execPath(), "run", "-A", "--config", join(HERE, "../../deno.json")];
export const SLOTLAB = [...DENO, join(HERE, "../../tools/cli.ts")];

export const SAMPLE = { path: [HERE] };

export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** It needs `--v8-flags=--expose-gc`. */
export function heapBytes(): number {
  const { gc } = globalThis as unknown as { gc(): void };
  gc();
  gc();
  return Deno.memoryUsage().heapUsed;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function duration(seconds: number): string {
  const [unit, scale] = ([["s", 1], ["ms", 1e3], ["µs", 1e6]] as const).find(([, scale]) => seconds * scale >= 1) ??
    ["ns", 1e9];
  return `${Number((seconds * scale).toPrecision(2))} ${unit}`;
}

export function report(work: string, ours: number, theirs: number, target: number): void {
  const ratio = ours / theirs;
  console.log(
    `| ${work} | ${duration(ours)} | ${duration(theirs)} | ${Number(ratio.toPrecision(2))} | ${target}${
      ratio > target ? ", missed" : ""
    } |`,
  );
}

/** The median time of some rounds, in seconds. */
export async function timed(rounds: number, work: (round: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    await work(round);
    times.push((performance.now() - start) / 1000);
  }
  return median(times);
}
