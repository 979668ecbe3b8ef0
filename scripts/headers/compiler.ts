// Asks a C compiler about one interpreter's headers, as one build target sees them.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { BuildTarget } from "../../runtime/facts/profiles/build_target.ts";
import { execute, type Finished } from "../../tools/conformance/real/processes.ts";
import type { Toolchain } from "../../tools/conformance/real/toolchain.ts";

const INCLUDES = ["Python", "datetime", "frameobject", "marshal", "structmember"].map((name) =>
  `#include <${name}.h>\n`
).join("");

export async function withFolder<T>(action: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "slotlab-headers-"));
  try {
    return await action(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function outputOf({ failure, stdout, stderr }: Finished): string {
  if (failure) throw new Error(`${failure}\n${stderr.slice(0, 2000)}`);
  return stdout;
}

function definesOf({ tag, limitedApi, headers }: BuildTarget): string[] {
  if (limitedApi) return [`-D${tag === "abi3t" ? "Py_TARGET_ABI3T" : "Py_LIMITED_API"}=0x${limitedApi.toString(16)}`];
  return headers.freeThreaded ? ["-DPy_GIL_DISABLED=1"] : [];
}

export class Compiler {
  readonly #command: readonly string[];

  constructor({ compiler }: Toolchain, target: BuildTarget) {
    this.#command = [
      // `-w` would also hide the call of an undeclared function, which older compilers only warn of.
      ...compiler.filter((flag) => flag !== "-w"),
      "-Werror=implicit-function-declaration",
      "-Wno-deprecated-declarations",
      "-DNDEBUG",
      ...definesOf(target),
    ];
  }

  #run(source: string, ...flags: string[]): Promise<Finished> {
    return withFolder((folder) => {
      writeFileSync(join(folder, "probe.c"), `${INCLUDES}#line 1 "probe"\n${source}\n`);
      return execute([...this.#command, ...flags, "probe.c"], 120, folder);
    });
  }

  /** The headers, and then `source`, as the preprocessor leaves them. */
  async preprocess(source = ""): Promise<string> {
    return outputOf(await this.#run(source, "-E", "-P"));
  }

  /** Each macro, and how many parameters it has; null if it takes no arguments at all. */
  async macros(): Promise<Map<string, number | null>> {
    const definitions = outputOf(await this.#run("", "-E", "-dM")).matchAll(/^#define (\w+)(?:\((.*?)\))?/gm);
    return new Map(
      [...definitions].map(([, name, list]) => [name, list === undefined ? null : list ? list.split(",").length : 0]),
    );
  }

  /** The keys whose statements compile. Each is one line, and gets a function of its own. */
  async accepted(statements: ReadonlyMap<string, string>): Promise<Set<string>> {
    let left = [...statements];
    // A compiler may stop early, or report an undeclared name only once, so it runs until nothing is wrong.
    while (true) {
      const source = left.map(([, text], index) => `int probe${index}(PyObject *o) { ${text}; return 0; }`).join("\n");
      const result = await this.#run(source, "-fsyntax-only");
      if (!result.failure) return new Set(left.map(([key]) => key));
      const wrong = linesInError(result.stderr);
      if (!wrong.size) outputOf(result);
      left = left.filter((_, index) => !wrong.has(index + 1));
    }
  }
}

/** GCC puts an error in a macro at the macro's definition, and names the line that expands it in a note. */
function linesInError(diagnostics: string): Set<number> {
  const lines = new Set<number>();
  let isError = false;
  for (const [, file, line, kind, text] of diagnostics.matchAll(/^(.+?):(\d+):\d+: (error|warning|note): (.*)/gm)) {
    if (kind !== "note") isError = kind === "error";
    if (isError && file === "probe" && (kind === "error" || text.includes("expansion"))) lines.add(Number(line));
  }
  return lines;
}
