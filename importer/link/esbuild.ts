import process from "node:process";
import type * as Esbuild from "esbuild";
import { lazily } from "../files.ts";

let loaded: typeof Esbuild | undefined;

export function esbuild(): typeof Esbuild {
  if (loaded) return loaded;
  // For one synchronous build, running the binary directly is several times faster than esbuild's worker thread.
  const setting = process.env.ESBUILD_WORKER_THREADS;
  process.env.ESBUILD_WORKER_THREADS = "0";
  try {
    return loaded = lazily<typeof Esbuild>("esbuild");
  } finally {
    if (setting === undefined) delete process.env.ESBUILD_WORKER_THREADS;
    else process.env.ESBUILD_WORKER_THREADS = setting;
  }
}
