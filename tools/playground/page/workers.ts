// The four workers, and the files that they are given. The large ones are fetched only after the first matrix.
import type { Files, Project } from "../project.ts";
import type { Asset, Builds, Linked, LinkerJobs, RunnerJobs } from "../protocol.ts";
import { messageOf } from "./dom.ts";
import { Sandboxed } from "./sandbox.ts";

const assets = new Map<Asset, Promise<Blob>>();

async function download(name: Asset): Promise<Blob> {
  try {
    const response = await fetch(name);
    if (!response.ok) throw new Error(`the host answered ${response.status}`);
    // A worker's script must be typed as one, whatever the host says.
    return new Blob([await response.arrayBuffer()], { type: name.endsWith(".js") ? "text/javascript" : "" });
  } catch (thrown) {
    assets.delete(name);
    const advice = location.protocol === "file:"
      ? "the playground must be served, not opened as a file"
      : messageOf(thrown);
    throw new Error(`Could not load ${name}: ${advice}`);
  }
}

function asset(name: Asset): Promise<Blob> {
  if (!assets.has(name)) assets.set(name, download(name));
  return assets.get(name)!;
}

export async function dataOf<Data>(name: Asset): Promise<Data> {
  return JSON.parse(await (await asset(name)).text());
}

const script = (): Promise<Blob> => asset("runner.js");

export const runner = new Sandboxed<RunnerJobs>("matrix", { script, seconds: 5 });

/** It is apart from the runner, so that a slow check never holds up a matrix. */
export const checker = new Sandboxed<RunnerJobs>("check", {
  script,
  seconds: 15,
  async prepare(call) {
    const [script, files] = await Promise.all([asset("typescript.js"), asset("types.json")]);
    await call("takeCompiler", { script, files });
  },
});

/** No extension code ever runs where the reader's own files are. */
export const scanner = new Sandboxed<RunnerJobs>("scan", {
  script,
  prepare: async (call) => call("takeDecoder", new Uint8Array(await (await asset("capstone.wasm")).arrayBuffer())),
});

export const linker = new Sandboxed<LinkerJobs>("link", {
  script: () => asset("linker.js"),
  prepare: async (call) => call("takeEsbuild", await asset("esbuild.wasm")),
});

export function isSameText(a: Files, b: Files): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => a[name] === b[name]);
}

let last: Linked | undefined;

/** `known` are projects that have been linked already. */
export async function linked(project: Project, known: readonly Linked[]): Promise<Linked> {
  const { entry, files, choices } = project;
  const same = [last, ...known].find((each) => each?.entry === entry && isSameText(each.files, files));
  const builds: Builds = same?.builds ?? await linker.call("link", { entry, files });
  return last = { entry, files, choices, builds };
}
