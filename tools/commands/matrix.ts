import { resolve } from "node:path";
import { kindOf } from "../../importer/files.ts";
import { extensionFile } from "../../importer/host/extension_file.ts";
import { defaultProfilesFor, matrixOf, passes } from "../../importer/host/matrix.ts";
import { InputError, type MatrixCell, type Profile } from "../../mod.ts";
import { type Arguments, type Command, WRONG_INPUT } from "../command.ts";
import { extensionsIn } from "../extensions_in.ts";
import { ABI, loadProfile, TIMEOUT, WARNINGS, warningsOption, WATCH, withTimeout } from "../options.ts";
import { showCaveats } from "../render/binary.ts";
import { showMatrix } from "../render/matrix.ts";
import { reportError } from "../report_error.ts";
import { line, printJson } from "../terminal.ts";
import { cellAsJson, errorAsJson } from "../views/failure.ts";
import { counted, oneLine } from "../words.ts";

/** Shows one extension's matrix, unless the output is JSON. */
function cellsOf(file: string, args: Arguments, chosen?: readonly Profile[]): MatrixCell[] {
  const extension = extensionFile(file, args.one("abi"));
  const profiles = chosen ?? defaultProfilesFor(extension);
  const cells = matrixOf(extension, { profiles, abi: args.one("abi"), warnings: warningsOption(args) });
  if (args.has("json")) return cells;
  showMatrix(cells, profiles);
  if (extension.binary) showCaveats(extension.binary);
  return cells;
}

/** A file that is wrong does not stop the others. */
function runSeveral(args: Arguments, chosen?: readonly Profile[]): boolean | typeof WRONG_INPUT {
  const isText = !args.has("json");
  const results = extensionsIn(args.operands).map((file) => {
    if (isText) line(["bold", `== ${oneLine(file)}`]);
    try {
      return { file, cells: cellsOf(file, args, chosen) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return reportError(error, false), { file, error };
    } finally {
      if (isText) line();
    }
  });
  const passing = results.filter(({ cells }) => cells?.every(passes)).length;
  if (isText) line(`${passing} of ${counted(results.length, "extension")} loaded in every cell`);
  else {
    printJson(results.map(({ file, cells, error }) => ({
      file: resolve(file),
      ...cells ? { cells: cells.map(cellAsJson) } : { error: errorAsJson(error) },
    })));
  }
  return results.some(({ error }) => error) ? WRONG_INPUT : passing === results.length;
}

function run(args: Arguments): boolean | typeof WRONG_INPUT {
  const chosen = args.has("profile") ? args.all("profile").map(loadProfile) : undefined;
  if (args.operands.length > 1 || kindOf(args.operands[0]) === "folder") return runSeveral(args, chosen);
  const cells = cellsOf(args.operands[0], args, chosen);
  if (args.has("json")) printJson(cells.map(cellAsJson));
  return cells.every(passes);
}

export const command: Command = {
  summary: "Show where some extensions load: profiles down, kinds of interpreter across",
  operands: ["PATH...", 1, Infinity],
  options: {
    profile: { value: "P", repeats: true, help: "a profile's name or file (default: the released ones)" },
    abi: ABI,
    warnings: WARNINGS,
    timeout: TIMEOUT,
    watch: WATCH,
  },
  run: (args) => withTimeout(args, () => run(args)),
};
