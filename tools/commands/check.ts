import { check } from "../check/check.ts";
import type { Arguments, Command } from "../command.ts";
import { ABI, loadProfile, PROFILE, TIMEOUT, withTimeout } from "../options.ts";
import { showField, showPlaces } from "../render/failure.ts";
import { counted, line, oneLine, place, printJson, shortPaths } from "../terminal.ts";

function run(args: Arguments): boolean {
  const profile = args.has("profile") ? loadProfile(args.one("profile")) : undefined;
  const findings = check(args.operands, { profile, abi: args.one("abi") });
  const faults = findings.filter(({ severity }) => severity === "fault").length;
  // What could not be checked has not passed.
  const passed = !faults && !findings.some(({ rule }) => rule === "definition-unknown");
  if (args.has("json")) return printJson(findings), passed;
  for (const finding of findings) {
    const { location, rule, severity, message, path, fix, draft } = finding;
    const isNote = severity === "note";
    line(
      ["cyan", oneLine(place(location!))],
      " ",
      [isNote ? "dim" : "red", rule],
      isNote ? " note: " : " ",
      oneLine(shortPaths(message)),
    );
    showPlaces(finding);
    if (path?.includes(">")) showField("slot", path);
    showField("fix", fix);
    if (draft) showField("draft", draft);
  }
  line(
    [faults ? "red" : "green", counted(faults, "fault")],
    `, ${counted(findings.length - faults, "note")} in ${counted(args.operands.length, "file")}`,
  );
  return passed;
}

export const command: Command = {
  summary: "Report every fault in some extensions at once, with its fix",
  operands: ["FILE...", 1, Infinity],
  options: { profile: PROFILE, abi: ABI, timeout: TIMEOUT },
  run: (args) => withTimeout(args, () => run(args)),
};
