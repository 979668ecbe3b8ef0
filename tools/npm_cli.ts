// The `slotlab` command, in the npm package.
import process from "node:process";
import { start } from "./start.ts";

process.exitCode = await start(process.argv.slice(2));
