// What passes between the site's data files, the page and its workers. All of it is plain data.
import type * as Esbuild from "esbuild";
import type { Built } from "../../importer/link/build_options.ts";
import type { Finding, InterpreterKind, Profile, Region, SourceLocation } from "../../mod.ts";
import type { MatrixRow } from "../views/matrix.ts";
import type { Group, Word } from "../views/scan.ts";
import type { Part } from "../words.ts";
import type { Choices, Files, Project } from "./project.ts";

/** What esbuild made of each file that can be imported as a module. */
export type Builds = Readonly<Record<string, Built | Pick<Esbuild.BuildFailure, "errors">>>;

export interface Linked extends Project {
  readonly builds: Builds;
}

export interface Sample extends Linked {
  readonly group: string;
  readonly title: string;
}

export interface Catalog {
  readonly samples: readonly Sample[];
  /** The first sample's, as it comes. */
  readonly opening: MatrixView;
  readonly profiles: readonly Pick<Profile, "name" | "evidence">[];
  /** Each with the released profiles that find its files. */
  readonly abis: readonly { readonly name: string; readonly finders: readonly string[] }[];
  readonly interpreters: readonly InterpreterKind[];
  readonly defaults: Choices;
}

export interface CapiName {
  readonly name: string;
  readonly kind: "function" | "constant" | "type";
  readonly doc: string;
  readonly signature: string;
}

export interface CellAddress {
  readonly profile: string;
  readonly interpreter: InterpreterKind;
  readonly isAfterMain: boolean;
}

export interface ShownField {
  readonly label: string;
  readonly text: string;
  readonly location?: SourceLocation;
}

export interface ShownLayout {
  readonly name: string;
  readonly regions: readonly (Pick<Region, "kind" | "offset"> & { readonly rows: readonly string[] })[];
  readonly end: string;
}

export interface CellView {
  readonly address: CellAddress;
  readonly verdict: Word;
  readonly reasons: readonly { readonly text: string; readonly fields: readonly ShownField[] }[];
  readonly trace: readonly (readonly [depth: number, parts: readonly Part[]])[];
  readonly module: { readonly doc: string | null; readonly lines: readonly string[] } | null;
  readonly layouts: readonly ShownLayout[];
}

export interface MatrixView {
  readonly rows: readonly MatrixRow[];
  readonly reasons: readonly string[];
  readonly cell: CellView;
}

export interface ShownFinding extends Pick<Finding, "severity" | "rule" | "message"> {
  readonly location: SourceLocation;
  readonly fields: readonly ShownField[];
}

export interface ScanView {
  readonly headings: readonly string[];
  readonly rows: readonly {
    readonly file: string;
    readonly words: readonly Word[];
    readonly isReadable: boolean;
    readonly canLift: boolean;
  }[];
  readonly totals: readonly (readonly Part[])[];
  readonly groups: readonly Group[];
}

export interface RunnerJobs {
  /** Without a cell, or with one that is gone, it tells of the one that has most to tell. */
  matrix(job: { project: Linked; cell: CellAddress | null }): Promise<MatrixView>;
  takeCompiler(job: { script: Blob; files: Blob }): Promise<void>;
  check(project: Linked): Promise<ShownFinding[]>;
  takeDecoder(wasm: Uint8Array): void;
  scan(files: readonly File[]): ScanView;
  /** Takes the `file` of one of the last scan's rows. */
  lift(file: string): Project;
}

export interface LinkerJobs {
  takeEsbuild(wasm: Blob): Promise<void>;
  link(job: { entry: string; files: Files }): Promise<Builds>;
}

export interface Request {
  readonly name: string;
  readonly argument: unknown;
}

export interface Problem {
  readonly message: string;
  readonly location: SourceLocation | null;
}

export type Reply = { readonly value: unknown } | { readonly problem: Problem };

/** The site's files that the page fetches for itself. */
export type Asset =
  | "catalog.json"
  | "names.json"
  | "runner.js"
  | "linker.js"
  | "esbuild.wasm"
  | "typescript.js"
  | "types.json"
  | "capstone.wasm";
