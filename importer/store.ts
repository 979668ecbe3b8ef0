// The cache on disk. An entry that is missing or damaged is simply made again, and one that cannot be written only
// costs time.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { isPermitted } from "./permissions.ts";

const CHECKSUM_SIZE = 4;

/** Where each platform keeps caches. */
export function cacheFolderFor(platform: string, env: Readonly<Record<string, string | undefined>>): string | null {
  const { SLOTLAB_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = env;
  const usual = platform === "win32"
    ? LOCALAPPDATA
    : HOME && join(HOME, platform === "darwin" ? "Library/Caches" : ".cache");
  const caches = XDG_CACHE_HOME || usual;
  return (SLOTLAB_CACHE ?? (caches && join(caches, "slotlab"))) || null;
}

export function cacheFolder(): string | null {
  const path = isPermitted({ name: "env" }) && cacheFolderFor(process.platform, process.env);
  return path && isPermitted({ name: "read", path }) && isPermitted({ name: "write", path }) ? path : null;
}

/** It only has to show damage, and loading `node:crypto` would take longer than all the rest. */
function checksum(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let [sum, at] = [bytes.length, 0];
  for (; at + 4 <= bytes.length; at += 4) sum = Math.imul((sum << 13 | sum >>> 19) ^ view.getInt32(at), 0x9e3779b1);
  for (; at < bytes.length; at++) sum = Math.imul(sum ^ bytes[at], 0x9e3779b1);
  return sum >>> 0;
}

/** Two keys may share a file, so an entry must say what it is for. */
function fileFor(key: string): string | null {
  const folder = cacheFolder();
  return folder && join(folder, `${key.split(" ")[0]}-${checksum(new TextEncoder().encode(key)).toString(16)}`);
}

/** The parts that were stored under a key, whose first word says what kind of entry it is. */
export function load(key: string): Uint8Array[] | null {
  try {
    const bytes = readFileSync(fileFor(key)!);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (view.getUint32(0) !== checksum(bytes.subarray(CHECKSUM_SIZE))) return null;
    const parts: Uint8Array[] = [];
    for (let at = CHECKSUM_SIZE; at < bytes.length; at += 4 + view.getUint32(at)) {
      parts.push(bytes.subarray(at + 4, at + 4 + view.getUint32(at)));
    }
    return new TextDecoder().decode(parts[0]) === key ? parts.slice(1) : null;
  } catch {
    return null;
  }
}

export function save(key: string, ...given: readonly (string | Uint8Array)[]): void {
  const file = fileFor(key);
  if (!file) return;
  const parts = [key, ...given].map((part) => typeof part === "string" ? new TextEncoder().encode(part) : part);
  const bytes = new Uint8Array(parts.reduce((size, { length }) => size + 4 + length, CHECKSUM_SIZE));
  const view = new DataView(bytes.buffer);
  parts.reduce(
    (at, part) => (view.setUint32(at, part.length), bytes.set(part, at + 4), at + 4 + part.length),
    CHECKSUM_SIZE,
  );
  view.setUint32(0, checksum(bytes.subarray(CHECKSUM_SIZE)));
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(`${file}.${process.pid}`, bytes);
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // It will be made again.
  }
}
