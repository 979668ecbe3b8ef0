// esbuild's synchronous interface reads only UTF-8, so an extension that imports UTF-16 is linked from a copy.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, parse, resolve } from "node:path";
import type * as Esbuild from "esbuild";
import { lazily, readText } from "../files.ts";
import { optionsFor, stdinFor, SUFFIXES } from "./build_options.ts";
import { esbuild } from "./esbuild.ts";

/** The files that one imports by their paths. None if it has an error, which linking the copy will tell. */
function importsOf(file: string): string[] {
  const loader = Object.fromEntries(
    SUFFIXES.flatMap((each) => [each, each.toUpperCase()]).map((each) => [each, "empty" as const]),
  );
  const options: Esbuild.BuildOptions = {
    ...optionsFor(file),
    entryPoints: [],
    stdin: stdinFor(file),
    loader,
    packages: "external",
  };
  try {
    return Object.keys(esbuild().buildSync(options).metafile!.inputs).map((path) => resolve(dirname(file), path));
  } catch {
    return [];
  }
}

/** Gives `use` the entry's copy, and the way back from any copy to its original. */
export function withCopyInUtf8<T>(entry: string, use: (copy: string, original: (path: string) => string) => T): T {
  const folder = realpathSync(mkdtempSync(join(lazily<typeof import("node:os")>("node:os").tmpdir(), "slotlab-")));
  const { root } = parse(entry);
  const copyOf = (file: string): string => join(folder, file.slice(root.length));
  try {
    const files = new Set([entry]);
    for (const file of files) {
      mkdirSync(dirname(copyOf(file)), { recursive: true });
      writeFileSync(copyOf(file), readText(file));
      for (const each of importsOf(file)) files.add(each);
    }
    return use(copyOf(entry), (path) => path.startsWith(folder) ? join(root, path.slice(folder.length)) : path);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
