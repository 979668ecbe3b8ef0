// Results that are kept, in memory and on disk, for as long as all that they were made from looks the same.
import { statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { namesIn, readText, realPath } from "./files.ts";
import { load, save } from "./store.ts";

function stamp(path: string): string {
  const { size, mtimeMs } = statSync(path);
  return `${size} ${mtimeMs}`;
}

const installedStamps = new Map<string, string>();

const LOOKS = {
  text: readText,
  stamp,
  /** For the many files that nobody edits in place, and that a process reads only once. */
  installed: (path: string): string => installedStamps.get(path) ?? installedStamps.set(path, stamp(path)).get(path)!,
  /** Every file that an import of this path could mean, and where it leads. */
  candidates(path: string): string {
    const stem = basename(path).split(".")[0];
    const names = namesIn(dirname(path)).filter((name) => name.split(".")[0] === stem && !NO_CANDIDATE.test(name));
    return names.map((name) => `${name} ${realPath(join(dirname(path), name))}`).join("\n");
  },
};

/** What editors and compilers put beside a source. */
const NO_CANDIDATE = /(~|\.(bak|swp|tmp|c|o|so|pyd))$/;

export type Look = readonly [kind: keyof typeof LOOKS, path: string];
type Observation = readonly [...Look, seen: string | null];

export function look(kind: Look[0], path: string): string | null {
  try {
    return LOOKS[kind](path);
  } catch {
    return null;
  }
}

export interface Made<T> {
  readonly value: T;
  readonly madeFrom: readonly Look[];
  /** When its making began, if that was before it was asked for. */
  readonly started?: number;
}

interface Entry {
  readonly value: unknown;
  readonly observations: readonly Observation[];
}

const inMemory = new Map<string, Entry>();
let verified: Set<string> | null = null;

/** Within `work`, what has been looked at once is taken to stay the same. */
export function whileUnchanged<T>(work: () => T): T {
  const outer = verified;
  verified ??= new Set();
  try {
    return work();
  } finally {
    verified = outer;
  }
}

/** For when the engine has stopped such work. */
export function endUnchanged(): void {
  verified = null;
}

function isCurrent({ observations }: Entry): boolean {
  return observations.every(([kind, path, seen]) => look(kind, path) === seen);
}

function stored(key: string): Entry | undefined {
  const [json] = load(key) ?? [];
  return json && JSON.parse(new TextDecoder().decode(json));
}

function made(key: string, make: () => Made<unknown>): Entry {
  const now = Date.now();
  const { value, madeFrom, started = now } = make();
  const observations = madeFrom.map(([kind, path]): Observation => [kind, path, look(kind, path)]);
  // A file that was saved meanwhile may have been read as it was before.
  const wasEdited = madeFrom.some(([kind, path]) => {
    const time = kind === "text" ? Math.floor(Number(look("stamp", path)?.split(" ")[1])) : 0;
    return time > started && time <= Date.now();
  });
  if (wasEdited) return { value, observations: madeFrom.map(([kind, path]) => [kind, path, "\0"]) };
  save(key, JSON.stringify({ value, observations }));
  return { value, observations };
}

/** The value must be plain data. */
export function remembered<T>(key: string, make: () => Made<T>): T {
  let entry = inMemory.get(key);
  if (entry && verified?.has(key)) return entry.value as T;
  entry ??= stored(key);
  inMemory.set(key, entry = entry && isCurrent(entry) ? entry : made(key, make));
  verified?.add(key);
  return entry.value as T;
}

/** What the results so far depend on, but for installed files. */
export function looksSoFar(): Look[] {
  const all = [...inMemory.values()].flatMap(({ observations }) => observations);
  return all.flatMap(([kind, path]) => kind === "text" || kind === "candidates" ? [[kind, path] as const] : []);
}
