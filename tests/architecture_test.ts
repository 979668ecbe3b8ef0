import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { ROOT } from "./support.ts";

function offenders(folder, pattern) {
  const files = readdirSync(`${ROOT}/${folder}`, { recursive: true }).filter((name) => name.endsWith(".ts"));
  assert.ok(files.length > 5);
  const codeOf = (name) =>
    readFileSync(`${ROOT}/${folder}/${name}`, "utf8").replace(/\/\*\*[^]*?\*\/|^export const \w+ = `[^`]*`/gm, "");
  return files.filter((name) => pattern.test(codeOf(name)));
}

Deno.test("imports go one way, and the runtime does no I/O", () => {
  assert.deepEqual(offenders("runtime", /\bDeno\.|from "(node:|npm:|slotlab|(\.\.\/)+(importer|tools|scripts)\/)/), []);
  assert.deepEqual(offenders("importer", /from "(slotlab|(\.\.\/)+(tools\/|scripts\/|mod\.ts))/), []);
  assert.deepEqual(offenders("tools", /from "(\.\.\/)+(scripts|tests)\//), []);
});

Deno.test("extensions import only the C API and their own files, and examples only slotlab", () => {
  assert.deepEqual(offenders("extensions", /from "(?!slotlab\/capi"|\.\/)/), []);
  assert.deepEqual(offenders("examples", /from "(?!slotlab"|\.\/)/), []);
});

/** Each source file's imports and re-exports of the project's own files, as the compiler reads them. */
function importGraph() {
  const files = ["runtime", "importer", "tools"].flatMap((folder) =>
    readdirSync(`${ROOT}/${folder}`, { recursive: true }).filter((name) => name.endsWith(".ts")).map((name) =>
      join(folder, name)
    )
  );
  return new Map([...files, "mod.ts", "capi.ts"].map((file) => {
    const edges = [];
    const add = (specifier, isType) =>
      specifier?.text?.startsWith(".") && edges.push({ to: join(dirname(file), specifier.text), isType });
    const visit = (node) => {
      if (ts.isImportDeclaration(node)) add(node.moduleSpecifier, node.importClause?.isTypeOnly);
      else if (ts.isExportDeclaration(node)) add(node.moduleSpecifier, node.isTypeOnly);
      else if (ts.isImportTypeNode(node)) add(node.argument.literal, true);
      else if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
        add(node.arguments[0], false);
      }
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile(file, readFileSync(join(ROOT, file), "utf8"), ts.ScriptTarget.Latest));
    return [file, edges];
  }));
}

const LAYERS = [
  "runtime/facts/",
  "runtime/core/",
  "runtime/behaviour/",
  "runtime/capi/",
  "capi.ts",
  "importer/",
  "mod.ts",
  "tools/",
];

Deno.test("every file is in a layer, and imports nothing from a higher one, types included", () => {
  const layerOf = (file) => LAYERS.findIndex((start) => file.replaceAll("\\", "/").startsWith(start));
  const graph = [...importGraph()];
  assert.deepEqual(graph.map(([file]) => file).filter((file) => layerOf(file) < 0), []);
  assert.ok(graph.flatMap(([, edges]) => edges).length > 1000);
  const upward = graph.flatMap(([file, edges]) =>
    edges.filter(({ to }) => layerOf(to) > layerOf(file)).map(({ to }) => `${file} > ${to}`)
  );
  assert.deepEqual(upward, []);
});

Deno.test("no files import each other's values in a ring", () => {
  const graph = importGraph();
  const [done, rings] = [new Set(), []];
  const walk = (file, path) => {
    if (path.includes(file)) return rings.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (done.has(file)) return;
    for (const { to, isType } of graph.get(file)) if (!isType) walk(to, [...path, file]);
    done.add(file);
  };
  for (const file of graph.keys()) walk(file, []);
  assert.deepEqual(rings, []);
});
