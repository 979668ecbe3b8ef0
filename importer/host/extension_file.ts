import { basename, dirname, resolve } from "node:path";
import { readBytes } from "../files.ts";
import type { RuntimeOptions } from "./runtime.ts";

/** The module that a file's name gives, and the options under which it and its neighbours can be imported. */
export function extensionFile(file: string): { name: string; options: Pick<RuntimeOptions, "path" | "libraries"> } {
  readBytes(file);
  const path = resolve(file);
  const stem = basename(path).split(".")[0];
  const [name, folder] = stem === "__init__"
    ? [basename(dirname(path)), dirname(dirname(path))]
    : [stem, dirname(path)];
  return { name, options: { path: [folder], libraries: { [name]: path } } };
}
