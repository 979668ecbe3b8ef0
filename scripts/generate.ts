// Writes the generated sources and pages. With --check, fails if any is stale.
import { pagesWithShownOutput } from "./generate/shown.ts";
import { generatedSources } from "./generate/sources.ts";

async function formatted(path: string, text: string): Promise<string> {
  const args = ["fmt", "--ext", path.split(".").at(-1)!, "-"];
  const child = new Deno.Command(Deno.execPath(), { args, stdin: "piped", stdout: "piped" }).spawn();
  const output = child.output();
  await new Blob([`${text}\n`]).stream().pipeTo(child.stdin);
  const { success, stdout } = await output;
  if (!success) throw new Error(`${path} cannot be formatted`);
  return new TextDecoder().decode(stdout);
}

async function update(files: Record<string, string>): Promise<void> {
  for (const [path, text] of Object.entries(files)) {
    const wanted = await formatted(path, text);
    if (wanted === await Deno.readTextFile(path).catch(() => null)) continue;
    if (Deno.args.includes("--check")) {
      console.error(`${path} is stale: run \`deno task generate\``);
      Deno.exitCode = 1;
    } else await Deno.writeTextFile(path, wanted);
  }
}

await update(generatedSources());
// Imported only now, since the pages are made from those sources.
const { referencePages } = await import("./generate/reference.ts");
await update(referencePages());
await update(pagesWithShownOutput());
