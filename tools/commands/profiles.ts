import { InputError, type Profile, profiles } from "../../mod.ts";
import type { Arguments, Command } from "../command.ts";
import { loadProfile } from "../options.ts";
import { line, printJson, WIDTH, wrap } from "../terminal.ts";

const EVIDENCE: Record<Profile["evidence"], string> = {
  recorded: "recorded from the real interpreter",
  modelled: "modelled from source, not recorded",
  draft: "modelled from the draft's text",
  custom: "defined by its author",
};

/** One thing in which two profiles differ. A side that lacks it is null. */
interface Difference {
  readonly section: string;
  readonly name: string;
  readonly from: unknown;
  readonly to: unknown;
}

function versionOf({ version }: Profile): string {
  return [version >>> 24, version >> 16 & 0xff, version >> 8 & 0xff].join(".");
}

function sectionsOf(profile: Profile): Record<string, object> {
  const { freeThreaded, hooks, abis, sizes, layouts, slots, flags, policies, defaults, wording } = profile;
  return {
    general: { version: versionOf(profile), freeThreaded, hooks, abis },
    sizes,
    layouts,
    slots,
    flags,
    policies,
    defaults,
    wording,
  };
}

function differences(first: Profile, second: Profile): Difference[] {
  const found: Difference[] = [];
  const compare = (section: string, name: string, from: unknown, to: unknown): void => {
    const isTable = (value: unknown): value is Record<string, unknown> =>
      typeof value === "object" && value !== null && !Array.isArray(value);
    if (isTable(from) && isTable(to)) {
      for (const key of Object.keys({ ...from, ...to })) {
        compare(section, name ? `${name}.${key}` : key, from[key], to[key]);
      }
    } else if (typeof from === "function" || typeof to === "function") {
      const shown = (code: unknown): string | null => code ? "code" : null;
      if (from !== to) found.push({ section, name, from: shown(from), to: shown(to) });
    } else if (JSON.stringify(from) !== JSON.stringify(to)) {
      found.push({ section, name, from: from ?? null, to: to ?? null });
    }
  };
  const [from, to] = [sectionsOf(first), sectionsOf(second)];
  for (const section of Object.keys(from)) compare(section, "", from[section], to[section]);
  for (const name of Object.keys({ ...first.symbols, ...second.symbols })) {
    // A function that a profile does not mention is one that every version has, unless the other profile defines it.
    const has = (own: Profile, other: Profile): true | undefined =>
      (own.symbols[name] ?? typeof other.symbols[name] !== "function") ? true : undefined;
    compare("functions", name, has(first, second), has(second, first));
  }
  return found;
}

const MOST_NAMES = 12;
const FEW_NAMES = 4;

/** `--json` has every name. */
function someOf(names: readonly string[]): string {
  if (names.length <= MOST_NAMES) return names.join(", ");
  return `${names.slice(0, FEW_NAMES).join(", ")} and ${names.length - FEW_NAMES} more`;
}

/** Things that differ in the same way share a line. */
function showDifferences(first: Profile, second: Profile, found: readonly Difference[]): void {
  for (const [mark, { name, evidence }] of [["-", first], ["+", second]] as const) {
    line(["bold", `${mark} ${name}`], `: ${EVIDENCE[evidence]}`);
  }
  if (!found.length) return line("They do not differ.");
  const show = (value: unknown): string =>
    value === null ? "none" : Array.isArray(value) ? value.join(" ") : String(value);
  const sections = new Map<string, Map<string, string[]>>();
  for (const { section, name, from, to } of found) {
    const [owner, field] = section === "slots" ? name.split(".") : [name];
    const change = !field && (from === null || to === null)
      ? `only in ${(to === null ? first : second).name}`
      : section === "wording"
      ? "worded differently"
      : `${field ?? ""} ${show(from)} → ${show(to)}`.trim();
    const groups = sections.get(section) ?? new Map<string, string[]>();
    sections.set(section, groups.set(change, [...groups.get(change) ?? [], owner]));
  }
  for (const [section, groups] of sections) {
    line();
    line(["bold", section]);
    for (const [change, names] of groups) {
      wrap(`${someOf(names)}: ${change}`, WIDTH - 4).forEach((each, index) => line(index ? "    " : "  ", each));
    }
  }
}

function showList(listed: readonly Profile[]): void {
  const width = Math.max(...listed.map(({ name }) => name.length)) + 2;
  const descriptionWidth = Math.max(...listed.map(({ description }) => description.length)) + 2;
  for (const { name, description, evidence } of listed) {
    line(["bold", name.padEnd(width)], description.padEnd(descriptionWidth), ["dim", EVIDENCE[evidence]]);
  }
}

function summaryOf(profile: Profile): object {
  const { name, description, evidence } = profile;
  return { name, description, evidence, ...sectionsOf(profile).general };
}

function run(args: Arguments): boolean {
  const given = args.operands.map(loadProfile);
  if (given.length === 2) {
    const found = differences(given[0], given[1]);
    if (args.has("json")) printJson({ from: given[0].name, to: given[1].name, differences: found });
    else showDifferences(given[0], given[1], found);
    return true;
  }
  if (given.length) throw new InputError("give two profiles to compare, or none for the list");
  if (!args.has("json")) showList(profiles);
  else printJson(profiles.map(summaryOf));
  return true;
}

export const command: Command = {
  summary: "List the profiles, or show how two differ",
  operands: ["[A B]", 0, 2],
  options: {},
  run,
};
