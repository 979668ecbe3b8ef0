// Runs cases on a real interpreter, each as its own library in its own process.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import * as capi from "../../../capi.ts";
import { fileProblem } from "../../../importer/files.ts";
import { InputError } from "../../../mod.ts";
import { DEFAULT_PROFILE } from "../../../runtime/facts/profiles/registry.ts";
import { packageFile } from "../../package_files.ts";
import { callsOf, type Case, importedNames, isConstant, type Outcome, type Result, variablesOf } from "../case.ts";
import { API, LAYOUT_FLAGS } from "../vocabulary.ts";
import { emitC } from "./emit_c.ts";
import { execute, onSignal } from "./processes.ts";
import { findToolchain, type Toolchain } from "./toolchain.ts";

const RESULT_MARK = "result: ";
const COMPILE_SECONDS = 120;
const constants = capi as unknown as Record<string, unknown>;

const STRUCTS = {
  PySlot: "typedef struct { uint16_t sl_id, sl_flags; uint32_t sl_reserved; void *sl_ptr; } PySlot;",
  PyABIInfo: "typedef struct {\n    uint8_t abiinfo_major_version, abiinfo_minor_version;\n    uint16_t flags;\n" +
    "    uint32_t build_version, abi_version;\n} PyABIInfo;",
};

/** Python.h, and 3.15's names where it lacks them. The four slots that 3.15 renumbered keep their old numbers. */
function headersText(declared: ReadonlySet<string>): string {
  const { slots } = DEFAULT_PROFILE;
  const missing = Object.entries(constants)
    .filter(([name, value]) => isConstant(name) && (typeof value === "number" || value === null) && !declared.has(name))
    .filter(([name]) => !/^Py_(GIL_DISABLED|LIMITED_API|Version)$/.test(name))
    .map(([name, value]) => `#define ${name} ${slots[name]?.alias ?? value ?? 0}`);
  const abi = declared.has("_PyABIInfo_DEFAULT")
    ? "_PyABIInfo_DEFAULT"
    : "{1, 0, PyABIInfo_GIL, PY_VERSION_HEX, PY_VERSION_HEX}";
  const structs = Object.entries(STRUCTS).flatMap(([name, text]) => declared.has(name) ? [] : [text]);
  return [
    "#include <Python.h>",
    "#include <structmember.h>",
    ...structs,
    ...missing,
    `#define DEFAULT_ABI_INFO ${abi}\n`,
  ].join("\n");
}

function shellWord(word: string): string {
  return /^[\w./=+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export interface RunnerOptions {
  /** Where to leave each case's C and its command. */
  readonly keep?: string;
  /** How long one case may run. */
  readonly seconds?: number;
}

export class RealRunner implements Disposable {
  #available = new Set<string>();
  #casesRun = 0;
  readonly #ignoreSignals = onSignal(() => this[Symbol.dispose]());

  private constructor(readonly toolchain: Toolchain, readonly folder: string, readonly options: RunnerOptions) {}

  static async start(python: string, options: RunnerOptions = {}): Promise<RealRunner> {
    const toolchain = await findToolchain(python);
    try {
      if (options.keep) mkdirSync(options.keep, { recursive: true });
    } catch (thrown) {
      throw fileProblem(options.keep!, thrown);
    }
    const runner = new RealRunner(
      toolchain,
      options.keep ? resolve(options.keep) : mkdtempSync(join(tmpdir(), "slotlab-")),
      options,
    );
    try {
      await runner.#prepare();
    } catch (thrown) {
      runner[Symbol.dispose]();
      throw thrown;
    }
    return runner;
  }

  async #prepare(): Promise<void> {
    const { folder, toolchain: { compiler } } = this;
    for (const name of ["probe.h", "driver.py"]) {
      copyFileSync(packageFile(`tools/conformance/real/${name}`), join(folder, name));
    }
    writeFileSync(join(folder, "headers.h"), "#include <Python.h>\n#include <structmember.h>\n");
    const listing = await execute([...compiler, "-E", "-dD", "headers.h"], COMPILE_SECONDS, folder);
    if (listing.failure) {
      throw new InputError(
        `Python.h does not compile; are the C library's headers installed (libc6-dev on Debian)?\n${listing.stderr.trim()}`,
      );
    }
    const declared = new Set(listing.stdout.match(/\w+/g));
    this.#available = new Set(Object.keys(API).filter((name) => declared.has(name)));
    writeFileSync(join(folder, "headers.h"), headersText(declared));
    // Precompiling the header makes each case several times faster to build. A compiler that cannot just does without.
    await execute([...compiler, "-x", "c-header", "headers.h", "-o", "headers.h.gch"], COMPILE_SECONDS, folder);
  }

  #job(each: Case): string {
    const steps = each.steps.map((step) => ({
      ...step,
      variables: variablesOf(each, step),
      isUnavailable: step.do in API && !this.#available.has(step.do),
      isRecordedForm: API[step.do]?.[1].endsWith("pointer") ?? ["keys", "layout", "interpreter"].includes(step.do),
    }));
    const flags = Object.fromEntries(LAYOUT_FLAGS.map((name) => [name, constants[`Py_TPFLAGS_${name}`]]));
    return JSON.stringify({ modules: importedNames(each), flags, steps }, null, 1);
  }

  async run(each: Case): Promise<Outcome> {
    const missing = callsOf(each).find((name) => !this.#available.has(name));
    if (missing) return { unrecorded: `needs ${missing}` };
    const { compiler, python } = this.toolchain;
    const folder = join(this.folder, `${++this.#casesRun}-${each.id.replace(/[^\w-]+/g, "_").slice(0, 80)}`);
    const build = [...compiler, "-pipe", "-shared", "-I..", "case.c", "-o", "case.so"];
    const start = [python, "-S", "-B", "../driver.py", "."];
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "case.c"), emitC(each, this.#available));
    writeFileSync(join(folder, "job.json"), this.#job(each));
    const commands = [build, start].map((words) => words.map(shellWord).join(" "));
    if (this.options.keep) {
      writeFileSync(join(folder, "run.sh"), `#!/bin/sh\nset -e\ncd "$(dirname "$0")"\n${commands.join("\n")}\n`, {
        mode: 0o755,
      });
    }
    try {
      const built = await execute(build, COMPILE_SECONDS, folder);
      if (built.failure) return { unrecorded: `does not compile: ${built.stderr.slice(0, 400)}` };
      const { failure, stdout, stderr } = await execute(start, this.options.seconds ?? 30, folder);
      const lines = stdout.split("\n").slice(0, -1).filter((line) => line.startsWith(RESULT_MARK));
      if (!failure && lines.length === each.steps.length) {
        return { results: lines.map((line) => JSON.parse(line.slice(RESULT_MARK.length)) as Result) };
      }
      return {
        unrecorded: `${failure ?? "exit 0"} at step ${lines.length}: ${stderr.trim().slice(0, 400)}`.replace(/: $/, ""),
        crash: true,
      };
    } finally {
      rmSync(this.options.keep ? join(folder, "case.so") : folder, { recursive: true, force: true });
    }
  }

  [Symbol.dispose](): void {
    this.#ignoreSignals();
    rmSync(this.options.keep ? join(this.folder, "headers.h.gch") : this.folder, { recursive: true, force: true });
  }
}
