// What each build target's headers give to an extension, from what a compiler made of them.
import { NameTable, type PackedTable } from "../../runtime/facts/profiles/name_table.ts";
import { grouped, packed } from "../headers/tables.ts";
import { data, groupsSource, NOTICE, tableSource } from "./data.ts";

/** Macros for an inline fast path, which stand for the function of the same name. */
const CALLS_NAMESAKE = /^PyMutex_/;

export function symbols(): string {
  const recorded = data<PackedTable & { calls: Record<string, string> }>("headers");
  const [headers, libraries] = [new NameTable(recorded), new NameTable(data<PackedTable>("libraries"))];
  const isUsable = (name: string, build: string): boolean => /[md]/.test(headers.cell(name, build)!);
  const versions = recorded.columns.filter((build) => /^cp\d+$/.test(build));

  const newerSince = (name: string): string | undefined => {
    // What is a macro in the newest headers needs no symbol of its name.
    const needsSymbol = headers.cell(name, versions.at(-1)!) === "d" || CALLS_NAMESAKE.test(name);
    if (!libraries.rows.has(name) || !needsSymbol) return undefined;
    const first = versions.findIndex((build) => isUsable(name, build));
    return first ? versions[first].replace("cp3", "3.") : undefined;
  };
  // A macro may have been made of other functions in an older version.
  const calls = Object.entries(recorded.calls).map(([macro, used]) => {
    const isAlwaysThere = (name: string): boolean =>
      versions.every((build) => !isUsable(macro, build) || isUsable(name, build));
    return [macro, used.split(" ").filter(isAlwaysThere)] as const;
  }).filter(([, used]) => used.length);

  const usable = packed(headers.rows.keys(), recorded.columns, (name, build) => isUsable(name, build) ? "y" : "-");
  return [
    `${NOTICE}\nimport type { PackedTable } from "./name_table.ts";`,
    "/** The functions and variables that 3.12 lacks, by the first version that has them. */\n" +
    `export const NEWER_EXPORTS: Readonly<Record<string, string>> = ${
      groupsSource(grouped(headers.rows.keys(), newerSince))
    };`,
    "/** The functions and variables that each macro needs. */\n" +
    `export const NEEDS_OF_MACRO: Readonly<Record<string, readonly string[]>> = {\n${
      calls.map(([macro, used]) => `${macro}: ${JSON.stringify(used)},`).join("\n")
    }\n};`,
    "/** Whether a target can use a name: `y` or `-`. `sizeof(T)` stands for a struct that is not opaque. */\n" +
    `export const HEADERS: PackedTable = ${tableSource(usable)};`,
  ].join("\n\n");
}
