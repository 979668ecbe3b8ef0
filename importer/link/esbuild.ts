import process from "node:process";
import type * as Esbuild from "esbuild";
import { lazily } from "../files.ts";

let loaded: typeof Esbuild | undefined;

export function esbuild(): typeof Esbuild {
  if (loaded) return loaded;
  // For one synchronous build, running the binary directly is several times faster than esbuild's worker thread.
  // Parallel tests share the real environment, so only this thread's view of it is changed.
  const { env } = process;
  process.env = Object.create(env, { ESBUILD_WORKER_THREADS: { value: "0" } });
  try {
    return loaded = lazily<typeof Esbuild>("esbuild");
  } finally {
    process.env = env;
  }
}
