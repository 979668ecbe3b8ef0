// A real interpreter, and the compiler and headers that build extensions for it.
import { join } from "node:path";
import process from "node:process";
import { kindOf } from "../../../importer/files.ts";
import { isPermitted } from "../../../importer/permissions.ts";
import { InputError } from "../../../mod.ts";
import { execute } from "./processes.ts";

export interface Toolchain {
  /** The interpreter's absolute path. */
  readonly python: string;
  /** As results are filed: `cpython-3.15`, `cpython-3.15t` or `pypy-3.11`. */
  readonly version: string;
  /** As people write it: `cpython 3.15.2`. */
  readonly fullVersion: string;
  /** The compiler, with the flags that every library needs. */
  readonly compiler: readonly string[];
}

const QUESTION = `
import sys, sysconfig
threading = "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
print(sys.executable, sys.implementation.name, "%d.%d" % sys.version_info[:2] + threading, sys.version_info[2], sep="\\n")
print(sysconfig.get_paths()["include"], sysconfig.get_config_var("INCLUDEPY") or "", sep="\\n")
`;

export async function findToolchain(command: string): Promise<Toolchain> {
  const answer = await execute([command, "-c", QUESTION], 60);
  if (answer.notFound && !isPermitted({ name: "run" })) {
    throw new InputError(`${command}: cannot be run, as Deno was not given --allow-run`);
  }
  if (answer.notFound) throw new InputError(`${command}: cannot be run; give the path of a Python interpreter`);
  const [python, name, minor, micro, ...includes] = answer.stdout.trim().split(/\r?\n/);
  if (answer.failure || !includes.length) {
    throw new InputError(
      `${command}: does not answer as Python 3 does. ${answer.stderr.trim().split("\n").at(-1)}`.trim(),
    );
  }
  const include = includes.find((folder) => folder && kindOf(join(folder, "Python.h")));
  if (!include) {
    const debian = name === "pypy" ? "pypy3-dev" : `python${minor}-dev`;
    throw new InputError(
      `${command} has no Python.h in ${includes[0]}; install its headers (${debian} on Debian and Ubuntu)`,
    );
  }
  const compiler = process.env.CC?.trim().split(/\s+/).filter(Boolean) ?? [];
  if (!compiler.length) compiler.push("cc");
  if ((await execute([...compiler, "--version"], 60)).failure) {
    throw new InputError(
      `no C compiler named "${compiler[0]}"; install gcc or clang (build-essential on Debian and Ubuntu), or set CC`,
    );
  }
  const lookup = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [];
  return {
    python,
    version: `${name}-${minor}`,
    fullVersion: `${name} ${minor}.${micro}`,
    compiler: [...compiler, "-w", "-fPIC", `-I${include}`, ...lookup],
  };
}
