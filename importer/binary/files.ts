// Real libraries on disk and in wheels. This is the only part of reading them that does I/O.
import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { basename, resolve, sep } from "node:path";
import { InputError } from "../../runtime/facts/input_error.ts";
import { LIMITS } from "../../runtime/facts/limits.ts";
import { fileProblem, foldersAbove, isScriptName, kindOf } from "../files.ts";
import { Bytes, Unreadable } from "./containers/bytes.ts";
import { startsLikeLibrary } from "./containers/open.ts";
import { Pages } from "./containers/pages.ts";
import { Room } from "./containers/room.ts";
import { type Archive, type Member, membersOf, unpack } from "./containers/zip.ts";
import { type Binary, describeBinary, type Whereabouts } from "./describe.ts";
import { BinaryLibrary } from "./library.ts";
import { isImportRoot, isLibraryName, isWheelName, moduleNameOf, wheelTagsOf } from "./tags.ts";

const LARGEST_READ_AT_ONCE = 2 ** 20;

export function withArchive<T>(file: string, use: (archive: Archive) => T): T {
  // Opening a pipe would otherwise wait for ever.
  const descriptor = openSync(file, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  try {
    const status = fstatSync(descriptor);
    if (!status.isFile()) throw new Unreadable(status.isDirectory() ? "is a folder, not a file" : "not a regular file");
    return use({
      size: status.size,
      read(offset, size, data = new Uint8Array(size)) {
        for (let done = 0, step; done < size; done += step) {
          step = readSync(descriptor, data, done, size - done, offset + done);
          if (!step) throw new Unreadable("it was cut while it was being read");
        }
        return data;
      },
    });
  } finally {
    closeSync(descriptor);
  }
}

function withBytes<T>(file: string, room: Room, use: (bytes: Bytes) => T): T {
  return withArchive(file, ({ size, read }) => {
    if (size > LIMITS.binary) throw new Unreadable(`larger than the limit of ${LIMITS.binary / 2 ** 20} MiB`);
    const data = room.take(size);
    const pages = size > LARGEST_READ_AT_ONCE ? new Pages(data, (at, part) => read(at, part.length, part)) : null;
    return use(new Bytes(pages ? data : read(0, size, data), "the file", pages));
  });
}

/** Throws `Unreadable`, or the file system's error. */
export function describeFile(where: Whereabouts, room = new Room()): Binary[] {
  return withBytes(where.file, room, (bytes) => describeBinary(bytes, where));
}

/** Whether a file is for this reader, and not for the linker. */
export function isBinaryFile(file: string): boolean {
  if (isLibraryName(file) || isWheelName(file)) return true;
  if (isScriptName(file)) return false;
  try {
    return withArchive(file, ({ size, read }) => startsLikeLibrary(read(0, Math.min(size, 4))));
  } catch {
    return false;
  }
}

/** The module's name, from the nearest `site-packages`, or else from `root`, the folder that was given. */
export function moduleNameAt(file: string, root?: string): string {
  const parts = file.split(sep);
  const isInstalled = parts.some(isImportRoot);
  const below = root === undefined ? 1 : file.slice(root.length).split(sep).filter(Boolean).length;
  return moduleNameOf(
    isInstalled ? parts : parts.slice(-Math.max(below, basename(file).startsWith("__init__.") ? 2 : 1)),
  );
}

/** Whether one of a universal file's libraries can stand for all. */
export function areAlike(binaries: readonly Binary[]): boolean {
  const gist = ({ hooks, staticTypes }: Binary): string =>
    JSON.stringify([[...hooks], staticTypes], (key, value) => key === "address" || key === "execs" ? undefined : value);
  return binaries.every((each) => each === binaries[0] || gist(each) === gist(binaries[0]));
}

/** The one library that a file has, for all its processors. */
export function soleBinary(file: string, binaries: readonly Binary[]): Binary {
  if (!binaries.length) throw new InputError(`${file}: not an extension module: it exports no PyInit_ or PyModExport_`);
  if (!areAlike(binaries)) throw new InputError(`${file}: its processors' libraries differ; scan shows each`);
  return binaries[0];
}

export function whereaboutsIn(wheel: string, { name }: Member): Whereabouts {
  const module = moduleNameOf(name.replace(/^[^/]+\.data\/(plat|pure)lib\//, "").split("/"));
  return { file: `${wheel}/${name}`, module, wheel: wheelTagsOf(basename(wheel)) };
}

/** The wheel that a path such as `WHEEL/PATH` leads into. */
export function wheelAround(file: string): string | undefined {
  return foldersAbove(file).find((path) => isWheelName(path) && kindOf(path) === "file");
}

function readFromWheel<T>(wheel: string, file: string, use: (bytes: Bytes, where: Whereabouts) => T): T {
  return withArchive(wheel, (archive) => {
    const member = membersOf(archive).find(({ name }) => resolve(wheel, name) === file);
    if (!member) throw new Unreadable("the wheel has no such file; scan --json gives the path of each module");
    return use(new Bytes(unpack(archive, member, new Room()), "the file"), whereaboutsIn(wheel, member));
  });
}

/** Reads the library that a user has named, as `WHEEL/PATH` if it is in a wheel. Whatever is wrong with it is an `InputError`. */
export function readLibrary<T>(given: string, use: (bytes: Bytes, where: Whereabouts) => T, name?: string): T {
  const file = resolve(given);
  if (isWheelName(file)) {
    throw new InputError(
      `${given}: a wheel may hold many modules; give it to scan, or name one as ${basename(file)}/PATH`,
    );
  }
  const wheel = wheelAround(file);
  try {
    if (wheel) {
      return readFromWheel(wheel, file, (bytes, where) => use(bytes, { ...where, module: name ?? where.module }));
    }
    return withBytes(file, new Room(), (bytes) => use(bytes, { file, module: name ?? moduleNameAt(file) }));
  } catch (thrown) {
    if (thrown instanceof Unreadable) throw new InputError(`${given}: ${thrown.message}`);
    throw (thrown as NodeJS.ErrnoException).code ? fileProblem(given, thrown) : thrown;
  }
}

/** The library in a file, for importing it. */
export function openBinary(given: string, name?: string): BinaryLibrary {
  return new BinaryLibrary(soleBinary(given, readLibrary(given, describeBinary, name)));
}
