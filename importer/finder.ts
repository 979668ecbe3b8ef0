// Finds what a module's name stands for: a library, or a package's folders.
import { basename, dirname, join, resolve } from "node:path";
import process from "node:process";
import type * as capi from "../runtime/capi/mod.ts";
import { isBinaryFile, openBinary } from "./binary/files.ts";
import { BinaryLibrary } from "./binary/library.ts";
import { kindOf, namesIn } from "./files.ts";
import { isPermitted } from "./permissions.ts";

/**
 * A library: the path of its file (a real `.so` or `.pyd` too), an object of its exports, or a function that builds them.
 * The function is called once for each runtime, with `slotlab/capi` as that runtime's build sees it.
 */
export type Library =
  | string
  | Readonly<Record<string, unknown>>
  | ((api: typeof capi) => Readonly<Record<string, unknown>>);

export interface Found {
  /** Null for a package that is only folders. */
  readonly library: Library | null;
  /** What `__file__` shows. */
  readonly origin: string | null;
  /** Where a package's modules are; null for a plain module. */
  readonly folders: readonly string[] | null;
}

const SUFFIXES = [".ts", ".js", ".mts", ".mjs"];

/** Where a disk ignores case, CPython goes by the folder's listing: exactly, but for the suffix. */
export function isSpelledAs(names: readonly string[], stem: string, suffix: string): boolean {
  const isRelaxed = /^(darwin|win32)$/.test(process.platform) && isPermitted({ name: "env" }) &&
    "PYTHONCASEOK" in process.env;
  return isRelaxed || !names.length ||
    names.map((name) => name.normalize()).some((name) =>
      name.startsWith(stem) && name.slice(stem.length).toLowerCase() === suffix
    );
}

function isThere(stem: string, suffix: string, kind: "file" | "folder"): boolean {
  return kindOf(stem + suffix) === kind && isSpelledAs(namesIn(dirname(stem)), basename(stem).normalize(), suffix);
}

function fileFor(stem: string): string | undefined {
  const suffix = SUFFIXES.find((each) => isThere(stem, each, "file"));
  return suffix && stem + suffix;
}

export class Finder {
  readonly path: readonly string[];
  readonly #libraries: Map<string, Library>;
  readonly #packages = new Set<string>();
  readonly #found = new Map<string, Found>();

  constructor(path: readonly string[], libraries: Readonly<Record<string, Library>>) {
    this.path = path.map((folder) => resolve(folder));
    this.#libraries = new Map(Object.entries(libraries));
    for (const name of this.#libraries.keys()) {
      for (const { index } of name.matchAll(/\./g)) this.#packages.add(name.slice(0, index));
    }
  }

  /** `folders` is the parent package's `__path__`, or null at the top level. */
  find(name: string, folders: readonly string[] | null): Found | null {
    const found = this.#found.get(name) ?? this.#given(name) ?? this.#search(name, folders ?? this.path) ??
      (this.#packages.has(name) ? { library: null, origin: null, folders: [] } : null);
    if (found) this.#found.set(name, found);
    return found;
  }

  /** The library whose `__file__` this is, whatever module is to be made of it. */
  at(origin: string): Found | null {
    const known = [...this.#libraries.keys()].map((name) => this.find(name, null)!).find((each) =>
      each.origin === origin
    );
    return known ?? (kindOf(origin) === "file" ? this.#of(origin, basename(origin).split(".")[0]) : null);
  }

  #given(name: string): Found | null {
    const library = this.#libraries.get(name);
    return library === undefined ? null : this.#of(library, name);
  }

  #of(library: Library, name: string): Found {
    if (typeof library === "string" && isBinaryFile(library)) library = openBinary(library, name) as unknown as Library;
    if (library instanceof BinaryLibrary) return { library, origin: library.binary.file, folders: null };
    if (typeof library !== "string") return { library, origin: `<library ${name}>`, folders: null };
    const file = resolve(library);
    return { library: file, origin: file, folders: /[\\/]__init__\.\w+$/.test(file) ? [resolve(file, "..")] : null };
  }

  #search(name: string, folders: readonly string[]): Found | null {
    const last = name.slice(name.lastIndexOf(".") + 1);
    // Dots never get here, so without separators a name cannot leave its folder.
    if (!last || /[\\/:\0]/.test(last)) return null;
    const portions: string[] = [];
    for (const folder of folders) {
      const stem = join(folder, last);
      const isFolder = isThere(stem, "", "folder");
      const initializer = isFolder ? fileFor(join(stem, "__init__")) : undefined;
      const file = initializer ?? fileFor(stem);
      if (file) return { library: file, origin: file, folders: initializer ? [stem] : null };
      if (isFolder) portions.push(stem);
    }
    return portions.length ? { library: null, origin: null, folders: portions } : null;
  }
}
