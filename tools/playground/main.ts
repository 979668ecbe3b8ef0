// deno task playground: builds the site, and serves it or writes it.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileProblem } from "../../importer/files.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { Arguments, Command } from "../command.ts";
import { reportingErrors, runCommand } from "../main.ts";
import { line, printJson } from "../terminal.ts";
import { buildSite, type Site } from "./site/build.ts";
import { responseFor, serveOnLoopback } from "./site/serve.ts";

/** What was typed is kept for one origin, so the port is the same each time. */
const USUAL_PORT = 8793;

function write(site: Site, folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, content] of Object.entries(site)) writeFileSync(join(folder, name), content);
  } catch (thrown) {
    const isFile = /^(EEXIST|ENOTDIR)$/.test((thrown as NodeJS.ErrnoException).code ?? "");
    throw isFile
      ? new InputError(`${folder}: --out needs a folder, and a file is in its way`)
      : fileProblem(folder, thrown);
  }
}

function portOf(args: Arguments): number {
  const given = args.one("port") ?? String(USUAL_PORT);
  if (/^\d+$/.test(given) && Number(given) < 2 ** 16) return Number(given);
  throw new InputError(`--port takes a number up to 65535, not "${given}"`);
}

function serve(site: Site, port: number): Deno.HttpServer<Deno.NetAddr> {
  try {
    return serveOnLoopback(port, (request) => responseFor(site, request));
  } catch (thrown) {
    throw new InputError(`cannot serve on port ${port}: ${(thrown as Error).message}; choose another with --port`);
  }
}

async function run(args: Arguments): Promise<boolean> {
  if (args.has("out") && args.has("port")) throw new InputError("--out only writes the files, so it takes no --port");
  const [port, site] = [portOf(args), await buildSite()];
  const tell = (json: object, text: string): void => args.has("json") ? printJson(json) : line(text);
  if (args.has("out")) {
    const [folder, files] = [resolve(process.env.INIT_CWD ?? ".", args.one("out")!), Object.keys(site).sort()];
    write(site, folder);
    tell({ folder, files }, `Wrote ${files.length} files to ${folder}. Any static host can serve them, from any path.`);
  } else {
    const server = serve(site, port);
    const url = `http://127.0.0.1:${server.addr.port}/`;
    tell({ url }, `The playground is at ${url} (Ctrl-C stops it).`);
    await server.finished;
  }
  return true;
}

const command: Command = {
  summary: "Build the playground, and serve it on loopback",
  operands: ["", 0, 0],
  options: {
    out: { value: "DIR", help: "only write its files, for a static host" },
    port: { value: "N", help: `the port to serve it on (default: ${USUAL_PORT}; 0 takes a free one)` },
  },
  run,
};

const args = process.argv.slice(2);
process.exitCode = await reportingErrors(args, () => runCommand("deno task playground", command, args));
