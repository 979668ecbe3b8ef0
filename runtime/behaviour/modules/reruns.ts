// Notices that a hook or an exec function has run before, which is the usual cause when only a later import fails.
import { hintFor } from "../../core/errors/hint.ts";
import { nameInterpreter } from "../../core/errors/naming.ts";
import { Raised } from "../../core/errors/raised.ts";
import type { Process } from "../../core/state/process.ts";
import { currentInterpreter } from "../../core/state/thread.ts";
import { originOf } from "../../facts/location.ts";

/** It holds no interpreter, so that one which has ended can go. */
interface Runs {
  count: number;
  hasSucceeded: boolean;
  readonly firstIn: string;
  readonly restartsBefore: number;
}

/** By function, then by module name, as one function may serve several modules. */
const runsByProcess = new WeakMap<Process, WeakMap<object, Map<string, Runs>>>();

function runsOf(code: object, module: string): Runs {
  const interpreter = currentInterpreter();
  const { process } = interpreter;
  const byCode = runsByProcess.get(process) ?? new WeakMap<object, Map<string, Runs>>();
  const byModule = byCode.get(code) ?? new Map<string, Runs>();
  const runs = byModule.get(module) ??
    { count: 0, hasSucceeded: false, firstIn: nameInterpreter(interpreter), restartsBefore: process.restarts };
  runsByProcess.set(process, byCode.set(code, byModule.set(module, runs)));
  return runs;
}

function ordinal(count: number): string {
  const suffix = Math.floor(count / 10) % 10 === 1 ? "th" : ["th", "st", "nd", "rd"][count % 10] ?? "th";
  return ["second", "third"][count - 2] ?? `${count}${suffix}`;
}

function fixForRerun(subject: string, count: number, { firstIn, restartsBefore, hasSucceeded }: Runs): string {
  const interpreter = currentInterpreter();
  const nowIn = nameInterpreter(interpreter);
  const where = restartsBefore < interpreter.process.restarts
    ? `${firstIn}, before Python was ended and started again`
    : `${firstIn}, ${firstIn === nowIn ? "for an earlier import" : `and now runs in ${nowIn}`}`;
  const remedy = hasSucceeded
    ? "Keep what it remembers in module state, not in a static."
    : "No earlier run succeeded either, so start with the first failure.";
  return `${subject} is running for the ${ordinal(count)} time: it first ran in ${where}. ` +
    `The library's statics have stayed as they were left. ${remedy}`;
}

/** Counts a run of `code`. After the first, an exception that no rule explains gets a hint that says so. */
export function countingRuns<T>(
  role: "exec function" | "init hook" | "export hook",
  code: unknown,
  module: string,
  run: () => T,
): T {
  if (typeof code !== "function") return run();
  const runs = runsOf(code, module);
  const count = ++runs.count;
  try {
    const result = run();
    runs.hasSucceeded = true;
    return result;
  } catch (thrown) {
    if (count > 1 && thrown instanceof Raised) {
      const { exception } = thrown;
      const fix = fixForRerun(`The ${role} of ${module}`, count, runs);
      exception.hint ??= hintFor("extension-raised", { origin: exception.site ?? originOf(code) }, { fix });
    }
    throw thrown;
  }
}
