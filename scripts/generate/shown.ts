// Keeps the manual true. In README.md and docs/, a fenced block is run according to its first line:
//
//   ```ts title=NAME     is written to a scratch folder and type-checked; if NAME ends in _test.ts, it must pass
//   ```ts include=PATH   is replaced by that file of the repository
//   ```console           has its `$ ` commands run in that folder, and their output filled in
//   ```console needs=3.15   is run only if SLOTLAB_PYTHON names that Python, and is otherwise left as it is
//   ```console needs=packages   likewise for SLOTLAB_PACKAGES, which `.ci/packages` makes, and which is `.venv` there
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

const ROOT = resolve(import.meta.dirname!, "../..");
const CONFIG = ["--config", join(ROOT, "deno.json")];
const FENCE = /^```(\w+)(?: (title|include|needs)=(\S+))?\n([^]*?)^```$/gm;

/** The programs that the manual names, as this checkout has them. */
const SHELL_PRELUDE = `
slotlab() { "$DENO" run -A --config "$ROOT/deno.json" "$ROOT/tools/cli.ts" "$@"; }
deno() {
  if [ "$1 $2" = "task slotlab" ]; then slotlab "\${@:3}"; else "$DENO" "$1" --config "$ROOT/deno.json" "\${@:2}"; fi
}
python3.15() { "$SLOTLAB_PYTHON" "$@"; }
python3.15-config() { python3.15 -c 'import sysconfig; print("-I" + sysconfig.get_path("include"))'; }
`;

function run(program: string, args: readonly string[], cwd: string): { success: boolean; text: string } {
  const env = { NO_COLOR: "1", SLOTLAB_CACHE: "", DENO: Deno.execPath(), ROOT };
  const { success, stdout, stderr } = new Deno.Command(program, { args: [...args], cwd, env }).outputSync();
  return {
    success,
    text: [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join("").replaceAll(cwd, "/project"),
  };
}

function output(command: string, folder: string): string {
  const { success, text } = run("bash", ["-c", SHELL_PRELUDE + command], folder);
  // The manual shows slotlab's failures on purpose, and no other program's.
  if (success || /^(slotlab|deno) /.test(command)) return text;
  throw new Error(`the manual shows a command that fails: ${command}\n${text}`);
}

function hasPython(version: string): boolean {
  const python = Deno.env.get("SLOTLAB_PYTHON");
  return Boolean(python) && run(python!, ["--version"], ROOT).text.startsWith(`Python ${version}.`);
}

function canRun(need: string, folder: string): boolean {
  if (need !== "packages") return hasPython(need);
  const packages = Deno.env.get("SLOTLAB_PACKAGES");
  if (packages) Deno.symlinkSync(packages, join(folder, ".venv"));
  return Boolean(packages);
}

function refreshed(page: string, folder: string): string {
  const text = readFileSync(join(ROOT, page), "utf8");
  const written: string[] = [];
  const result = text.replace(FENCE, (whole: string, language: string, key: string, path: string, body: string) => {
    const withBody = (lines: string): string => `${whole.split("\n")[0]}\n${lines}\`\`\``;
    if (key === "include") return withBody(readFileSync(join(ROOT, path), "utf8"));
    if (key === "title") {
      Deno.writeTextFileSync(join(folder, path), body);
      if (language === "ts") written.push(path);
    } else if (language === "ts") throw new Error(`${page}: a ts block needs title= or include=, so that it is tested`);
    if (language !== "console" || key === "needs" && !canRun(path, folder)) return whole;
    return withBody(body.match(/^\$ .*/gm)!.map((line) => `${line}\n${output(line.slice(2), folder)}`).join(""));
  });
  const tests = written.filter((name) => name.endsWith("_test.ts"));
  for (
    const args of [
      ...written.length ? [["check", ...CONFIG, ...written]] : [],
      ...tests.length ? [["test", "-A", "--no-check", ...CONFIG, ...tests]] : [],
    ]
  ) {
    const { success, text } = run(Deno.execPath(), args, folder);
    if (!success) throw new Error(`${page}: its code fails deno ${args[0]}\n${text}`);
  }
  return result.trimEnd();
}

export function pagesWithShownOutput(): Record<string, string> {
  const pages = [
    "README.md",
    ...readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
  ];
  return Object.fromEntries(pages.map((page) => {
    const folder = Deno.realPathSync(Deno.makeTempDirSync());
    try {
      for (const shared of ["extensions", "examples", "tests/binaries"]) {
        cpSync(join(ROOT, shared), join(folder, shared), { recursive: true });
      }
      return [page, refreshed(page, folder)];
    } finally {
      Deno.removeSync(folder, { recursive: true });
    }
  }));
}
