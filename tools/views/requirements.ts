// What a module's row comes to, for each thing that people want of it.
import { isFreeThreadedAbi, isStableAbi } from "../../importer/binary/tags.ts";
import type { InterpreterKind, MatrixCell, ScanRow } from "../../mod.ts";
import { profiles } from "../../runtime/facts/profiles/registry.ts";

export const REQUIREMENTS = ["isolated", "shared-gil", "free-threading", "abi3"] as const;
export type Requirement = typeof REQUIREMENTS[number];

/** The kinds of problem, each with what would mend it. */
export const PROBLEMS = {
  "fails to import": "Run `slotlab import` on the file for the rule that it breaks, and the fix.",
  "single-phase, so no subinterpreter that checks will load it":
    "Return PyModuleDef_Init(&def) from PyInit_, or add an export hook, and move the rest into an exec slot.",
  "declares that it supports no subinterpreters":
    "Move its objects from C statics into module state, then raise Py_mod_multiple_interpreters.",
  "declares no support for a GIL of its own":
    "Keep all state in the module and all types on the heap, then set Py_mod_multiple_interpreters to " +
    "Py_MOD_PER_INTERPRETER_GIL_SUPPORTED.",
  "refuses a second interpreter in its own code (recognised, not proved)":
    "Import it in one interpreter only. Lifting that is up to its authors and its generator: Cython 3.1 has the " +
    "directive subinterpreters_compatible, with CYTHON_USE_MODULE_STATE.",
  "not built for free-threading":
    "Install or build it for a free-threaded Python (cp315t, abi3t), and scan that. This file says nothing of that build.",
  "turns the GIL on":
    "Make it thread-safe, then set Py_mod_gil to Py_MOD_GIL_NOT_USED (single-phase: PyUnstable_Module_SetGIL).",
  "not built for the Stable ABI": "Compile it with Py_LIMITED_API, and name the file NAME.abi3.so.",
  "uses symbols outside the Stable ABI": "Run `slotlab scan --json` on it for the symbols.",
  "built for a Python that slotlab has no profile of":
    "Scan a build for CPython 3.12 to 3.15 for verdicts. How it initialises and its static types are shown all the same.",
} as const;
export type Problem = keyof typeof PROBLEMS | "unknown";

/** The cells of the profiles that a file is built for. An old version that cannot import it at all is left out. */
function cellsThatCount({ cells, builtFor }: ScanRow): MatrixCell[] {
  const importing = cells.filter(({ interpreter, ok }) => interpreter === "main" && ok).map(({ profile }) => profile);
  return cells.filter(({ profile }) => builtFor.includes(profile) && importing.includes(profile));
}

function hasFinding({ findings }: ScanRow, wanted: string): boolean {
  return findings.some(({ rule }) => rule === wanted);
}

/** What keeps a module from any verdict, if anything does. */
export function basicProblem(row: ScanRow): Problem | null {
  if (cellsThatCount(row).length) return null;
  if (row.cells.some(({ profile }) => row.builtFor.includes(profile) || row.init)) return "fails to import";
  return row.init ? "built for a Python that slotlab has no profile of" : "unknown";
}

function interpreterProblem(row: ScanRow, kind: InterpreterKind): Problem | null {
  if (cellsThatCount(row).every(({ interpreter, ok }) => ok || interpreter !== kind)) {
    const refuses = hasFinding(row, "refuses-second-interpreter");
    return refuses ? "refuses a second interpreter in its own code (recognised, not proved)" : null;
  }
  if (row.init === "single-phase") return "single-phase, so no subinterpreter that checks will load it";
  return row.interpreters === "not-supported"
    ? "declares that it supports no subinterpreters"
    : "declares no support for a GIL of its own";
}

function threadingProblem(row: ScanRow): Problem | null {
  const isFreeThreaded = (name: string): boolean => profiles.some((each) => each.name === name && each.freeThreaded);
  const isForGil = row.abi ? !isFreeThreadedAbi(row.abi) : row.init && !row.builtFor.some(isFreeThreaded);
  if (isForGil && !row.unreadable) return "not built for free-threading";
  const cells = cellsThatCount(row).filter(({ profile, interpreter }) =>
    interpreter === "main" && isFreeThreaded(profile)
  );
  if (!cells.length) return basicProblem(row) ?? (row.abi ? "fails to import" : "not built for free-threading");
  return cells.some(({ gil }) => gil) ? "turns the GIL on" : null;
}

/** Null for a module that meets the requirement. */
export function problemWith(row: ScanRow, requirement: Requirement): Problem | null {
  if (requirement === "free-threading") return threadingProblem(row);
  if (requirement !== "abi3") return basicProblem(row) ?? interpreterProblem(row, requirement);
  if (!row.platform) return "unknown";
  if (!isStableAbi(row.abi)) return "not built for the Stable ABI";
  if (hasFinding(row, "outside-stable-abi")) return "uses symbols outside the Stable ABI";
  return basicProblem(row) === "fails to import" || hasFinding(row, "symbol-not-exported") ? "fails to import" : null;
}
