// What `scan` says of one module.
import type { Finding } from "../../runtime/core/errors/hint.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { Binary, Whereabouts } from "../binary/describe.ts";
import { declared, functionsOf, type Handover, type InitKind, stateSizeOf } from "../binary/handover.ts";
import { BinaryLibrary } from "../binary/library.ts";
import type { StaticType } from "../binary/static_types.ts";
import { abiInName } from "../binary/tags.ts";
import { inspectBinary } from "../check/inspect.ts";
import { binaryFile } from "./extension_file.ts";
import { type MatrixCell, matrixOf } from "./matrix.ts";

/** One extension module in a real library. */
export interface ScanRow {
  /** The library's absolute path; in a wheel, the wheel's path and then the library's. */
  readonly file: string;
  /** The dotted name: from the wheel's root, the nearest `site-packages`, or else the folder that was given. */
  readonly module: string;
  /** Such as `linux-x86_64`; null for a file that could not be read. */
  readonly platform: string | null;
  /** Such as `cp315t` or `abi3`; null where neither the file nor its wheel says. */
  readonly abi: string | null;
  /** What generated its code, such as `Cython`, if that is recognised. */
  readonly generator: string | null;
  /** How it initialises; null where that is not known. */
  readonly init: InitKind | null;
  /** Why `init` is null. */
  readonly unknown: string | null;
  /** Whether the reason is that the file is cut, damaged, too large or not there. */
  readonly unreadable: boolean;
  /** `Py_mod_multiple_interpreters`; null without that slot. */
  readonly interpreters: "not-supported" | "supported" | "per-interpreter-gil" | null;
  /** `Py_mod_gil`, or the call of `PyUnstable_Module_SetGIL`; null without either. */
  readonly gil: "used" | "not-used" | null;
  /** The definition's state size; null if it is not known. */
  readonly stateSize: number | null;
  /** The names in the definition's method table, in order; null if they are not known. */
  readonly functions: readonly string[] | null;
  /** The types that live in the library's own data, by name. */
  readonly staticTypes: readonly StaticType[];
  /** The hooks of other modules that the file exports too. */
  readonly otherHooks: readonly string[];
  /** The profiles that the file is built for: those that find it, have its object header, and take its wheel. */
  readonly builtFor: readonly string[];
  /** As in `matrix`, for the profiles that find the file. */
  readonly cells: readonly MatrixCell[];
  /** As in `check`. */
  readonly findings: readonly Finding[];
}

/** The row of a file of which nothing could be read. */
export function emptyRow({ file, module }: Whereabouts, unknown: string | null, unreadable: boolean): ScanRow {
  return {
    file,
    module,
    platform: null,
    abi: file.endsWith(".whl") ? null : abiInName(file.split(/[\\/]/).at(-1)!),
    generator: null,
    init: null,
    unknown,
    unreadable,
    interpreters: null,
    gil: null,
    stateSize: null,
    functions: null,
    staticTypes: [],
    otherHooks: [],
    builtFor: [],
    cells: [],
    findings: [],
  };
}

function declarationsOf(handover: Handover): Partial<ScanRow> {
  const support = declared<number>(handover, "Py_mod_multiple_interpreters");
  const gil = handover.gil ?? declared<number>(handover, "Py_mod_gil");
  return {
    init: handover.init,
    // CPython takes any other value as it takes the middle one.
    interpreters: support === undefined
      ? null
      : support === 2
      ? "per-interpreter-gil"
      : support
      ? "supported"
      : "not-supported",
    gil: gil === undefined ? null : gil === 1 ? "not-used" : "used",
    stateSize: stateSizeOf(handover),
    functions: functionsOf(handover),
  };
}

/** A profile gets no cells where what its hook hands over is unknown, unless it fails before that. */
function cellsOf(library: BinaryLibrary): MatrixCell[] {
  return library.profiles.flatMap((profile) => {
    try {
      return matrixOf(binaryFile(library), { profiles: [profile] });
    } catch (thrown) {
      if (thrown instanceof InputError) return [];
      throw thrown;
    }
  });
}

export function rowFor(binary: Binary): ScanRow {
  const library = new BinaryLibrary(binary);
  const { platform, abi, generator, staticTypes, otherHooks } = binary;
  const handover = library.handoverOn(library.usualProfile ?? { hooks: [] }) ?? [...binary.hooks.values()].at(-1) ??
    `it has no hook for its own name, only ${otherHooks.slice(0, 3).join(", ")}${otherHooks.length > 3 ? ", …" : ""}`;
  const findings = inspectBinary(library);
  return {
    ...emptyRow(binary, typeof handover === "string" ? handover : null, false),
    ...typeof handover !== "string" && declarationsOf(handover),
    platform,
    abi,
    generator,
    staticTypes,
    otherHooks,
    builtFor: library.profiles.filter((profile) => library.isBuiltFor(profile)).map(({ name }) => name),
    cells: cellsOf(library),
    findings,
  };
}
