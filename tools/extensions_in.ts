// The extensions that some files and folders stand for.
import { readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { describeFile, moduleNameAt } from "../importer/binary/files.ts";
import { abiInName, isLibraryName } from "../importer/binary/tags.ts";
import { encodingOf, fileProblem, isScriptName, kindOf, readBytes } from "../importer/files.ts";
import { InputError } from "../runtime/facts/input_error.ts";

const EXPORTS_HOOK = /\bexports?\b[^;=(]*?(=\s*\{[^;]*?)?\bPy(Init|ModExport)U?_/;
const COMMENT = /^\s*(\/\/|\/?\*).*/gm;
const NOT_A_MODULE = /([._]test|\.d)\.\w+$/;

/** All that is under a folder, but for hidden and installed things. Links to folders are not followed. */
export function* walk(folder: string): Generator<readonly [path: string, isFolder: boolean]> {
  let entries;
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (thrown) {
    throw fileProblem(folder, thrown);
  }
  for (const entry of entries.sort((a, b) => a.name < b.name ? -1 : 1)) {
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    yield [join(folder, entry.name), entry.isDirectory()];
    if (entry.isDirectory()) yield* walk(join(folder, entry.name));
  }
}

/** One that cannot be read counts, so that the reason is told, unless its name is that of a plain library. */
function isExtension(file: string): boolean {
  try {
    if (isLibraryName(file)) {
      return describeFile({ file, module: moduleNameAt(resolve(file)) }).some(({ hooks }) => hooks.size);
    }
    if (!isScriptName(file) || NOT_A_MODULE.test(file)) return false;
    const bytes = readBytes(file);
    return EXPORTS_HOOK.test(new TextDecoder(encodingOf(bytes)).decode(bytes).replace(COMMENT, ""));
  } catch {
    return isScriptName(file) || !basename(file).startsWith("lib") || abiInName(basename(file)) !== null;
  }
}

/** A file stands for itself, and a folder for each script and library under it that exports a hook. */
export function extensionsIn(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    if (kindOf(path) !== "folder") return path;
    const found = [...walk(path)].filter(([each, isFolder]) => !isFolder && isExtension(each)).map(([each]) => each);
    if (found.length) return found;
    throw new InputError(
      `${path}: no file in this folder exports a PyInit_ or a PyModExport_ hook; scan reads wheels, and follows links to folders`,
    );
  });
  return [...new Map(files.map((file) => [resolve(file), file])).values()];
}
