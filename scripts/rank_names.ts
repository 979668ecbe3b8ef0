// Ranks the public names that `slotlab/capi` lacks by how many packages import them.
//
//   deno run -A scripts/rank_names.ts FILE...
//
// Each file is an ELF extension module. It belongs to the Debian package whose list names it, in the dpkg database of
// the nearest root above it; failing that, to its top folder in site-packages. It needs `nm`.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import * as capi from "../capi.ts";
import { isCPythonSymbol } from "../runtime/facts/profiles/exports.ts";

const DATABASE = "var/lib/dpkg/info";
const ownersByRoot = new Map<string, Map<string, string>>();

function ownersUnder(root: string): Map<string, string> {
  const lists = readdirSync(join(root, DATABASE)).filter((name) => name.endsWith(".list"));
  return new Map(lists.flatMap((list) => {
    const paths = readFileSync(join(root, DATABASE, list), "utf8").split("\n").filter((path) => path.endsWith(".so"));
    return paths.map((path) => [join(root, path), list.replace(/(:\w+)?\.list$/, "")] as const);
  }));
}

function packageOf(file: string): string {
  let root = dirname(file);
  while (root !== dirname(root) && !existsSync(join(root, DATABASE))) root = dirname(root);
  if (!ownersByRoot.has(root) && existsSync(join(root, DATABASE))) ownersByRoot.set(root, ownersUnder(root));
  return ownersByRoot.get(root)?.get(file) ?? /(?:site|dist)-packages\/([^/.]+)/.exec(file)?.[1] ?? basename(file);
}

function importsOf(file: string): string[] {
  const { success, stdout, stderr } = new Deno.Command("nm", { args: ["-D", "--undefined-only", file] }).outputSync();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout).match(/\bPy\w+$/gm) ?? [];
}

if (!Deno.args.length) {
  console.error("usage: rank_names.ts FILE...");
  Deno.exit(2);
}
const users = new Map<string, Set<string>>();
for (const file of Deno.args.map((each) => resolve(each))) {
  const owner = packageOf(file);
  for (const name of importsOf(file).filter((each) => isCPythonSymbol(each) && !(each in capi))) {
    users.set(name, (users.get(name) ?? new Set<string>()).add(owner));
  }
}
for (const [name, { size }] of [...users].sort(([a, x], [b, y]) => y.size - x.size || a.localeCompare(b))) {
  console.log(`${size}\t${name}`);
}
