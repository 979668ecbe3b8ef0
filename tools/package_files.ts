import { dirname, join } from "node:path";
import { kindOf } from "../importer/files.ts";

/** A file that ships with slotlab, by its path in a checkout. The built package keeps the same paths. */
export function packageFile(path: string): string {
  let folder = import.meta.dirname!;
  while (kindOf(join(folder, "package.json")) !== "file" && folder !== dirname(folder)) folder = dirname(folder);
  return join(folder, path);
}
