import { sep } from "node:path";
import process from "node:process";
import { main } from "./main.ts";
import { packageFile } from "./package_files.ts";

/** Runs this process's command line, and gives the exit status. */
export function start(args: readonly string[]): Promise<number> {
  // `deno task` starts in the checkout's root, but paths should mean what they did where it was typed.
  const typedIn = process.env.INIT_CWD;
  if (typedIn?.startsWith(process.cwd() + sep) && packageFile(".") === process.cwd()) process.chdir(typedIn);
  return main(args);
}
