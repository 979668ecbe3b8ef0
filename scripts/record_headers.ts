// Records what real headers and libraries hold, in tests/data/headers.json and libraries.json.
//
//   deno run -A scripts/record_headers.ts PYTHON...
//
// It needs Linux, a C compiler, `nm`, and a CPython with the GIL for each released profile. Any others, such as debug
// builds, older versions and other patch releases, add to what is known of linker symbols.
import { readFileSync, writeFileSync } from "node:fs";
import { type BuildTarget, fixedTargets } from "../runtime/facts/profiles/build_target.ts";
import { minorVersion } from "../runtime/facts/profiles/derive.ts";
import { findToolchain, type Toolchain } from "../tools/conformance/real/toolchain.ts";
import { Compiler } from "./headers/compiler.ts";
import { declaredAnywhere, declaredFor, readLibrary, type System, SYSTEMS } from "./headers/linker.ts";
import { type Names, readNames } from "./headers/names.ts";
import { packed } from "./headers/tables.ts";

interface Interpreter extends Toolchain {
  /** Such as `3.15.2`. */
  readonly release: string;
  readonly exported: ReadonlySet<string>;
  readonly isDebug: boolean;
}

const dataFile = (name: string): URL => new URL(`../tests/data/${name}.json`, import.meta.url);

async function describe(command: string): Promise<Interpreter> {
  const toolchain = await findToolchain(command);
  if (!/^cpython-[\d.]+$/.test(toolchain.version)) throw new Error(`${command} is not a CPython with the GIL`);
  return { ...toolchain, ...await readLibrary(toolchain), release: toolchain.fullVersion.split(" ")[1] };
}

function isFor({ headers }: BuildTarget, { version, isDebug }: Interpreter): boolean {
  return !isDebug && version === `cpython-${minorVersion(headers.version)}`;
}

async function recordHeaders(interpreters: readonly Interpreter[]): Promise<object> {
  const documented = new Set(Object.keys(JSON.parse(readFileSync(dataFile("symbols"), "utf8"))));
  const builds = new Map<string, Names>();
  const releases = new Set<string>();
  for (const target of fixedTargets()) {
    const newest = interpreters.findLast((each) => isFor(target, each));
    if (!newest) throw new Error(`${target.name} needs CPython ${minorVersion(target.headers.version)}`);
    releases.add(newest.release);
    builds.set(target.name!, await readNames(new Compiler(newest, target), documented));
  }
  const names = [...builds.values()].flatMap(({ kinds }) => [...kinds.keys()]);
  // Macros do the most in the newest free-threaded build.
  const { expansions } = builds.get(fixedTargets().findLast(({ limitedApi }) => !limitedApi)!.name!)!;
  const { exported } = interpreters.at(-1)!;
  const calls = [...expansions].map(([name, used]) => [name, used.filter((each) => exported.has(each)).join(" ")]);
  return {
    releases: [...releases],
    ...packed(names, [...builds.keys()], (name, build) => builds.get(build)!.kinds.get(name) ?? "-"),
    calls: Object.fromEntries(calls.filter(([, used]) => used).sort()),
  };
}

async function recordLibraries(interpreters: readonly Interpreter[]): Promise<object> {
  const sets = new Map<string, ReadonlySet<string>>();
  for (const interpreter of interpreters) {
    const { release, exported, isDebug } = interpreter;
    sets.set(`${release} ${isDebug ? "debug" : "library"}`, exported);
    const targets = fixedTargets().filter((target) => !target.limitedApi && isFor(target, interpreter));
    if (targets.length) sets.set(`${release} anywhere`, declaredAnywhere(interpreter));
    for (const { headers: { freeThreaded } } of targets) {
      for (const system of Object.keys(SYSTEMS) as System[]) {
        sets.set(
          `${release} ${system}${freeThreaded ? "-t" : ""}`,
          await declaredFor(interpreter, system, freeThreaded),
        );
      }
    }
  }
  const names = [...sets.values()].flatMap((set) => [...set]);
  return packed(names, [...sets.keys()], (name, column) => sets.get(column)!.has(name) ? "y" : "-");
}

const interpreters = (await Promise.all(Deno.args.map(describe))).sort((a, b) =>
  a.release.localeCompare(b.release, "en", { numeric: true }) || Number(b.isDebug) - Number(a.isDebug)
);
const recorded = { headers: await recordHeaders(interpreters), libraries: await recordLibraries(interpreters) };
for (const [name, data] of Object.entries(recorded)) {
  writeFileSync(dataFile(name), `${JSON.stringify(data, null, 1)}\n`);
}
