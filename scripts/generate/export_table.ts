// Decides what each build exports, from the Linux libraries that were recorded and the headers of the other builds.
import { NameTable, type PackedTable } from "../../runtime/facts/profiles/name_table.ts";
import { SYSTEMS } from "../headers/linker.ts";
import { grouped, packed } from "../headers/tables.ts";
import { data, groupsSource, NOTICE, tableSource } from "./data.ts";

type Versions = Record<string, string | null | undefined>;

const minorOf = (version: string): number => Number(version.split(".")[1]);

/** symbols.json follows CPython's manual. stable_abi.json has what its Misc/stable_abi.toml adds, or says otherwise. */
function stableVersions(): Versions {
  const documented = Object.entries(data<Record<string, { stable_since?: string }>>("symbols"));
  const { abiOnly, corrected } = data<Record<string, Versions>>("stable_abi");
  const versions = Object.fromEntries(documented.map(([name, { stable_since }]) => [name, stable_since]));
  return { ...versions, ...abiOnly, ...corrected };
}

/** Where a symbol was seen, in order of release: in a `library`, a `debug` one, or the headers as a build sees them. */
type Sighting = { minor: number; where: string };

function verdict(symbol: string, seen: Sighting[], stable: number, column: string): "y" | "n" | "?" {
  const [, version, threading, system] = /^cp3(\d+)(t?) (\w+)$/.exec(column)!;
  const minor = Number(version);
  const has = (where: string): boolean => seen.some((each) => each.minor === minor && each.where === where);
  const isDeclared = has(threading ? `${system}-t` : system);
  const needsFreeThreading = has("linux-t") && !has("linux") && !has("library");

  if (has("library")) {
    const isAbiOnly = stable <= minor && !has("anywhere");
    return isDeclared || isAbiOnly || system === "linux" && !threading ? "y" : "?";
  }
  // Headers also declare what no release build defines, such as `_Py_DecRefSharedDebug`.
  if (needsFreeThreading) return !threading ? "n" : isDeclared && !symbol.endsWith("Debug") ? "y" : "?";
  if (isDeclared && !has("linux")) return "y";
  if (has("anywhere") || has("debug")) return "?";
  if (stable < Infinity) return stable > minor ? "n" : "?";
  if (!/^_|^PyUnstable_/.test(symbol)) return "n";
  // A patch release may add a private symbol, mostly one of a later version's. One that is gone for good stays away.
  return seen.every((each) => each.minor < minor) ? "n" : "?";
}

export function exportTable(): string {
  const libraries = new NameTable(data<PackedTable>("libraries"));
  const versions = stableVersions();
  const sightings = (symbol: string): Sighting[] =>
    libraries.packed.columns.filter((column) => libraries.cell(symbol, column) === "y").map((column) => {
      const [release, where] = column.split(" ");
      return { minor: minorOf(release), where };
    });
  const builds = data<PackedTable>("headers").columns.filter((build) => build.startsWith("cp"));
  const columns = builds.flatMap((build) => Object.keys(SYSTEMS).map((system) => `${build} ${system}`));
  const seen = new Map([...libraries.rows.keys()].map((symbol) => [symbol, sightings(symbol)]));
  const table = packed(seen.keys(), columns, (symbol, column) => {
    const since = versions[symbol];
    return verdict(symbol, seen.get(symbol)!, since ? minorOf(since) : Infinity, column);
  });
  return [
    `${NOTICE}\nimport type { PackedTable } from "./name_table.ts";`,
    "/** Whether a build exports a linker symbol: `y`, `n`, or `?` where the records cannot say. */\n" +
    `export const EXPORTS: PackedTable = ${tableSource(table)};`,
    "/** Linker symbols, by the version whose Stable ABI first has them. */\n" +
    `export const STABLE_ABI: Readonly<Record<string, string>> = ${
      groupsSource(grouped(seen.keys(), (symbol) => versions[symbol] ?? undefined))
    };`,
  ].join("\n\n");
}
