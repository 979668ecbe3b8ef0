// What esbuild is asked, and what is kept of its answer.
import { basename, dirname, extname, join, resolve } from "node:path";
import type * as Esbuild from "esbuild";
import { decodeText, encodingOf, readBytes } from "../files.ts";
import { CAPI_SPECIFIER } from "./unit.ts";

export interface Bundle {
  readonly code: string;
  /** Its sources are indexes into `files`. */
  readonly sourceMap: string;
  readonly files: readonly string[];
  readonly imports: readonly (readonly [importer: string, specifier: string])[];
  /** When the files began to be read. */
  readonly started: number;
}

export type Built = Pick<Esbuild.BuildResult<{ metafile: true }>, "metafile"> & {
  readonly outputFiles: readonly { readonly path: string; readonly text: string }[];
};

export const SUFFIXES = [".ts", ".mts", ".cts", ".tsx", ".js", ".mjs", ".cjs", ".jsx", ".json"];

export function loaderFor(file: string): Esbuild.Loader {
  return extname(file).toLowerCase().replace(/^\.[cm]?/, "") as Esbuild.Loader;
}

/** esbuild itself reads only UTF-8, and counts a byte-order mark as a column. */
function isPlainText(bytes: Uint8Array): boolean {
  return encodingOf(bytes) === "utf-8" && bytes[0] !== 0xef;
}

export function stdinFor(file: string): Esbuild.StdinOptions {
  const contents = decodeText(file, readBytes(file));
  return { contents, loader: loaderFor(file), resolveDir: dirname(file), sourcefile: basename(file) };
}

export function optionsFor(entry: string): Esbuild.BuildOptions {
  const stdin = stdinFor(entry);
  return { ...commonOptions(entry), ...isPlainText(readBytes(entry)) ? { entryPoints: [entry] } : { stdin } };
}

/** All but how the entry is read. */
export function commonOptions(entry: string): Esbuild.BuildOptions {
  const suffixes = [...SUFFIXES.map((each) => each.toUpperCase()), extname(entry)];
  return {
    loader: Object.fromEntries(suffixes.map((suffix) => [suffix, loaderFor(`file${suffix}`)])),
    absWorkingDir: dirname(entry),
    absPaths: ["log", "metafile"],
    outfile: join(dirname(entry), "slotlab-unit.js"),
    bundle: true,
    write: false,
    metafile: true,
    format: "cjs",
    platform: "node",
    target: "es2022",
    external: [CAPI_SPECIFIER, "slotlab"],
    sourcemap: "external",
    sourcesContent: false,
    treeShaking: false,
    tsconfigRaw: "{}",
    logLevel: "silent",
  };
}

/** `shown` gives the path by which the user knows one that esbuild has read. */
export function bundleFrom(
  { outputFiles, metafile }: Built,
  entry: string,
  shown: (path: string) => string,
  started: number,
): Bundle {
  const output = (suffix: string): string => outputFiles.find(({ path }) => path.endsWith(suffix))!.text;
  const absolute = (path: string): string => resolve(dirname(entry), path);
  const map = JSON.parse(output(".map")) as { sources: string[] };
  // Sources are URLs, where esbuild escapes only what would otherwise be read as URL syntax.
  const sources = map.sources.map((source) => absolute(source.replace(/(%[0-9A-F]{2})+/g, decodeURIComponent)));
  const inputs = Object.entries(metafile.inputs).filter(([path]) => !/^<(data|runtime)/.test(path));
  const files = [...new Set([entry, ...sources, ...inputs.map(([path]) => absolute(path))])];
  return {
    code: output(".js"),
    sourceMap: JSON.stringify({ ...map, sources: sources.map((source) => String(files.indexOf(source))) }),
    files: files.map(shown),
    imports: inputs.flatMap(([path, { imports }]) =>
      imports.filter(({ external }) => !external).map((each) => [absolute(path), each.original ?? each.path] as const)
    ),
    started,
  };
}
