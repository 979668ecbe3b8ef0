import { basename } from "node:path";
import { InputError } from "../../runtime/facts/input_error.ts";
import { LIMITS } from "../../runtime/facts/limits.ts";
import { Bytes, Unreadable } from "../binary/containers/bytes.ts";
import { OtherProcessor } from "../binary/containers/image.ts";
import { Room } from "../binary/containers/room.ts";
import { type Archive, membersOf, unpack } from "../binary/containers/zip.ts";
import { type Binary, describeBinary, type Whereabouts } from "../binary/describe.ts";
import { areAlike, describeFile, moduleNameAt, whereaboutsIn, withArchive } from "../binary/files.ts";
import { abiInName, isLibraryName, isWheelName } from "../binary/tags.ts";
import { fileProblem } from "../files.ts";
import { findFiles, type FoundFile } from "./scan_files.ts";
import { emptyRow, rowFor, type ScanRow } from "./scan_row.ts";

/** What to be told while a scan runs. */
export interface ScanOptions {
  /** Is told of each file that is done. */
  readonly progress?: (done: number, total: number) => void;
  /** Is told of what is passed over and may surprise, such as a loop of symbolic links. */
  readonly warn?: (line: string) => void;
}

/** The row for a file that could not be read. Anything else that was thrown goes on. */
function rowForFailure(where: Whereabouts, thrown: unknown): ScanRow {
  if (thrown instanceof Unreadable) return emptyRow(where, thrown.message, !(thrown instanceof OtherProcessor));
  if (!(thrown as NodeJS.ErrnoException).code) throw thrown;
  return emptyRow(where, fileProblem("", thrown).reason.slice(": ".length), true);
}

function rowsForLibrary(where: Whereabouts, describe: () => Binary[], wasNamed = false): ScanRow[] {
  const name = basename(where.file);
  // Packages bring plain libraries along, for other processors too, and linker scripts under such names.
  const isPlainLibrary = !wasNamed && name.startsWith("lib") && !abiInName(name);
  try {
    const binaries = describe().filter(({ hooks }) => hooks.size || !isPlainLibrary);
    if (binaries.length < 2 || !areAlike(binaries)) return binaries.map(rowFor);
    const suitsWheelPlatform = binaries.some((each) => each.suitsWheelPlatform);
    const symbols = [...new Set(binaries.flatMap((each) => each.symbols))];
    return [rowFor({ ...binaries[0], platform: "macos-universal2", suitsWheelPlatform, symbols })];
  } catch (thrown) {
    const isNotForUs = thrown instanceof OtherProcessor || /^not a shared library/.test((thrown as Error).message);
    return isPlainLibrary && isNotForUs ? [] : [rowForFailure(where, thrown)];
  }
}

function rowsForWheel(file: string, archive: Archive, room: Room): ScanRow[] {
  const members = membersOf(archive).filter(({ name }) => isLibraryName(name)).sort((a, b) => a.name < b.name ? -1 : 1);
  const total = members.reduce((sum, { size, packedSize }) => sum + Math.max(size, packedSize), 0);
  if (total > LIMITS.wheel) {
    throw new Unreadable(`its libraries unpack to ${total} bytes, past the limit of ${LIMITS.wheel / 2 ** 20} MiB`);
  }
  return members.flatMap((member) => {
    const where = whereaboutsIn(file, member);
    return rowsForLibrary(where, () => describeBinary(new Bytes(unpack(archive, member, room), "the file"), where));
  });
}

function rowsFor({ file, root, problem }: FoundFile, room: Room): ScanRow[] {
  const isWheel = isWheelName(file);
  const where = { file, module: isWheel ? basename(file).split("-")[0] : moduleNameAt(file, root) };
  if (problem) return [emptyRow(where, problem, true)];
  if (!isWheel) return rowsForLibrary(where, () => describeFile(where, room), root === undefined);
  try {
    return withArchive(file, (archive) => rowsForWheel(file, archive, room));
  } catch (thrown) {
    return [rowForFailure(where, thrown)];
  }
}

/**
 * Reads the extension modules in some `.so` and `.pyd` files, wheels and folders, without running any of their code.
 * A file that cannot be read gets a row that says why. A path that is not there is an `InputError`.
 *
 * ```ts
 * import { scan } from "slotlab";
 *
 * for (const { module, init, unknown } of scan(["extensions"])) console.log(module, init ?? unknown);
 * ```
 */
export function scan(paths: string | readonly string[], { progress, warn = () => {} }: ScanOptions = {}): ScanRow[] {
  const all = [paths].flat();
  if (all.some((path) => typeof path !== "string")) throw new InputError("scan takes a path, or an array of paths");
  const [files, room] = [findFiles(all, warn), new Room()];
  return files.flatMap((found, index) => {
    const rows = rowsFor(found, room);
    progress?.(index + 1, files.length);
    return rows;
  });
}
