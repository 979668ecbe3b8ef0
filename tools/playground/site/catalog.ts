// The samples, linked ahead so that they need no linker, and what can be chosen.
import { readdirSync, readFileSync } from "node:fs";
import { relative, sep } from "node:path";
import { build, initialize, stop } from "esbuild-wasm/esm/browser.js";
import { packageBytes } from "../../../importer/files.ts";
import { INTERPRETER_KINDS } from "../../../runtime/core/state/interpreter.ts";
import { fixedTargets } from "../../../runtime/facts/profiles/build_target.ts";
import { DEFAULT_PROFILE, profiles, releasedProfiles } from "../../../runtime/facts/profiles/registry.ts";
import { packageFile } from "../../package_files.ts";
import { inputsOf, linkFiles } from "../link_files.ts";
import type { Choices, Files } from "../project.ts";
import type { Catalog, Sample } from "../protocol.ts";
import { matrixAhead } from "./opening.ts";

const OPENING = "point.ts";
/** The modules that a sample imports as it runs. */
const NEIGHBOURS: Readonly<Record<string, readonly string[] | undefined>> = { "shapes.ts": ["bindings.ts"] };

const defaults: Choices = {
  profiles: releasedProfiles.map(({ name }) => name),
  abi: null,
  checkOn: DEFAULT_PROFILE.name,
};

/** Gives each entry only those of `all` that it needs. */
async function samplesOf(group: string, all: Files, titles: ReadonlyMap<string, string>): Promise<Sample[]> {
  const everything = await linkFiles(build, all, [...titles.keys()][0]);
  return [...titles].map(([entry, title]) => {
    const modules = [entry, ...NEIGHBOURS[entry] ?? []];
    const builds = Object.fromEntries(modules.map((name) => [name, everything[name]]));
    const names = new Set([entry, ...Object.values(builds).flatMap(inputsOf)]);
    const files = Object.fromEntries([...names].map((name) => [name, all[name]]));
    return { group, title, entry, files, builds, choices: defaults };
  });
}

function extensions(): Promise<Sample[]> {
  const folder = packageFile("extensions");
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isFile())
    .map(({ parentPath, name }) => parentPath + sep + name).sort();
  const nameOf = (path: string): string => relative(folder, path).replaceAll(sep, "/").normalize();
  const files = Object.fromEntries(paths.map((path) => [nameOf(path), readFileSync(path, "utf8")]));
  const entries = [OPENING, ...Object.keys(files).filter((name) => !name.includes("/"))];
  return samplesOf("Samples", files, new Map(entries.map((name) => [name, name])));
}

/** Each block of code that has a hook, under its stage's heading. */
function stages(): Promise<Sample[]> {
  const [files, titles] = [{} as Record<string, string>, new Map<string, string>()];
  for (const stage of readFileSync(packageFile("docs/porting.md"), "utf8").split(/^### (?=\d)/m).slice(1)) {
    for (const [, name, text] of stage.matchAll(/^```ts title=(\S+)\n([^]*?)^```$/gm)) {
      files[name] = text;
      if (/^export const Py(Init|ModExport)/m.test(text)) {
        titles.set(name, stage.split("\n")[0].replace(" ", ` ${name}: `));
      }
    }
  }
  return samplesOf("Porting guide", files, titles);
}

export async function catalog(runnerScript: string): Promise<Catalog> {
  // The page's own esbuild, which reads paths the same way on every platform.
  await initialize({ wasmModule: await WebAssembly.compile(packageBytes("esbuild-wasm/esbuild.wasm")), worker: false });
  try {
    const samples = [...await extensions(), ...await stages()];
    return {
      samples,
      opening: await matrixAhead(runnerScript, samples[0]),
      profiles: profiles.map(({ name, evidence }) => ({ name, evidence })),
      abis: fixedTargets().map(({ name, tag, headers }) => ({
        name: name!,
        finders: releasedProfiles.filter(({ abis, freeThreaded }) =>
          abis.includes(tag!) && (headers.freeThreaded || !freeThreaded)
        ).map(({ name }) => name),
      })),
      interpreters: INTERPRETER_KINDS,
      defaults,
    };
  } finally {
    await stop();
  }
}
