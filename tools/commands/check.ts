import { resolve } from "node:path";
import { isBinaryFile } from "../../importer/binary/files.ts";
import type { TrialFinding } from "../../importer/check/hunt.ts";
import { TEST_HEADER } from "../../importer/check/repeat.ts";
import type { Scenario } from "../../importer/check/trial.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { check } from "../check/check.ts";
import { type Arguments, type Command, WRONG_INPUT } from "../command.ts";
import { extensionsIn } from "../extensions_in.ts";
import { ABI, exportsOf, loadProfile, PROFILE, TIMEOUT, WATCH, withTimeout } from "../options.ts";
import { reportError } from "../report_error.ts";
import { showFields } from "../render/failure.ts";
import { line, printJson } from "../terminal.ts";
import { faultsFirst, fieldsOfFinding } from "../views/hint.ts";
import { counted, oneLine, place, shortPaths } from "../words.ts";

function scenarioOf(args: Arguments, files: readonly string[]): Scenario | undefined {
  const file = args.one("scenario");
  if (file === undefined) return undefined;
  if (files.length > 1 || isBinaryFile(files[0])) {
    throw new InputError("--scenario goes with one extension, a .ts or .js file");
  }
  return { file: resolve(file), exports: exportsOf(file) };
}

/** A test file and nothing else, so that it can be saved as it is. */
function printTests(findings: readonly TrialFinding[]): void {
  const parts = findings.filter(({ severity }) => severity === "fault").map(({ rule, location, test }) =>
    `// ${oneLine(place(location!))} ${rule}${
      test ? `\n${test}` : ": only check reports this, so no test repeats it\n"
    }`
  );
  for (const text of [TEST_HEADER, ...parts].join("\n").trimEnd().split("\n")) line(text);
}

function run(args: Arguments): boolean | typeof WRONG_INPUT {
  const profile = args.has("profile") ? loadProfile(args.one("profile")) : undefined;
  const files = extensionsIn(args.operands);
  let wrong = 0;
  // The JSON is a list of findings or else one error, so only text can go on past a file that is wrong.
  const goesOn = files.length > 1 && !args.has("json") && !args.has("repro");
  const passOver = (error: InputError): void => void (reportError(error, false), wrong++);
  const findings = check(
    files,
    { profile, abi: args.one("abi") },
    scenarioOf(args, files),
    goesOn ? passOver : undefined,
  );
  const faults = findings.filter(({ severity }) => severity === "fault").length;
  // What could not be checked has not passed.
  const passed = !faults && !findings.some(({ rule }) => rule === "definition-unknown");
  if (args.has("json")) {
    return printJson(findings.map(({ test, ...each }) => args.has("repro") ? { ...each, test } : each)), passed;
  }
  if (args.has("repro")) return printTests(findings), passed;
  for (const finding of faultsFirst(findings)) {
    const { location, rule, severity, message } = finding;
    const isNote = severity === "note";
    line(
      ["cyan", oneLine(place(location!))],
      " ",
      [isNote ? "dim" : "red", rule],
      isNote ? " note: " : " ",
      oneLine(shortPaths(message)),
    );
    showFields(fieldsOfFinding(finding));
  }
  line(
    [faults ? "red" : "green", counted(faults, "fault")],
    `, ${counted(findings.length - faults, "note")} in ${counted(files.length - wrong, "file")}`,
    wrong ? `; ${wrong} could not be checked` : "",
  );
  return wrong ? WRONG_INPUT : passed;
}

export const command: Command = {
  summary: "Use some extensions as their users will, and report every fault with its fix",
  operands: ["PATH...", 1, Infinity],
  options: {
    profile: PROFILE,
    abi: ABI,
    scenario: { value: "FILE", help: "arguments for the calls that need them, and trials of your own" },
    repro: { help: "print a deno test that repeats each fault" },
    timeout: TIMEOUT,
    watch: WATCH,
  },
  run: (args) => withTimeout(args, () => run(args)),
};
