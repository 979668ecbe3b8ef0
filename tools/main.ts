import { InputError } from "../runtime/facts/input_error.ts";
import { didYouMean } from "../runtime/facts/suggest.ts";
import { VERSION } from "../runtime/facts/version.ts";
import { type Command, helpFor, parseArguments } from "./command.ts";
import { line, reserveStandardOutput } from "./terminal.ts";

// Each is loaded only when it runs, to keep start-up short.
const COMMANDS: Record<string, () => Promise<{ command: Command }>> = {
  scan: () => import("./commands/scan.ts"),
  import: () => import("./commands/import.ts"),
  matrix: () => import("./commands/matrix.ts"),
  check: () => import("./commands/check.ts"),
  lift: () => import("./commands/lift.ts"),
  port: () => import("./commands/port.ts"),
  profiles: () => import("./commands/profiles.ts"),
  conform: () => import("./commands/conform.ts"),
  new: () => import("./commands/new.ts"),
};

async function showOverview(): Promise<void> {
  line("Usage: slotlab COMMAND [OPTIONS]\n\nWhat will this extension module do on that interpreter, and why?\n");
  for (const [name, load] of Object.entries(COMMANDS)) line(`  ${name.padEnd(10)}${(await load()).command.summary}`);
  line("\nEvery command has --help and --json.");
  line("Exit status: 0 fine; 1 the extension or a case failed; 2 the call or an input file is wrong.");
}

async function run([name, ...rest]: readonly string[]): Promise<number> {
  if (name === "--version") return line(VERSION), 0;
  if (!name || name === "--help" || name === "-h" || name === "help") return await showOverview(), name ? 0 : 2;
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(`unknown command "${name}"${didYouMean(name, Object.keys(COMMANDS))}; see slotlab --help`);
  }
  return await runCommand(`slotlab ${name}`, (await COMMANDS[name]()).command, rest);
}

export async function runCommand(name: string, command: Command, args: readonly string[]): Promise<number> {
  if (args.includes("--help") || args.includes("-h")) return line(helpFor(name, command)), 0;
  if (args.includes("--json")) reserveStandardOutput();
  const parsed = parseArguments(name, command, args);
  if (parsed.has("watch")) return (await import("./watch.ts")).watching(parsed, command.run);
  const outcome = await command.run(parsed);
  return typeof outcome === "number" ? outcome : outcome ? 0 : 1;
}

/** Gives the exit status of some work, also where it throws. */
export async function reportingErrors(args: readonly string[], work: () => number | Promise<number>): Promise<number> {
  try {
    return await work();
  } catch (thrown) {
    return (await import("./report_error.ts")).reportError(thrown, args.includes("--json"));
  }
}

/** Runs a command line, and gives the exit status. */
export function main(args: readonly string[]): Promise<number> {
  return reportingErrors(args, () => run(args));
}
