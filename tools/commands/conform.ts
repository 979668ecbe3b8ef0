import { InputError } from "../../mod.ts";
import { packVersion } from "../../runtime/facts/profiles/derive.ts";
import { nearestRecorded, referenceFor } from "../../runtime/facts/profiles/registry.ts";
import { didYouMean } from "../../runtime/facts/suggest.ts";
import type { Arguments, Command } from "../command.ts";
import type { Outcome } from "../conformance/case.ts";
import { type CaseInFile, readCases, rewriteCases, withOutcome } from "../conformance/case_file.ts";
import { expectationFor } from "../conformance/compare.ts";
import { emulate } from "../conformance/emulate.ts";
import { unboundVariables, unknownVersions } from "../conformance/slips.ts";
import { showSummary, summarize } from "../conformance/summary.ts";
import { loadProfile, PROFILE, withTimeout } from "../options.ts";
import { line, printJson, warn } from "../terminal.ts";

/** What runs the cases: a profile, or a real interpreter. */
interface Subject extends Disposable {
  readonly label: string;
  /** The versions to compare against if none is asked for, best first. */
  readonly versions: readonly string[];
  run(cases: readonly CaseInFile[]): Outcome[] | Promise<Outcome[]>;
}

function emulator(args: Arguments): Subject {
  const profile = loadProfile(args.one("profile"));
  return {
    label: profile.name,
    versions: [...new Set([profile.name, referenceFor(profile).name])],
    run: (cases) => withTimeout(args, () => cases.map((entry) => emulate(entry.case, profile))),
    [Symbol.dispose]() {},
  };
}

async function realInterpreter(python: string, args: Arguments): Promise<Subject> {
  const [{ RealRunner }, { mapInParallel }, { progress }] = await Promise.all([
    import("../conformance/real/runner.ts"),
    import("../conformance/real/processes.ts"),
    import("../progress.ts"),
  ]);
  const runner = await RealRunner.start(python, { keep: args.one("keep"), seconds: args.positiveNumber("timeout") });
  const { version, fullVersion } = runner.toolchain;
  const nearest = nearestRecorded(packVersion(/\d+\.\d+/.exec(version)![0]));
  return {
    label: fullVersion,
    // Another implementation is held to the CPython of its version, or to the nearest that has results.
    versions: [...new Set([version, nearest.name])],
    run(cases) {
      const tick = progress(cases.length, "cases");
      return mapInParallel(cases, (entry) => runner.run(entry.case).finally(tick));
    },
    [Symbol.dispose]: () => runner[Symbol.dispose](),
  };
}

function checkOptions(args: Arguments): void {
  if (args.has("python") && args.has("profile")) throw new InputError("give --profile or --python, not both");
  const needsPython = ["record", "keep"].find((name) => args.has(name));
  if (needsPython && !args.has("python")) {
    throw new InputError(`--${needsPython} needs --python: it is for a real interpreter`);
  }
  if (args.has("record") && !args.operands.length) throw new InputError("--record needs the case files to write to");
}

function record(cases: readonly CaseInFile[], outcomes: readonly Outcome[], version: string, args: Arguments): void {
  const updated = cases.map((entry, index) => ({ ...entry, case: withOutcome(entry.case, version, outcomes[index]) }));
  const changed = updated.filter((entry, index) => entry.case !== cases[index].case);
  for (const file of new Set(changed.map((entry) => entry.file))) {
    rewriteCases(
      file,
      changed.filter((entry) => entry.file === file),
    );
  }
  if (args.has("results")) return;
  const unrecorded = outcomes.flatMap((outcome, index) =>
    "results" in outcome ? [] : [{ id: cases[index].case.id, ...outcome }]
  );
  if (args.has("json")) return printJson({ version, cases: cases.length, changed: changed.length, unrecorded });
  for (const { id, unrecorded: why, crash } of unrecorded) {
    line(["yellow", crash ? "recorded as a crash" : "not recorded"], ` ${id}: ${why}`);
  }
  line(`Ran ${cases.length} cases on ${version}; ${changed.length} changed.`);
}

function versionToCompare(cases: readonly CaseInFile[], wanted: readonly string[], isTyped: boolean): string {
  const recorded = new Set(cases.flatMap((entry) => entry.case.expect?.flatMap(({ on }) => on) ?? []));
  const found = wanted.find((version) => recorded.has(version));
  if (found) return found;
  unknownVersions(cases, wanted[0]).forEach(warn);
  const advice = recorded.size
    ? `${isTyped ? didYouMean(wanted[0], recorded) : ""}; they have ${[...recorded].sort().join(", ")}`
    : "; use --results or --record";
  throw new InputError(`no case has results for ${wanted.join(" or ")}${advice}`);
}

async function run(args: Arguments): Promise<boolean> {
  checkOptions(args);
  const cases = readCases(args.operands);
  if (args.operands.length) unboundVariables(cases).forEach(warn);
  const python = args.one("python");
  using subject = python ? await realInterpreter(python, args) : emulator(args);
  if (args.has("results") || args.has("record")) {
    const outcomes = await subject.run(cases);
    if (args.has("record")) record(cases, outcomes, subject.versions[0], args);
    if (args.has("results")) {
      line(outcomes.map((outcome, index) => JSON.stringify({ id: cases[index].case.id, ...outcome })).join("\n"));
    }
    return true;
  }
  const against = versionToCompare(
    cases,
    args.has("against") ? args.all("against") : subject.versions,
    args.has("against"),
  );
  unknownVersions(cases, against).forEach(warn);
  const due = cases.filter((entry) => expectationFor(entry.case, against));
  const outcomes = new Map((await subject.run(due)).map((outcome, index) => [due[index], outcome]));
  const summary = summarize({ subject: subject.label, against }, cases, outcomes, args.has("outcomes"));
  if (args.has("json")) printJson(summary);
  else showSummary(summary);
  return !summary.failed;
}

export const command: Command = {
  summary: "Run conformance cases on a profile or on a real interpreter",
  operands: ["[CASES...]", 0, Infinity],
  options: {
    profile: PROFILE,
    python: { value: "PATH", help: "build each case as C, and run it on this interpreter" },
    against: { value: "PROFILE", help: "whose recorded results to expect (default: the subject's own version)" },
    outcomes: { help: "compare only success and exception types" },
    results: { help: "print what happened, a case a line, and compare nothing" },
    record: { help: "write what the real interpreter did into the case files" },
    keep: { value: "DIR", help: "leave each case's C here, with the command that runs it" },
    timeout: { value: "SECONDS", help: "the limit for each real case (default: 30), or for the emulator's whole run" },
  },
  run,
};
