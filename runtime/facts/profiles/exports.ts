// The linker symbols of real CPython libraries: public and private, functions and data.
import { EXPORTS, STABLE_ABI } from "./export_table.ts";
import { byName, NameTable } from "./name_table.ts";

const exports = new NameTable(EXPORTS);
let stable: Map<string, string> | undefined;

/**
 * Whether that CPython's library exports the symbol. It is null where the tables cannot say: for a version outside 3.12
 * to 3.15, a name that only another platform's or a debug build may have, a private one that another patch release may
 * have, and one that no known CPython has.
 */
export function isExported(
  symbol: string,
  build: { minor: number; freeThreaded: boolean; system: "linux" | "macos" | "windows" },
): boolean | null {
  const cell = exports.cell(symbol, `cp3${build.minor}${build.freeThreaded ? "t" : ""} ${build.system}`);
  return cell === "y" ? true : cell === "n" ? false : null;
}

/** The minor version (2 for 3.2) since which the symbol is in the Stable ABI, ABI-only symbols included; or null. */
export function stableSince(symbol: string): number | null {
  const version = (stable ??= byName(STABLE_ABI)).get(symbol);
  return version ? Number(version.split(".")[1]) : null;
}

/** Whether any known CPython, on any platform or build, exports or declares the symbol. */
export function isCPythonSymbol(symbol: string): boolean {
  return exports.rows.has(symbol);
}
