// Linked units, kept in memory and on disk. An entry counts only while every source file has the same content.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { isPermitted, lazily, readBytes } from "../files.ts";
import { bundle } from "./bundle.ts";
import { instrument } from "./instrument.ts";
import type { Unit } from "./unit.ts";

/** Raise it whenever the same source would link to a different unit. */
const FORMAT = 5;

const inMemory = new Map<string, Unit>();

function digest(content: string | Uint8Array): string {
  return lazily<typeof import("node:crypto")>("node:crypto").createHash("sha256").update(content).digest("hex");
}

function isCurrent({ inputs }: Unit): boolean {
  try {
    return Object.entries(inputs).every(([file, known]) => digest(readBytes(file)) === known);
  } catch {
    return false;
  }
}

function cacheFileFor(file: string): string | null {
  if (!isPermitted({ name: "env" })) return null;
  const { SLOTLAB_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const home = XDG_CACHE_HOME || LOCALAPPDATA || HOME && join(HOME, ".cache");
  const folder = SLOTLAB_CACHE ?? (home && join(home, "slotlab"));
  if (!folder || !isPermitted({ name: "read", path: folder }) || !isPermitted({ name: "write", path: folder })) {
    return null;
  }
  return join(folder, digest(`${FORMAT} ${file}`));
}

/** An entry is its own digest, a newline and JSON. One that is missing or damaged is simply made again. */
function load(cacheFile: string): Unit | null {
  try {
    const [checksum, json] = readFileSync(cacheFile, "utf8").split("\n");
    return checksum === digest(json) ? JSON.parse(json) : null;
  } catch {
    return null;
  }
}

function save(cacheFile: string, unit: Unit): void {
  const json = JSON.stringify(unit);
  const partial = `${cacheFile}.${process.pid}`;
  try {
    mkdirSync(dirname(cacheFile), { recursive: true, mode: 0o700 });
    writeFileSync(partial, `${digest(json)}\n${json}`);
    renameSync(partial, cacheFile);
  } catch {
    // A cache that cannot be written only costs time.
  }
}

/** Links the file at an absolute path. */
export function link(file: string): Unit {
  const remembered = inMemory.get(file);
  if (remembered && isCurrent(remembered)) return remembered;
  const cacheFile = cacheFileFor(file);
  let unit = cacheFile && load(cacheFile);
  if (!unit || !isCurrent(unit)) {
    const bundled = bundle(file);
    const inputs = Object.fromEntries([file, ...bundled.inputs].map((input) => [input, digest(readBytes(input))]));
    unit = { ...instrument(file, bundled), inputs };
    if (cacheFile) save(cacheFile, unit);
  }
  inMemory.set(file, unit);
  return unit;
}
