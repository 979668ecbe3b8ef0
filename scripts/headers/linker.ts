// The linker symbols of one interpreter: what its library exports, and what its headers declare for other builds.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execute } from "../../tools/conformance/real/processes.ts";
import type { Toolchain } from "../../tools/conformance/real/toolchain.ts";
import { outputOf, withFolder } from "./compiler.ts";

const SYMBOL = /\b_*(?:Py|PY)\w+/;

const WHERE_IS_THE_LIBRARY = `
import os, sys, sysconfig
get = lambda name: sysconfig.get_config_var(name) or ""
folders = [os.path.join(sys.base_prefix, "lib", get("MULTIARCH")), os.path.join(sys.base_prefix, "lib"), get("LIBDIR")]
paths = [os.path.join(folder, get("INSTSONAME")) for folder in folders if ".so" in get("INSTSONAME")]
print(next(filter(os.path.isfile, paths), sys.executable), hasattr(sys, "gettotalrefcount"), sep="\\n")
`;

/** Reads an ELF library, with `nm`. */
export async function readLibrary({ python }: Toolchain): Promise<{ exported: Set<string>; isDebug: boolean }> {
  const [library, isDebug] = outputOf(await execute([python, "-c", WHERE_IS_THE_LIBRARY], 60)).split("\n");
  const listed = outputOf(await execute(["nm", "--dynamic", "--defined-only", library], 60));
  // Which modules are built in is the packager's choice.
  const exported = new Set(listed.match(new RegExp(SYMBOL, "g"))?.filter((name) => !name.startsWith("PyInit_")));
  if (!exported.size) throw new Error(`${library} exports nothing of Python's`);
  return { exported, isDebug: isDebug === "True" };
}

/** How each system's `pyconfig.h` and compiler differ from Linux's, as far as declarations depend on it. */
export const SYSTEMS = {
  linux: [],
  macos: ["#undef __linux__", "#define __APPLE__ 1"],
  windows: ["#undef __linux__", "#undef HAVE_FORK", "#define MS_WINDOWS 1", "#define _WIN32 1", "#define NT_THREADS 1"],
} satisfies Record<string, string[]>;

export type System = keyof typeof SYSTEMS;

function includeFolder({ compiler }: Toolchain): string {
  return compiler.findLast((flag) => flag.startsWith("-I"))!.slice(2);
}

/** The text of each header, internal ones included, by its path. */
function headersOf(toolchain: Toolchain): Map<string, string> {
  const root = includeFolder(toolchain);
  const paths = ["", "cpython", "internal"].flatMap((folder) =>
    readdirSync(join(root, folder)).filter((name) => name.endsWith(".h")).sort().map((name) => join(folder, name))
  );
  return new Map(paths.map((path) => [path, readFileSync(join(root, path), "utf8")]));
}

function symbolsIn(declarations: string[]): Set<string> {
  return new Set(declarations.flatMap((text) => SYMBOL.exec(text.split(";")[0])?.[0] ?? []));
}

/** What the headers declare under any condition at all. */
export function declaredAnywhere(toolchain: Toolchain): Set<string> {
  const code = [...headersOf(toolchain).values()].join("\n")
    .replace(/\/\*[^]*?\*\/|\/\/.*|^\s*#(.*\\\n)*.*|\b_Py_NO_RETURN\b/gm, "");
  return symbolsIn(code.split(/\bPyAPI_(?:FUNC|DATA)\s*\([^)]*\)/).slice(1));
}

/** What the headers declare for one build. They are copied without the system's includes, so it needs no SDK. */
export function declaredFor(toolchain: Toolchain, system: System, freeThreaded: boolean): Promise<Set<string>> {
  return withFolder(async (folder) => {
    const headers = headersOf(toolchain);
    headers.delete("pyconfig.h");
    for (const [path, text] of headers) {
      const isOwn = (name: string): boolean =>
        [dirname(path), "", "internal"].some((from) => headers.has(join(from, name)));
      const kept = text.replace(/^\s*#\s*error\b(.*\\\n)*.*/gm, "")
        .replace(/^[ \t]*#\s*include\s*(?:"(.*?)"|<.*?>)/gm, (line, name) => name && isOwn(name) ? line : "");
      if (!existsSync(join(folder, dirname(path)))) mkdirSync(join(folder, dirname(path)));
      writeFileSync(join(folder, path), kept);
    }
    const source = [
      "#include <limits.h>\n#include <pyconfig.h>",
      ...SYSTEMS[system],
      freeThreaded ? "#define Py_GIL_DISABLED 1" : "",
      "#define Py_BUILD_CORE 1\n#define NDEBUG 1\n#define PyAPI_FUNC(type) @@\n#define PyAPI_DATA(type) @@",
      ...["Python.h", ...headers.keys()].filter((path) => !path.startsWith("cpython")).map((path) =>
        `#include "${path}"`
      ),
    ];
    writeFileSync(join(folder, "all.c"), `${source.join("\n")}\n`);
    const command = [...toolchain.compiler, "-iquote", ".", "-iquote", "internal", "-E", "-P", "all.c"];
    return symbolsIn(outputOf(await execute(command, 120, folder)).split("@@").slice(1));
  });
}
