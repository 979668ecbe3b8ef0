#!/usr/bin/env -S deno run --allow-read --allow-write --allow-env --allow-run
// The `slotlab` command.
import process from "node:process";
import { main } from "./main.ts";

process.exitCode = await main(process.argv.slice(2));
