import { basename, dirname, extname, resolve } from "node:path";
import process from "node:process";
import type * as Esbuild from "esbuild";
import { InputError } from "../../runtime/facts/input_error.ts";
import { decodeText, encodingOf, lazily, readBytes } from "../files.ts";
import { CAPI_SPECIFIER } from "./unit.ts";

export interface Bundle {
  code: string;
  sourceMap: string;
  inputs: string[];
}

let esbuild: typeof Esbuild | undefined;

function loadEsbuild(): typeof Esbuild {
  // For one synchronous build, running the binary directly is several times faster than esbuild's worker thread.
  const setting = process.env.ESBUILD_WORKER_THREADS;
  process.env.ESBUILD_WORKER_THREADS = "0";
  try {
    return lazily("esbuild");
  } finally {
    if (setting === undefined) delete process.env.ESBUILD_WORKER_THREADS;
    else process.env.ESBUILD_WORKER_THREADS = setting;
  }
}

function explain(thrown: unknown, entry: string): InputError {
  const [first] = (thrown as Partial<Esbuild.BuildFailure>).errors ?? [];
  if (!first?.location) {
    return new InputError(`${entry}: cannot be linked: ${first?.text ?? (thrown as Error).message}`);
  }
  const { line, column, lineText } = first.location;
  const file = resolve(dirname(entry), first.location.file);
  if (file !== entry && encodingOf(readBytes(file)) !== "utf-8") {
    return new InputError("an imported file must be UTF-8, and this one is UTF-16", { file, line: 1, column: 1 });
  }
  // esbuild counts columns in bytes.
  const characters = new TextDecoder().decode(new TextEncoder().encode(lineText).subarray(0, column)).length;
  return new InputError(first.text, { file, line, column: characters + 1 });
}

export function bundle(file: string): Bundle {
  const bytes = readBytes(file);
  const contents = decodeText(file, bytes);
  const folder = dirname(file);
  const loader = /^\.[cm]?js$/.test(extname(file)) ? "js" : "ts";
  // esbuild itself reads only UTF-8, and counts a byte-order mark as a column.
  const entry: Esbuild.BuildOptions = encodingOf(bytes) === "utf-8" && bytes[0] !== 0xef
    ? { entryPoints: [file] }
    : { stdin: { contents, loader, resolveDir: folder, sourcefile: basename(file) } };
  try {
    const { outputFiles, metafile } = (esbuild ??= loadEsbuild()).buildSync({
      ...entry,
      absWorkingDir: folder,
      outfile: "unit.js",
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
    });
    const output = (suffix: string): string => outputFiles.find(({ path }) => path.endsWith(suffix))!.text;
    const inputs = Object.keys(metafile.inputs).map((input) => resolve(folder, input));
    return { code: output(".js"), sourceMap: output(".map"), inputs };
  } catch (thrown) {
    throw explain(thrown, file);
  }
}
