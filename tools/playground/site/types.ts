// What the TypeScript compiler knows of the C API: the files that `check` reads, and the names that the editor completes.
import { basename, relative, sep } from "node:path";
import type * as TypeScript from "typescript";
import { compiler, createProgram } from "../../check/program.ts";
import { packageFile } from "../../package_files.ts";
import { PACKAGES } from "../node/module.ts";
import type { CapiName } from "../protocol.ts";

/** Where slotlab's own files lie in a worker's file system. */
export const HOME = "/slotlab";

export function capiProgram(): TypeScript.Program {
  return createProgram([packageFile("capi.ts")]);
}

/** Their text, by folder and relative path. */
export function filesFor(program: TypeScript.Program): Record<string, Record<string, string>> {
  const sources = program.getSourceFiles();
  const own = sources.filter(({ fileName }) => !relative(packageFile("."), fileName).includes("node_modules"))
    .map(({ fileName, text }) => [relative(packageFile("."), fileName).replaceAll(sep, "/"), text]);
  const libraries = sources.filter((source) => program.isSourceFileDefaultLibrary(source))
    .map(({ fileName, text }) => [basename(fileName), text.replace(/\/\*\*[^]*?\*\//g, "")]);
  return {
    [HOME]: { "package.json": "{}", ...Object.fromEntries(own) },
    [`${PACKAGES}/typescript/lib`]: Object.fromEntries(libraries),
  };
}

/** The first paragraph of its comment, which the program has not parsed. */
function summaryOf(declaration: TypeScript.Node): string {
  const node = compiler().isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const comments = node.getFullText().slice(0, node.getLeadingTriviaWidth()).split("/**").at(-1)!;
  return comments.split(/\*\/|\n \*\n/)[0].replace(/\s*\n \*\s*/g, " ").trim();
}

export function namesIn(program: TypeScript.Program): CapiName[] {
  const [ts, checker] = [compiler(), program.getTypeChecker()];
  const module = checker.getSymbolAtLocation(program.getSourceFile(packageFile("capi.ts"))!)!;
  return checker.getExportsOfModule(module).map((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const isValue = symbol.flags & ts.SymbolFlags.Value;
    const [call] = isValue ? checker.getTypeOfSymbol(symbol).getCallSignatures() : [];
    return {
      name: exported.name,
      kind: call ? "function" : isValue ? "constant" : "type",
      doc: summaryOf(symbol.declarations![0]),
      signature: call ? checker.signatureToString(call) : "",
    };
  });
}
