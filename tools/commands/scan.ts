import { resolve } from "node:path";
import { kindOf } from "../../importer/files.ts";
import { scan } from "../../importer/host/scan.ts";
import type { ScanRow } from "../../importer/host/scan_row.ts";
import { type Arguments, type Command, WRONG_INPUT } from "../command.ts";
import { showCount } from "../progress.ts";
import { cellAsJson } from "../views/failure.ts";
import { showScan } from "../render/scan.ts";
import { problemWith, type Requirement, REQUIREMENTS } from "../views/requirements.ts";
import { isTerminal, line, printJson, warn, warnLine } from "../terminal.ts";
import { counted, oneLine, shortPaths } from "../words.ts";

/** Names the modules that fall short, and says whether none does. Finding no module at all meets nothing. */
function meets(rows: readonly ScanRow[], requirement: Requirement, print: typeof line): boolean {
  const short = rows.flatMap((row) => {
    const problem = problemWith(row, requirement);
    return problem ? [`  ${row.module}: ${problem === "unknown" ? `unknown: ${row.unknown}` : problem}`] : [];
  });
  const isMet = rows.length > 0 && !short.length;
  const outcome = isMet ? "met by" : rows.length ? `not met by ${short.length} of` : "not met, as there are";
  print();
  print([isMet ? "green" : "red", `--require ${requirement}`], `: ${outcome} ${counted(rows.length, "module")}`);
  for (const each of short) print(oneLine(each));
  return isMet;
}

function run(args: Arguments): boolean | typeof WRONG_INPUT {
  const required = args.choices("require", REQUIREMENTS);
  const rows = scan(args.operands, {
    progress: isTerminal(2) ? (done, total) => showCount(done, total, "files") : undefined,
    warn,
  });
  const isJson = args.has("json");
  if (isJson) printJson(rows.map((row) => ({ ...row, cells: row.cells.map(cellAsJson) })));
  const named = args.operands.map((path) => resolve(path));
  const unreadable = rows.filter((row) =>
    row.unreadable &&
    named.some((path) => (row.file === path || row.file.startsWith(`${path}/`)) && kindOf(path) === "file")
  );
  if (!isJson && (!rows.length || unreadable.length < rows.length)) showScan(rows);
  const isMet = required.map((each) => meets(rows, each, isJson ? warnLine : line)).every(Boolean);
  for (const { file, unknown } of unreadable) warnLine(["red", "error: "], oneLine(`${shortPaths(file)}: ${unknown}`));
  return unreadable.length ? WRONG_INPUT : isMet;
}

export const command: Command = {
  summary: "Read the real extension modules in some binaries, wheels or folders, without running them",
  operands: ["PATH...", 1, Infinity],
  options: {
    require: {
      value: "WHAT",
      repeats: true,
      help: `fail unless all are ${REQUIREMENTS.join(", ").replace(/,(?=[^,]*$)/, " or")}`,
    },
  },
  run,
};
