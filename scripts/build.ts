// Builds dist/ for the npm package. It runs under Node, as `prepare`, so that installing from git needs no Deno.
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { buildSync } from "esbuild";
import ts from "typescript";

rmSync("dist", { recursive: true, force: true });

// Split into chunks, so that all three entries share one copy of the runtime.
buildSync({
  entryPoints: { mod: "mod.ts", capi: "capi.ts", cli: "tools/npm_cli.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  logLevel: "warning",
});
writeFileSync("dist/cli.js", `#!/usr/bin/env node\n${readFileSync("dist/cli.js", "utf8")}`);
chmodSync("dist/cli.js", 0o755);

const program = ts.createProgram(["mod.ts", "capi.ts"], {
  strict: true,
  declaration: true,
  emitDeclarationOnly: true,
  allowImportingTsExtensions: true,
  outDir: "dist/types",
  rootDir: ".",
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  types: ["node"],
  skipLibCheck: true,
});
const { diagnostics } = program.emit(undefined, (file, text) => {
  mkdirSync(dirname(file), { recursive: true });
  const preamble = file.endsWith("/mod.d.ts") ? '/// <reference lib="esnext.disposable" />\n' : "";
  writeFileSync(file, preamble + text.replace(/("\.[^"]*)\.ts"/g, '$1.js"'));
});
if (diagnostics.length) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
