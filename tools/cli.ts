// The `slotlab` command.
import { sep } from "node:path";
import process from "node:process";
import { main } from "./main.ts";
import { packageFile } from "./package_files.ts";

// `deno task` starts in the checkout's root, but paths should mean what they did where it was typed.
const typedIn = process.env.INIT_CWD;
if (typedIn?.startsWith(process.cwd() + sep) && packageFile(".") === process.cwd()) process.chdir(typedIn);

process.exitCode = await main(process.argv.slice(2));
// A scan leaves nothing running, and Deno's output is synchronous, so there is no need to wait for its teardown.
if (process.argv[2] === "scan" && process.versions.deno) process.exit();
