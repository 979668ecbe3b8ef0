// The playground's files, by name. They refer to each other by relative paths alone.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build, type BuildOptions, stop } from "esbuild";
import { locatePackage, packageBytes } from "../../../importer/files.ts";
import { packageFile } from "../../package_files.ts";
import type { Asset } from "../protocol.ts";
import { catalog } from "./catalog.ts";
import { capiProgram, filesFor, HOME, namesIn } from "./types.ts";

export type Site = Readonly<Record<string, string | Uint8Array<ArrayBuffer>>>;

const own = (path: string): string => packageFile(`tools/playground/${path}`);
const copy = (name: string): string => readFileSync(own(`page/${name}`), "utf8");

/** Hints read the names of functions from stack traces, so a worker's names are not shortened. */
const FOR_WORKER: BuildOptions = {
  alias: {
    "node:path": "pathe",
    ...Object.fromEntries(["fs", "module", "process", "url"].map((name) => [`node:${name}`, own(`node/${name}.ts`)])),
  },
  define: { "import.meta.url": JSON.stringify(`file://${HOME}/`), "import.meta.dirname": JSON.stringify(HOME) },
  minifyWhitespace: true,
};

/** The licences of slotlab and of the packages that some files come from. */
function licences(files: readonly string[]): string {
  const packages = files.flatMap((file) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0] ?? []);
  return [...new Set([packageFile("."), ...packages.sort()])].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const texts = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(basename(file)));
    return [`== ${name} ${version} (${license})`, ...texts.map((file) => readFileSync(join(folder, file), "utf8"))]
      .join("\n\n");
  }).join("\n\n");
}

export async function buildSite(): Promise<Site> {
  const DECODER = "@alexaltea/capstone-js/dist/capstone.wasm";
  const used = [locatePackage(DECODER)];
  const script = async (entry: string, options: BuildOptions): Promise<string> => {
    const { outputFiles, metafile } = await build({
      entryPoints: [entry],
      absWorkingDir: packageFile("."),
      bundle: true,
      target: "es2022",
      legalComments: "none",
      logLevel: "error",
      ...options,
      write: false,
      metafile: true,
    });
    used.push(...Object.keys(metafile.inputs).map(packageFile));
    return outputFiles[0].text;
  };
  try {
    const [program, runner] = [capiProgram(), await script(own("worker/runner.ts"), FOR_WORKER)];
    const assets: Record<Asset, Site[string]> = {
      "catalog.json": JSON.stringify(await catalog(runner)),
      "names.json": JSON.stringify(namesIn(program)),
      "runner.js": runner,
      "linker.js": await script(own("worker/linker.ts"), FOR_WORKER),
      "esbuild.wasm": packageBytes("esbuild-wasm/esbuild.wasm"),
      "typescript.js": await script(locatePackage("typescript"), { bundle: false, minify: true }),
      "types.json": JSON.stringify(filesFor(program)),
      "capstone.wasm": packageBytes(DECODER),
    };
    return {
      ...assets,
      ...Object.fromEntries(["index.html", "sandbox.html", "style.css"].map((name) => [name, copy(name)])),
      "page.js": await script(own("page/main.ts"), { minify: true }),
      "licences.txt": licences(used),
    };
  } finally {
    await stop();
  }
}
