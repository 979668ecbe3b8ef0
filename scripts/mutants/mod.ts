// Plants one fault at a time in correct extensions, and sees whether `check` finds it in the function that has it.
import { cpSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { tryExtension } from "../../importer/check/inspect.ts";
import type { Finding } from "../../mod.ts";
import { isMortal } from "../../runtime/core/lifetime/fields.ts";
import { mayBeInCycle } from "../../runtime/core/lifetime/tracking.ts";
import { exportsOf } from "../../tools/options.ts";
import { type Change, changesOf, mutated, probed, type Site, sitesIn } from "./sites.ts";

/** Extensions that are checked together, since they use each other. Paths are relative to the project. */
export interface Sample {
  readonly folder: string;
  /** The files and folders of its sources start with one of these. */
  readonly modules: readonly string[];
  readonly scenario?: string;
  readonly abi?: string;
}

export interface Mutant {
  readonly site: Site;
  readonly change: Change;
  /** `found`: every fault is in the right function. `mixed`: some are elsewhere. `elsewhere`: all are. */
  readonly outcome: "found" | "mixed" | "elsewhere" | "missed" | "unreached";
  readonly faults: readonly Finding[];
}

const ROOT = join(import.meta.dirname!, "../..");

export const SAMPLES: readonly Sample[] = [
  { folder: "extensions", modules: ["ring"], scenario: "examples/scenarios/ring.ts" },
  { folder: "extensions", modules: ["shapes", "bindings"], scenario: "examples/scenarios/shapes.ts" },
  { folder: "extensions", modules: ["records"] },
  { folder: "extensions", modules: ["tickets"] },
  { folder: "tests/ports", modules: ["stack"], scenario: "tests/ports/stack_scenario.ts" },
  { folder: "tests/ports", modules: ["link"], abi: "abi3t-3.15" },
];

/** A call on NULL or on an immortal object changes nothing, nor does a visit to what cannot be in a cycle. */
function hasEffect(name: string, [first, field]: readonly unknown[]): boolean {
  const subject = name === "Py_CLEAR" ? (first as Record<string, unknown>)[field as string] : first;
  if (name === "Py_VISIT") return isMortal(subject) && mayBeInCycle(subject);
  return name.startsWith("Py_") ? isMortal(subject) : subject !== null;
}

function outcomeOf({ file, lines: [first, last] }: Site, faults: readonly Finding[]): Mutant["outcome"] {
  const right = faults.filter(({ location: at }) => at!.file === file && at!.line >= first && at!.line <= last);
  if (!faults.length) return "missed";
  return right.length === faults.length ? "found" : right.length ? "mixed" : "elsewhere";
}

function mutantsIn(folder: string, { modules, scenario, abi }: Sample): Mutant[] {
  const script = scenario ? { file: join(ROOT, scenario), exports: exportsOf(join(ROOT, scenario)) } : undefined;
  const faultsNow = (): Finding[] =>
    modules.flatMap((name, index) => tryExtension(join(folder, `${name}.ts`), { abi }, index ? undefined : script))
      .filter(({ severity }) => severity === "fault");
  const texts = new Map(
    (readdirSync(folder, { recursive: true }) as string[])
      .filter((name) => name.endsWith(".ts") && modules.some((module) => name.startsWith(module)))
      .map((name) => [join(folder, name), readFileSync(join(folder, name), "utf8")]),
  );
  const sites = [...texts].flatMap(([file, text]) => sitesIn(file, text));
  const reached = new Set<Site>();
  const probe = (index: number, ...args: unknown[]): unknown[] => {
    if (hasEffect(sites[index].name, args)) reached.add(sites[index]);
    return args;
  };
  Object.assign(globalThis, { probe });
  for (const [file, text] of texts) {
    writeFileSync(file, probed(text, sites.filter((site) => site.file === file), (site) => sites.indexOf(site)));
  }
  const [fault] = faultsNow();
  if (fault) throw new Error(`${modules[0]} has a fault before any is planted: ${fault.message}`);
  for (const [file, text] of texts) writeFileSync(file, text);
  return sites.flatMap((site) =>
    changesOf(site).map((change): Mutant => {
      const named = { ...site, file: relative(folder, site.file) };
      if (!reached.has(site)) return { site: named, change, outcome: "unreached", faults: [] };
      writeFileSync(site.file, mutated(texts.get(site.file)!, site, change));
      const faults = faultsNow();
      writeFileSync(site.file, texts.get(site.file)!);
      return { site: named, change, outcome: outcomeOf(site, faults), faults };
    })
  );
}

export function mutantsOf(sample: Sample): Mutant[] {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "slotlab-")));
  try {
    cpSync(join(ROOT, sample.folder), folder, { recursive: true });
    return mutantsIn(folder, sample);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
