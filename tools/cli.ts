// The `slotlab` command, in a checkout.
import process from "node:process";
import { precompiled } from "./precompiled.ts";

const args = process.argv.slice(2);
// Deno would load every module behind a literal path before it ran a line of this.
const fromSources = async (): Promise<typeof import("./start.ts").start> =>
  (await import(import.meta.resolve("./start.ts"))).start;

process.exitCode = await (await precompiled(args[0]) ?? await fromSources())(args);
// A scan leaves nothing running, and Deno's output is synchronous, so there is no need to wait for its teardown.
if (args[0] === "scan") process.exit();
