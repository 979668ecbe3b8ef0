import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { fileProblem, kindOf, readText } from "../../importer/files.ts";
import { InputError } from "../../mod.ts";
import type { Arguments, Command } from "../command.ts";
import { packageFile } from "../package_files.ts";
import { starterExtension, starterTest } from "../starter.ts";
import { line, printJson } from "../terminal.ts";

/** Whether `import … from "slotlab"` already works there: in a checkout, or in a project that installed it. */
function findsSlotlab(folder: string): boolean {
  if (folder === packageFile(".") || kindOf(join(folder, "node_modules", "slotlab"))) return true;
  return folder !== dirname(folder) && findsSlotlab(dirname(folder));
}

/** Points Deno at this very copy of slotlab. */
function denoConfig(): string {
  const entry = (name: string): string =>
    pathToFileURL([`${name}.ts`, `dist/${name}.js`].map(packageFile).find(kindOf)!).href;
  const dependencies = Object.entries(JSON.parse(readText(packageFile("package.json"))).dependencies);
  const config = {
    imports: {
      "slotlab": entry("mod"),
      "slotlab/capi": entry("capi"),
      ...Object.fromEntries(dependencies.map(([name, version]) => [name, `npm:${name}@${version}`])),
    },
  };
  return `${JSON.stringify(config, null, 2)}\n`;
}

function run(args: Arguments): boolean {
  const [given] = args.operands;
  const [folder, name] = [dirname(given), basename(given).replace(/\.ts$/, "")];
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    throw new InputError(`"${name}" cannot name a starter; use ASCII letters, digits and _`);
  }
  const files = new Map([[join(folder, `${name}.ts`), starterExtension(name)], [
    join(folder, `${name}_test.ts`),
    starterTest(name),
  ]]);
  const taken = [...files.keys()].find(kindOf);
  if (taken) throw new InputError(`${taken} exists already; nothing was written`);
  const existingConfig = ["deno.json", "deno.jsonc"].map((file) => join(folder, file)).find(kindOf);
  const needsConfig = !findsSlotlab(resolve(folder));
  if (needsConfig && !existingConfig) files.set(join(folder, "deno.json"), denoConfig());
  for (const [file, text] of files) {
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(file, text, { flag: "wx" });
    } catch (thrown) {
      throw fileProblem(file, thrown);
    }
  }
  if (args.has("json")) return printJson({ files: [...files.keys()] }), true;
  for (const file of files.keys()) line(`wrote ${file}`);
  if (needsConfig && existingConfig && !readText(existingConfig).includes('"slotlab"')) {
    line(`\nAdd this to ${existingConfig}:\n${denoConfig()}`);
  }
  line(`Next: slotlab import ${join(folder, name)}.ts --call increment, and deno test ${join(folder, name)}_test.ts`);
  return true;
}

export const command: Command = {
  summary: "Write a starter extension, NAME.ts, with a test beside it",
  operands: ["NAME", 1, 1],
  options: {},
  run,
};
