import { dirname, isAbsolute, join, resolve } from "node:path";
import { foldersAbove, kindOf, realPath } from "../files.ts";
import { type Look, remembered } from "../remembered.ts";
import { bundle } from "./bundle.ts";
import { instrument } from "./instrument.ts";
import type { Unit } from "./unit.ts";

/** Raise it whenever the same source would link to a different unit. */
const FORMAT = 6;

/** Where another file would change what an import means. */
function looksFor(importer: string, specifier: string): Look[] {
  const isPath = /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);
  const above = isPath ? [] : foldersAbove(importer);
  const paths = isPath
    ? [resolve(dirname(importer), specifier)]
    : above.map((folder) => join(folder, "node_modules", specifier));
  const packageName = /^(@[^/]+\/)?[^/]*/.exec(specifier)![0];
  return [
    ...paths.flatMap((path): Look[] => [
      ["candidates", path],
      ...kindOf(path) === "folder"
        ? [["candidates", join(path, "index")], ["text", join(path, "package.json")]] as const
        : [],
    ]),
    ...above.flatMap((folder) => [folder, join(folder, "node_modules", packageName)])
      .map((folder): Look => ["text", join(folder, "package.json")]),
  ];
}

/** Links the file at an absolute path. */
export function link(file: string): Unit {
  return remembered(`unit ${FORMAT} ${file}`, () => {
    const bundled = bundle(file);
    const madeFrom: Look[] = [
      ["candidates", file],
      ...bundled.files.map((each): Look => ["text", each]),
      ...bundled.imports.flatMap(([importer, specifier]) =>
        [...new Set([importer, realPath(importer) ?? importer])].flatMap((each) => looksFor(each, specifier))
      ),
    ];
    return { value: instrument(file, bundled), madeFrom, started: bundled.started };
  });
}
