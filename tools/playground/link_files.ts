// esbuild over a project's files, which are in memory.
import type * as Esbuild from "esbuild";
import { dirname, join } from "pathe";
import { type Built, commonOptions, loaderFor, SUFFIXES } from "../../importer/link/build_options.ts";
import { type Files, nameAt, pathOf } from "./project.ts";
import type { Builds } from "./protocol.ts";

type Build = (options: Esbuild.BuildOptions) => Promise<Esbuild.BuildResult>;

function fileFor(files: Files, path: string): string | undefined {
  const stems = [path, `${path}/index`];
  const candidates = [
    path,
    path.replace(/\.(m?)js$/, ".$1ts"),
    ...stems.flatMap((stem) => SUFFIXES.map((each) => stem + each)),
  ];
  return candidates.find((each) => each === pathOf(nameAt(each)) && Object.hasOwn(files, nameAt(each)));
}

function pluginFor(files: Files, external: readonly string[]): Esbuild.Plugin {
  return {
    name: "project",
    setup(build) {
      build.onResolve({ filter: /^/ }, ({ path, importer, kind }) => {
        if (kind === "entry-point") return { path };
        if (external.includes(path)) return { path, external: true };
        const found = /^\.\.?\//.test(path) && fileFor(files, join(dirname(importer), path));
        const text =
          `Could not resolve "${path}": here an extension has only the files in its tabs, and "slotlab/capi"`;
        return found ? { path: found } : { errors: [{ text }] };
      });
      build.onLoad({ filter: /^/ }, ({ path }) => ({ contents: files[nameAt(path)], loader: loaderFor(path) }));
    },
  };
}

async function buildOne(build: Build, files: Files, name: string): Promise<Builds[string]> {
  const options = commonOptions(pathOf(name));
  try {
    const plugins = [pluginFor(files, options.external!)];
    const { outputFiles, metafile } = await build({ ...options, entryPoints: [pathOf(name)], plugins }) as Built;
    return { metafile, outputFiles: outputFiles.map(({ path, text }) => ({ path, text })) };
  } catch (thrown) {
    const { errors } = thrown as Partial<Esbuild.BuildFailure>;
    if (errors) return { errors };
    throw thrown;
  }
}

/** The files that went into a build. */
export function inputsOf(built: Builds[string]): string[] {
  return "errors" in built ? [] : Object.keys(built.metafile.inputs).map(nameAt);
}

/** Builds the entry, and each file that is no part of it, since an exec slot may import that as a module. */
export async function linkFiles(build: Build, files: Files, entry: string): Promise<Builds> {
  const builds = new Map<string, Builds[string]>();
  for (const name of new Set([entry, ...Object.keys(files).sort()])) {
    const isPart = [...builds.values()].some((built) => inputsOf(built).includes(name));
    if (!isPart || /\bPy(Init|ModExport)/.test(files[name])) builds.set(name, await buildOne(build, files, name));
  }
  return Object.fromEntries(builds);
}
