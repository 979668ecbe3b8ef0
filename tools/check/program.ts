// The TypeScript compiler's view of some extensions.
import { dirname, join, resolve } from "node:path";
import type * as TypeScript from "typescript";
import { kindOf, lazily, locatePackage, readText } from "../../importer/files.ts";
import type { Look } from "../../importer/remembered.ts";
import { packageFile } from "../package_files.ts";

export type Compiler = typeof TypeScript;

export const compiler = (): Compiler => lazily("typescript");

/** Parsing slotlab's own types takes most of the time, so a process does it once. */
const parsed = new Map<string, TypeScript.SourceFile>();
/** Where the last program looked for a file in vain. */
const missed = new Set<string>();
let previous: TypeScript.Program | undefined;

let ownTypes: string | undefined;
const capiFile = (): string => ownTypes ??= [packageFile("capi.ts"), packageFile("dist/types/capi.d.ts")].find(kindOf)!;

function isInstalled(file: string): boolean {
  return file.includes("node_modules") || file === capiFile() || file.startsWith(join(dirname(capiFile()), "runtime"));
}

function hostFor(ts: Compiler): TypeScript.CompilerHost {
  missed.clear();
  const fileExists = (file: string): boolean => kindOf(file) === "file" || !missed.add(resolve(file));
  return {
    fileExists,
    readFile: (file) => fileExists(file) ? readText(file) : undefined,
    getSourceFile(file, version) {
      const known = parsed.get(file);
      if (known && isInstalled(resolve(file)) || !fileExists(file)) return known;
      const text = readText(file);
      if (known?.text !== text) parsed.set(file, ts.createSourceFile(file, text, version, true));
      return parsed.get(file);
    },
    getDefaultLibFileName: (options) => join(dirname(locatePackage("typescript")), ts.getDefaultLibFileName(options)),
    getCurrentDirectory: () => resolve("."),
    getCanonicalFileName: (file) => file,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => "\n",
    writeFile() {},
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
  };
}

export function createProgram(files: readonly string[]): TypeScript.Program {
  const ts = compiler();
  const options: TypeScript.CompilerOptions = {
    strict: true,
    allowJs: true,
    checkJs: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    lib: ["lib.es2023.d.ts"],
    types: [],
    paths: { "slotlab/capi": [capiFile()] },
  };
  return previous = ts.createProgram(files, options, hostFor(ts), previous);
}

/** What the last program's answers depend on. */
export function looksOf(program: TypeScript.Program): Look[] {
  const files = program.getSourceFiles().map(({ fileName }) => resolve(fileName));
  return [
    ...files.map((file): Look => [isInstalled(file) ? "installed" : "text", file]),
    ...[...missed].map((file): Look => ["stamp", file]),
  ];
}
