// What the playground edits: the files of an extension, and what to try it on.

/** Where a project's files lie in a worker's file system. */
export const FOLDER = "/project";

export type Files = Readonly<Record<string, string>>;

export interface Choices {
  readonly profiles: readonly string[];
  /** Null to build it anew for each profile. */
  readonly abi: string | null;
  /** The profile that `check` runs on. */
  readonly checkOn: string;
}

export interface Project {
  /** The file whose name is the module's. */
  readonly entry: string;
  /** Their text, by relative path. */
  readonly files: Files;
  readonly choices: Choices;
}

/** A script's relative path, which stays inside the project. */
export const FILE_NAME = /^(?:[^\p{C}\\/.][^\p{C}\\/]*\/)*[^\p{C}\\/.][^\p{C}\\/]*\.m?[jt]s$/u;

export function pathOf(name: string): string {
  return `${FOLDER}/${name}`;
}

export function nameAt(path: string): string {
  return path.slice(FOLDER.length + 1);
}
