// From a checkout, Deno would spend most of a short run on loading and compiling some hundreds of modules. So the cache
// keeps them as one script, with the code that V8 has compiled for each command, for as long as no source changes.
import { join } from "node:path";
import process from "node:process";
import { Script } from "node:vm";
import { isPermitted } from "../importer/permissions.ts";
import { cacheFolder, load, save } from "../importer/store.ts";
import type { start } from "./start.ts";

interface Bundled {
  readonly start: typeof start;
  readonly packages: Readonly<Record<string, (() => unknown) | undefined>>;
}

/** The small packages that are loaded when needed. The others find their own files, and must stay where they are. */
const PACKAGES = ["acorn", "@jridgewell/trace-mapping", "fflate", "crc-32"];
const ROOT = join(import.meta.dirname!, "..");

/** Null if a file is gone. */
function stampsOf(files: readonly string[]): string | null {
  try {
    return files.map((file) => Deno.statSync(`${ROOT}/${file}`)).map(({ size, mtime }) => `${size} ${mtime?.getTime()}`)
      .join();
  } catch {
    return null;
  }
}

/** The files that went in, their stamps, and the script. */
async function bundle(): Promise<string[]> {
  // The linker will share this copy, so it must be loaded in the linker's way.
  const linker: typeof import("../importer/link/esbuild.ts") = await import(
    import.meta.resolve("../importer/link/esbuild.ts")
  );
  const esbuild = linker.esbuild();
  const loaders = PACKAGES.map((name) => `"${name}": () => require("${name}")`);
  const { outputFiles: [{ text }], metafile } = await esbuild.build({
    stdin: {
      contents: `export { start } from "./tools/start.ts"; export const packages = { ${loaders} };`,
      resolveDir: ROOT,
    },
    absWorkingDir: ROOT,
    define: {
      "import.meta.url": JSON.stringify(import.meta.url),
      "import.meta.dirname": JSON.stringify(import.meta.dirname),
    },
    bundle: true,
    format: "cjs",
    platform: "node",
    minifyWhitespace: true,
    write: false,
    metafile: true,
    logLevel: "silent",
  });
  await esbuild.stop();
  const files = ["tools/precompiled.ts", ...Object.keys(metafile.inputs).filter((file) => file !== "<stdin>")];
  return [files.join("\n"), stampsOf(files) ?? "", `(function (module, require) { "use strict"; ${text}\n})`];
}

function current(key: string): { texts: string[]; code?: Uint8Array } | null {
  const parts = load(key);
  const texts = parts?.slice(0, 3).map((part) => new TextDecoder().decode(part));
  return texts && stampsOf(texts[0].split("\n")) === texts[1] ? { texts, code: parts![3] } : null;
}

/** Each of Node's modules takes milliseconds to load, and a run needs few of them. */
function run(script: Script): Bundled {
  const module = { exports: {} as Bundled };
  const builtin = (name: string): Record<string | symbol, unknown> => process.getBuiltinModule(name) as never;
  const real = (): NodeJS.Require => process.getBuiltinModule("node:module").createRequire(import.meta.url);
  const lazily = (name: string): unknown => module.exports.packages[name]?.() ?? builtin(name) ?? real()(name);
  const createRequire = (): unknown => Object.assign(lazily, { resolve: (name: string) => real().resolve(name) });
  script.runInThisContext()(module, (name: string) => {
    if (name === "node:module") return { createRequire };
    return name === "node:process" ? process : new Proxy({}, { get: (_, key) => builtin(name)[key] });
  });
  return module.exports;
}

/** `start`, from the cache. Null where there is no cache, or the script cannot be made. */
export async function precompiled(command = ""): Promise<typeof start | null> {
  if (!/^[a-z]+$/.test(command) || !cacheFolder() || !isPermitted({ name: "read", path: ROOT })) return null;
  const key = `slotlab ${command} ${ROOT} ${Deno.version.v8}`;
  const found = current(key);
  const texts = found?.texts ?? (isPermitted({ name: "run" }) ? await bundle().catch(() => null) : null);
  if (!texts) return null;
  // With --watch, the command never returns.
  if (!found) save(key, ...texts);
  const script = new Script(texts[2], { filename: "slotlab.js", cachedData: found?.code });
  return async (args) => {
    const status = await run(script).start(args);
    // Only now has V8 compiled what this command runs.
    const isTypical = status < 2 && !args.includes("--help");
    if (isTypical && (!found?.code || script.cachedDataRejected)) save(key, ...texts, script.createCachedData());
    return status;
  };
}
