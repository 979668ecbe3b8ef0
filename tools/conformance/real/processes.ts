import { spawn } from "node:child_process";
import { availableParallelism } from "node:os";

export interface Finished {
  /** Null if the program ran and exited with 0; else what happened, such as `SIGSEGV`. */
  readonly failure: string | null;
  readonly notFound: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

const OUTPUT_LIMIT = 2 ** 25;

/** Runs a program without a shell. It never rejects. */
export function execute([program, ...args]: readonly string[], seconds: number, cwd?: string): Promise<Finished> {
  return new Promise((resolve) => {
    const output = { stdout: "", stderr: "" };
    const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
    const finish = (failure: string | null, notFound = false): void => {
      clearTimeout(timer);
      resolve({ failure, notFound, ...output });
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
