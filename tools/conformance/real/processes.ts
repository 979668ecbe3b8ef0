import { type ChildProcess, spawn } from "node:child_process";
import { availableParallelism, constants } from "node:os";
import process from "node:process";

export interface Finished {
  /** Null if the program ran and exited with 0; else what happened, such as `SIGSEGV`. */
  readonly failure: string | null;
  readonly notFound: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

const OUTPUT_LIMIT = 2 ** 25;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Each program that is running, and its end. */
const running = new Map<ChildProcess, Promise<unknown>>();
let isStopping = false;

/** On a signal, ends the running programs, calls `cleanUp` and exits. What it returns takes that back. */
export function onSignal(cleanUp: () => void): () => void {
  const handlers = SIGNALS.map((signal) => {
    const stop = async (): Promise<void> => {
      isStopping = true;
      // A compiler removes its own files on SIGTERM. Until it has ended, it may still write to ours.
      for (const child of running.keys()) child.kill("SIGTERM");
      await Promise.race([Promise.all(running.values()), new Promise((resolve) => setTimeout(resolve, 2000))]);
      for (const child of running.keys()) child.kill("SIGKILL");
      cleanUp();
      process.exit(128 + constants.signals[signal]);
    };
    return process.on(signal, stop), [signal, stop] as const;
  });
  return () => handlers.forEach(([signal, stop]) => process.off(signal, stop));
}

/** Runs a program without a shell. It never rejects. */
export function execute([program, ...args]: readonly string[], seconds: number, cwd?: string): Promise<Finished> {
  return new Promise((resolve) => {
    if (isStopping) return;
    const output = { stdout: "", stderr: "" };
    const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
    running.set(child, new Promise((ended) => child.on("close", ended)));
    const finish = (failure: string | null, notFound = false): void => {
      clearTimeout(timer);
      running.delete(child);
      // One that was ended for a signal has not crashed, and must not be recorded so.
      if (!isStopping) resolve({ failure, notFound, ...output });
    };
    const timer = setTimeout(() => {
      child.kill("SIGKILL");
      // A grandchild may keep the pipes open.
      child.stdout?.destroy();
      child.stderr?.destroy();
      finish(`still running after ${seconds} s`);
    }, seconds * 1000);
    for (const name of ["stdout", "stderr"] as const) {
      child[name]?.setEncoding("utf8").on(
        "data",
        (text: string) => output[name].length < OUTPUT_LIMIT && (output[name] += text),
      );
    }
    child.on("error", (error) => finish(error.message, true));
    child.on("close", (code, signal) => finish(signal ?? (code ? `exit ${code}` : null)));
  });
}

/** Maps over all cores, keeping the order. */
export async function mapInParallel<T, U>(
  items: readonly T[],
  map: (item: T, index: number) => Promise<U>,
): Promise<U[]> {
  const results: U[] = [];
  const pending = items.entries();
  // One more than the cores, since each job also waits for its processes to start.
  await Promise.all(Array.from({ length: availableParallelism() + 1 }, async () => {
    for (const [index, item] of pending) results[index] = await map(item, index);
  }));
  return results;
}
