import { isBinaryFile, readLibrary } from "../../importer/binary/files.ts";
import { extensionFile } from "../../importer/host/extension_file.ts";
import { outlineBinary } from "../../importer/outline/from_binary.ts";
import { outlineFake } from "../../importer/outline/from_fake.ts";
import type { Arguments, Command } from "../command.ts";
import { TIMEOUT, withTimeout } from "../options.ts";
import { line, printJson, reserveStandardOutput } from "../terminal.ts";
import { port } from "../translate/port.ts";

function run(args: Arguments): boolean {
  const [file] = args.operands;
  reserveStandardOutput();
  const ported = port(isBinaryFile(file) ? readLibrary(file, outlineBinary) : outlineFake(extensionFile(file)));
  if (args.has("json")) printJson(ported);
  // The blank line keeps the output apart from a source that does not end with a line break.
  else line(`\n${ported.source.trimEnd()}`);
  return true;
}

export const command: Command = {
  summary: "Print an extension's definitions as C for Python 3.15, with what is left to do by hand",
  operands: ["FILE", 1, 1],
  options: { timeout: TIMEOUT },
  run: (args) => withTimeout(args, () => run(args)),
};
