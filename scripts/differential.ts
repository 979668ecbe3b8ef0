// Runs random cases on the emulator and on a real interpreter, and shrinks each disagreement.
import * as fc from "fast-check";
import { InputError } from "../mod.ts";
import type { Finding } from "../runtime/core/errors/hint.ts";
import { resolveProfile } from "../runtime/facts/profiles/registry.ts";
import { type Arguments, type Command, helpFor, parseArguments } from "../tools/command.ts";
import type { Case, Outcome } from "../tools/conformance/case.ts";
import { withOutcome } from "../tools/conformance/case_file.ts";
import { firstMismatch, type Mismatch } from "../tools/conformance/compare.ts";
import { emulate } from "../tools/conformance/emulate.ts";
import { mapInParallel } from "../tools/conformance/real/processes.ts";
import { RealRunner } from "../tools/conformance/real/runner.ts";
import { showMismatch } from "../tools/conformance/summary.ts";
import { progress } from "../tools/progress.ts";
import { line, printJson, warnLine } from "../tools/terminal.ts";
import { FAMILIES, type Family, randomCases } from "./random_cases/mod.ts";
import { pruned, shrink } from "./random_cases/shrink.ts";

type Verdict = { kind: "agreed" | "crashed" | "undefined" | "unbuilt" } | {
  kind: "disagreed";
  mismatch: Mismatch;
  real: Outcome;
};

/** CPython has no one answer if it gives another the second time, or if its debug build does or crashes. */
async function isUndefined(each: Case, real: Outcome, release: RealRunner, debug: RealRunner | null): Promise<boolean> {
  if (firstMismatch(each, real, await release.run(each))) return true;
  if (!debug) return false;
  const checked = await debug.run(each);
  return debug.toolchain.version === release.toolchain.version
    ? firstMismatch(each, real, checked) !== null
    : "crash" in checked;
}

/** Where slotlab is silent on how objects live and die, the debug build must not abort. */
async function unreportedAbort(each: Case, release: RealRunner, debug: RealRunner | null): Promise<Mismatch | null> {
  if (debug?.toolchain.version !== release.toolchain.version || !each.id.startsWith("random-graphs")) return null;
  const checked = await debug.run(each);
  if ("results" in checked) return null;
  return {
    index: null,
    step: null,
    expected: `a finding, as the debug build gives ${checked.unrecorded}`,
    actual: "none",
  };
}

async function judge(each: Case, release: RealRunner, debug: RealRunner | null): Promise<Verdict> {
  const real = await release.run(each);
  if (!("results" in real) && !real.crash) return { kind: "unbuilt" };
  const findings: Finding[] = [];
  const emulated = emulate(each, resolveProfile(release.toolchain.version), findings);
  const isSilent = "results" in emulated && !findings.length;
  const mismatch = firstMismatch(each, real, emulated);
  const abort = isSilent && await unreportedAbort(each, release, debug);
  if (abort) return { kind: "disagreed", mismatch: abort, real };
  if (!mismatch) return { kind: "results" in real ? "agreed" : "crashed" };
  if ("results" in real && await isUndefined(each, real, release, debug)) return { kind: "undefined" };
  return { kind: "disagreed", mismatch, real };
}

async function run(args: Arguments): Promise<boolean> {
  const seconds = 10;
  using release = await RealRunner.start(args.operands[0], { seconds });
  using debug = args.has("debug") ? await RealRunner.start(args.one("debug")!, { seconds }) : null;
  const { version, fullVersion } = release.toolchain;
  const [seed, numRuns] = [args.positiveNumber("seed") ?? 1, args.positiveNumber("cases") ?? 300];
  const family = args.choice("family", Object.keys(FAMILIES) as Family[]);
  const modern = "Py_slot_subslots" in resolveProfile(version).slots;
  const cases = fc.sample(randomCases(modern, family && [family]), { seed, numRuns })
    .map((each, index) => pruned({ ...each, id: `${each.id}/${version.split("-")[1]}-${seed}-${index}` }));

  const tick = progress(cases.length, "cases");
  const verdicts = await mapInParallel(cases, (each) => judge(each, release, debug).finally(tick));
  const counts = { agreed: 0, crashed: 0, undefined: 0, unbuilt: 0, disagreed: 0 };
  for (const { kind } of verdicts) counts[kind]++;

  const disagreeing = cases.filter((_, index) => verdicts[index].kind === "disagreed");
  const minimal = await mapInParallel(disagreeing, async (each) => {
    const disagrees = async (smaller: Case): Promise<boolean> =>
      (await judge(smaller, release, debug)).kind === "disagreed";
    const smallest = args.has("whole") ? each : await shrink(each, disagrees);
    const verdict = args.has("whole") ? verdicts[cases.indexOf(each)] : await judge(smallest, release, debug);
    return verdict.kind === "disagreed"
      ? [{ mismatch: verdict.mismatch, case: withOutcome(smallest, version, verdict.real) }]
      : [];
  }).then((found) => found.flat());
  if (args.has("out")) {
    Deno.writeTextFileSync(
      args.one("out")!,
      minimal.map((each) => `${JSON.stringify(each.case)}\n`).join(""),
      { append: true },
    );
  }

  if (args.has("json")) printJson({ python: fullVersion, seed, ...counts, disagreements: minimal });
  else {
    for (const { mismatch, case: { expect: _, ...each } } of minimal) {
      line(JSON.stringify(each)), showMismatch(mismatch);
    }
    line(
      `${fullVersion}, seed ${seed}: ${counts.agreed} agreed, ${counts.crashed} crashed on both, ${counts.undefined} undefined, ` +
        `${counts.unbuilt} not built, ${counts.disagreed} disagreed`,
    );
  }
  return !counts.disagreed;
}

const command: Command = {
  summary: "Compare the emulator with a real CPython on random cases",
  operands: ["PYTHON", 1, 1],
  options: {
    cases: { value: "N", help: "how many (default: 300)" },
    seed: { value: "N", help: "which ones (default: 1)" },
    family: { value: "NAME", help: "only modules, types, protocols, graphs, static or classes" },
    debug: {
      value: "PYTHON",
      help: "a debug build, to tell undefined behaviour from a disagreement",
    },
    out: { value: "FILE", help: "append each minimal case here, with what CPython did" },
    whole: { help: "do not shrink" },
  },
  run,
};

try {
  if (Deno.args.includes("--help")) line(helpFor("deno task differential", command));
  else Deno.exitCode = await run(parseArguments("deno task differential", command, Deno.args)) ? 0 : 1;
} catch (thrown) {
  if (!(thrown instanceof InputError)) throw thrown;
  warnLine(["red", "error: "], thrown.message);
  Deno.exitCode = 2;
}
