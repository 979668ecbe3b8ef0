// Finds the libraries and wheels under some paths.
import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { isLibraryName, isWheelName } from "../binary/tags.ts";
import { fileProblem } from "../files.ts";

export interface FoundFile {
  readonly file: string;
  /** The folder that was given, if the file was found in one. */
  readonly root?: string;
  /** Why it, or a folder in its place, cannot be read. */
  readonly problem?: string;
}

function reasonFor(thrown: unknown): string {
  return fileProblem("", thrown).reason.slice(": ".length);
}

class Walk {
  readonly found: FoundFile[] = [];
  readonly #visited = new Set<string>();
  /** They wait for the real folders, so that a folder with two names is scanned under its own. */
  readonly #links: (readonly [link: string, folder: string])[] = [];

  constructor(readonly root: string, readonly warn: (line: string) => void) {
    this.#folder(root, realpathSync(root));
    for (const [link, folder] of this.#links) this.#link(link, folder);
  }

  #folder(path: string, real: string): void {
    if (this.#visited.has(real)) return;
    this.#visited.add(real);
    let entries: Dirent[];
    try {
      entries = readdirSync(path, { withFileTypes: true });
    } catch (thrown) {
      return void this.found.push({ file: path, root: this.root, problem: reasonFor(thrown) });
    }
    for (const entry of entries) {
      const { name } = entry;
      if (entry.isDirectory()) this.#folder(path + sep + name, real + sep + name);
      else if (entry.isSymbolicLink()) this.#links.push([join(path, name), real]);
      else if (isLibraryName(name) || isWheelName(name)) this.found.push({ file: join(path, name), root: this.root });
    }
  }

  #link(link: string, folder: string): void {
    const isWanted = isLibraryName(link) || isWheelName(link);
    try {
      if (!statSync(link).isDirectory()) return void (isWanted && this.found.push({ file: link, root: this.root }));
      const real = realpathSync(link);
      if (!(folder + sep).startsWith(real.endsWith(sep) ? real : real + sep)) return this.#folder(link, real);
      this.warn(`${link}: a loop of symbolic links: it leads to a folder above it, and is not followed`);
    } catch (thrown) {
      if (isWanted) this.found.push({ file: link, root: this.root, problem: reasonFor(thrown) });
      else if ((thrown as NodeJS.ErrnoException).code === "ELOOP") this.warn(`${link}: ${reasonFor(thrown)}`);
    }
  }
}

/** Throws an `InputError` for a path that is not there. */
export function findFiles(paths: readonly string[], warn: (line: string) => void): FoundFile[] {
  const found = paths.flatMap((given): FoundFile[] => {
    const path = resolve(given);
    try {
      if (!statSync(path).isDirectory()) return [{ file: path }];
    } catch (thrown) {
      throw fileProblem(given, thrown);
    }
    return new Walk(path, warn).found.sort((a, b) => a.file < b.file ? -1 : 1);
  });
  return [...new Map(found.map((each) => [each.file, each])).values()];
}
