// The file system, and the packages that are only loaded when needed.
import { closeSync, fstatSync, openSync, readdirSync, readFileSync, readSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { InputError } from "../runtime/facts/input_error.ts";
import { LIMITS } from "../runtime/facts/limits.ts";
import { isPermitted } from "./permissions.ts";

const require = createRequire(import.meta.url);

/** Loads a package, or one of Node's modules, at the moment that it is needed. */
export const lazily: <Package>(name: string) => Package = require;

export function locatePackage(path: string): string {
  return require.resolve(path);
}

/** A file of an installed package. Under Deno, `readFileSync` would copy it once more. */
export function packageBytes(path: string): Uint8Array<ArrayBuffer> {
  const descriptor = openSync(locatePackage(path), "r");
  try {
    const bytes = new Uint8Array(fstatSync(descriptor).size);
    let done = 0;
    for (let step = 1; step && done < bytes.length; done += step) {
      step = readSync(descriptor, bytes, done, bytes.length - done, done);
    }
    return bytes.subarray(0, done);
  } finally {
    closeSync(descriptor);
  }
}

const REASONS: Record<string, string> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EISDIR: "is a folder, not a file",
  ELOOP: "a loop of symbolic links",
  EACCES: "permission denied",
};

export function fileProblem(file: string, thrown: unknown): InputError {
  const { code = "", message } = thrown as NodeJS.ErrnoException;
  return new InputError(`${file}: ${REASONS[code] ?? message}`);
}

export function readBytes(file: string): Uint8Array {
  try {
    const status = statSync(file);
    if (status.size <= LIMITS.file) return readFileSync(file);
  } catch (thrown) {
    throw fileProblem(file, thrown);
  }
  throw new InputError(`${file}: larger than the limit of ${LIMITS.file / 2 ** 20} MiB`);
}

/** By the byte-order mark, or by the NUL half of a first ASCII character. */
export function encodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if (first === 0xff && second === 0xfe || first && second === 0) return "utf-16le";
  return first === 0xfe && second === 0xff || first === 0 && second ? "utf-16be" : "utf-8";
}

export function decodeText(file: string, bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const before = new TextDecoder(encoding).decode(bytes).split("\ufffd")[0].split("\n");
    const location = { file, line: before.length, column: before.at(-1)!.length + 1 };
    throw new InputError(`not valid ${encoding.toUpperCase()}; save the file as UTF-8`, location);
  }
}

/** The one way in which extension, case and profile files are read. */
export function readText(file: string): string {
  return decodeText(file, readBytes(file));
}

export function kindOf(path: string): "file" | "folder" | null {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    return status ? status.isDirectory() ? "folder" : "file" : null;
  } catch (thrown) {
    // A name that is too long is simply not there, but a missing permission should be told.
    if ((thrown as Error).name === "NotCapable") throw fileProblem(path, thrown);
    return null;
  }
}

/** The names in a folder; none if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return isPermitted({ name: "read", path: folder }) ? readdirSync(folder).sort() : [];
  } catch {
    return [];
  }
}

/** With every symbolic link followed; null if it leads nowhere. */
export function realPath(path: string): string | null {
  try {
    return isPermitted({ name: "read", path }) ? realpathSync(path) : null;
  } catch {
    return null;
  }
}

export function isScriptName(file: string): boolean {
  return /\.[cm]?[jt]sx?$/i.test(file);
}

export function foldersAbove(path: string): string[] {
  return dirname(path) === path ? [] : [dirname(path), ...foldersAbove(dirname(path))];
}
