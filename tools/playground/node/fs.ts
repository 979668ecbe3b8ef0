// As much of `node:fs` as the importer reads with, over files that a worker has been given.
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** A dropped file stays a `Blob`, so that only the parts which are asked for are read. */
type Content = Uint8Array | Blob;

interface Status {
  readonly size: number;
  readonly mtimeMs: number;
  isFile(): boolean;
  isDirectory(): boolean;
}

const files = new Map<string, Content>();

function below(folder: string): string[] {
  const start = folder.replace(/\/?$/, "/");
  return [...files.keys()].filter((path) => path.startsWith(start));
}

/** Makes these, by their relative paths, all that a folder holds. */
export function mount(folder: string, contents: Iterable<readonly [string, string | Content]>): void {
  for (const path of below(folder)) files.delete(path);
  for (const [name, content] of contents) {
    files.set(`${folder}/${name}`, typeof content === "string" ? new TextEncoder().encode(content) : content);
  }
}

function fail(code: string, path: string): never {
  throw Object.assign(new Error(`${code}: ${path}`), { code });
}

export function statSync(path: string, { throwIfNoEntry = true } = {}): Status | undefined {
  const content = files.get(path);
  if (!content && !below(path).length) return throwIfNoEntry ? fail("ENOENT", path) : undefined;
  const size = content instanceof Blob ? content.size : content?.length ?? 0;
  return { size, mtimeMs: 0, isFile: () => Boolean(content), isDirectory: () => !content };
}

export function realpathSync(path: string): string {
  return statSync(path)! && path;
}

export function readdirSync(folder: string): string[] {
  const start = realpathSync(folder).replace(/\/?$/, "/").length;
  return [...new Set(below(folder).map((path) => path.slice(start).split("/")[0]))];
}

function read(path: string, start?: number, end?: number): Uint8Array {
  const content = files.get(realpathSync(path)) ?? fail("EISDIR", path);
  if (!(content instanceof Blob)) return content.subarray(start, end);
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(content.slice(start, end)));
  } catch {
    throw Object.assign(new Error("the browser cannot read it: it is a folder, or has changed"), { code: "EIO" });
  }
}

export function readFileSync(path: string): Uint8Array {
  return read(path);
}

// A file's path serves as its descriptor.
export { realpathSync as closeSync, realpathSync as openSync, statSync as fstatSync };
export const constants = { O_RDONLY: 0 };

export function readSync(path: string, into: Uint8Array, at: number, size: number, position: number): number {
  const part = read(path, position, position + size);
  into.set(part, at);
  return part.length;
}

/** Only the cache on disk and the copying of UTF-16 files write, and a page has neither. */
function refuse(path: string): never {
  fail("EROFS", path);
}

export { refuse as mkdirSync, refuse as mkdtempSync, refuse as renameSync, refuse as rmSync, refuse as writeFileSync };
