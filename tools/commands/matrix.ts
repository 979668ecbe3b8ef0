import { extensionFile } from "../../importer/host/extension_file.ts";
import { defaultProfilesFor, matrixOf, passes } from "../../importer/host/matrix.ts";
import type { Arguments, Command } from "../command.ts";
import { ABI, loadProfile, TIMEOUT, WARNINGS, warningsOption, withTimeout } from "../options.ts";
import { showCaveats } from "../render/binary.ts";
import { cellAsJson } from "../views/failure.ts";
import { showMatrix } from "../render/matrix.ts";
import { printJson } from "../terminal.ts";

function run(args: Arguments): boolean {
  const extension = extensionFile(args.operands[0], args.one("abi"));
  const rows = args.has("profile") ? args.all("profile").map(loadProfile) : defaultProfilesFor(extension);
  const cells = matrixOf(extension, { profiles: rows, abi: args.one("abi"), warnings: warningsOption(args) });
  if (args.has("json")) printJson(cells.map(cellAsJson));
  else showMatrix(cells, rows);
  if (extension.binary && !args.has("json")) showCaveats(extension.binary);
  return cells.every(passes);
}

export const command: Command = {
  summary: "Show where an extension loads: profiles down, kinds of interpreter across",
  operands: ["FILE", 1, 1],
  options: {
    profile: { value: "P", repeats: true, help: "a profile's name or file (default: the released ones)" },
    abi: ABI,
    warnings: WARNINGS,
    timeout: TIMEOUT,
  },
  run: (args) => withTimeout(args, () => run(args)),
};
