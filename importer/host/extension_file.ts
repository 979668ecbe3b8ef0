import { basename, dirname, resolve } from "node:path";
import { InputError } from "../../runtime/facts/input_error.ts";
import { isBinaryFile, openBinary } from "../binary/files.ts";
import type { BinaryLibrary } from "../binary/library.ts";
import { readBytes } from "../files.ts";
import type { Library } from "../finder.ts";
import type { RuntimeOptions } from "./runtime.ts";

export interface ExtensionFile {
  /** The module that the file's name gives. */
  readonly name: string;
  /** The file's absolute path. */
  readonly path: string;
  /** The options under which it and its neighbours can be imported. */
  readonly options: Pick<RuntimeOptions, "path" | "libraries">;
  /** Set for a real library. */
  readonly binary?: BinaryLibrary;
}

export function binaryFile(binary: BinaryLibrary): ExtensionFile {
  const { module: name, file: path } = binary.binary;
  return { name, path, binary, options: { libraries: { [name]: binary as unknown as Library } } };
}

/** `abi` is what the caller asks to build it for, which a real library can only agree with. */
export function extensionFile(file: string, abi?: string): ExtensionFile {
  if (isBinaryFile(file)) {
    const binary = openBinary(file);
    const own = binary.binary.abi;
    if (abi === undefined || abi.split("-")[0] === own) return binaryFile(binary);
    throw new InputError(`${file}: it is built already${own ? `, for ${own}` : ""}, so its ABI cannot be ${abi}`);
  }
  readBytes(file);
  const path = resolve(file);
  const stem = basename(path).split(".")[0];
  const [name, folder] = stem === "__init__"
    ? [basename(dirname(path)), dirname(dirname(path))]
    : [stem, dirname(path)];
  return { name, path, options: { path: [folder], libraries: { [name]: path } } };
}

/** The refusal of a real library that no released version finds, where no profile was asked for. */
export function noProfileFor({ binary }: BinaryLibrary): InputError {
  return new InputError(
    `${binary.file}: it is built for ${binary.abi}, which slotlab has no profile of; scan describes it`,
  );
}
