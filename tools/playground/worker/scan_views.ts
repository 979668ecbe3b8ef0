// `scan` and `lift`, as the page shows them.
import { readLibrary } from "../../../importer/binary/files.ts";
import { outlineBinary } from "../../../importer/outline/from_binary.ts";
import { scan, type ScanRow } from "../../../mod.ts";
import { DEFAULT_PROFILE, releasedProfiles } from "../../../runtime/facts/profiles/registry.ts";
import { lift } from "../../translate/lift.ts";
import { groupsOf, HEADINGS, totalsOf, wordsFor } from "../../views/scan.ts";
import { mount } from "../node/fs.ts";
import { FOLDER, pathOf, type Project } from "../project.ts";
import type { ScanView } from "../protocol.ts";

let scanned: readonly ScanRow[] = [];

export function scanView(files: readonly File[]): ScanView {
  mount(FOLDER, files.map((file) => [file.name, file]));
  scanned = scan(files.map(({ name }) => pathOf(name)));
  return {
    headings: HEADINGS,
    rows: scanned.map((row) => ({
      file: row.file,
      words: wordsFor(row),
      isReadable: !row.unreadable,
      canLift: row.init !== null,
    })),
    totals: totalsOf(scanned),
    groups: groupsOf(scanned),
  };
}

/** The choices build it as the library was built, for the profiles that find its file. */
export function liftRow(file: string): Project {
  const { module, abi, source } = lift(readLibrary(file, outlineBinary));
  const { cells, builtFor } = scanned.find((row) => row.file === file)!;
  const finding = [...new Set(cells.map(({ profile }) => profile))];
  const profiles = finding.length ? finding : releasedProfiles.map(({ name }) => name);
  const checkOn = builtFor.includes(DEFAULT_PROFILE.name) ? undefined : builtFor.at(-1);
  const entry = `${module}.ts`;
  return { entry, files: { [entry]: source }, choices: { profiles, abi, checkOn: checkOn ?? DEFAULT_PROFILE.name } };
}
