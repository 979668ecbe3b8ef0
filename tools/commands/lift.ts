import { isBinaryFile, readLibrary } from "../../importer/binary/files.ts";
import { readBytes } from "../../importer/files.ts";
import { outlineBinary } from "../../importer/outline/from_binary.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { Arguments, Command } from "../command.ts";
import { line, printJson } from "../terminal.ts";
import { lift } from "../translate/lift.ts";

function run(args: Arguments): boolean {
  const [file] = args.operands;
  if (!isBinaryFile(file)) {
    readBytes(file);
    throw new InputError(`${file}: lift takes a built extension module, a .so or a .pyd`);
  }
  const lifted = lift(readLibrary(file, outlineBinary));
  if (args.has("json")) printJson(lifted);
  else line(lifted.source.trimEnd());
  return true;
}

export const command: Command = {
  summary: "Print a fake extension with a real one's definitions",
  operands: ["BINARY", 1, 1],
  options: {},
  run,
};
