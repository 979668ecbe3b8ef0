// `--watch`: runs a command again whenever a file that it depends on is saved.
import { type FSWatcher, watch } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { wheelAround } from "../importer/binary/files.ts";
import { isLibraryName } from "../importer/binary/tags.ts";
import { isScriptName, kindOf, realPath } from "../importer/files.ts";
import { buildAhead, forgetBuildsAhead } from "../importer/link/bundle.ts";
import { esbuild } from "../importer/link/esbuild.ts";
import { type Look, look, looksSoFar } from "../importer/remembered.ts";
import { InputError } from "../runtime/facts/input_error.ts";
import type { Arguments, Command } from "./command.ts";
import { extensionsIn, walk } from "./extensions_in.ts";
import { reportError } from "./report_error.ts";
import { clearScreen, warnLine } from "./terminal.ts";

/** One save is several events, and the file may be empty after the first. */
const QUIET_MS = 4;
/** Some changes bring no event: a link that is repointed, or any on a network's disk. */
const POLL_MS = 500;
/** Each costs a handle, of which a system has few. */
const MOST_FOLDERS = 2000;

/** Folders are watched, not files, since many editors save by putting a new file in the old one's place. */
class Watcher {
  readonly #watchers = new Map<string, FSWatcher>();
  #paths = new Set<string>();
  #looks: readonly Look[] = [];
  #hasChanged = false;
  #quiet?: ReturnType<typeof setTimeout>;
  #wake = (): void => {};

  constructor(readonly wantsLibraries: boolean) {}

  follow(looks: readonly Look[], folders: readonly string[]): void {
    const paths = [...new Set(looks.flatMap(([, path]) => [path, realPath(path) ?? path]))];
    this.#looks = looks;
    this.#paths = new Set([...this.#paths, ...paths]);
    const nearest = (path: string): string => kindOf(path) || dirname(path) === path ? path : nearest(dirname(path));
    for (const folder of [...paths.map((path) => nearest(dirname(path))), ...folders]) this.#watch(folder);
  }

  /** Settles once something has changed since `follow`. `onReady` is called when nothing more can be missed. */
  async change(onReady: () => void): Promise<void> {
    const seen = (): string => JSON.stringify(this.#looks.map((each) => look(...each)));
    const before = seen();
    onReady();
    const poll = setInterval(() => seen() === before || this.#wake(), POLL_MS);
    if (!this.#hasChanged) await new Promise<void>((resolve) => this.#wake = resolve);
    clearInterval(poll);
    this.#hasChanged = false;
  }

  #watch(folder: string): void {
    if (this.#watchers.has(folder) || this.#watchers.size >= MOST_FOLDERS) return;
    try {
      const watcher = watch(folder, (event, name) => this.#notice(folder, event, name));
      this.#watchers.set(folder, watcher.on("error", () => this.#forget(folder)));
    } catch (thrown) {
      if (kindOf(folder)) throw new InputError(`${folder}: cannot be watched: ${(thrown as Error).message}`);
    }
  }

  /** A folder that is made anew under the same name needs a new watcher. */
  #forget(folder: string): void {
    this.#watchers.get(folder)?.close();
    this.#watchers.delete(folder);
  }

  #notice(folder: string, event: string, name: string | null): void {
    const path = join(folder, name ?? "");
    const isFolder = event === "rename" && (this.#watchers.has(path) || kindOf(path) === "folder");
    const isSource = isScriptName(path) || this.wantsLibraries && isLibraryName(path);
    if (name && !this.#paths.has(path) && (basename(path).startsWith(".") || !isFolder && !isSource)) return;
    if (isFolder) this.#forget(path);
    clearTimeout(this.#quiet);
    this.#quiet = setTimeout(() => (this.#hasChanged = true, this.#wake()), QUIET_MS);
  }
}

function foldersUnder(folder: string): string[] {
  const found = [folder];
  try {
    for (const [path, isFolder] of walk(folder)) if (isFolder && found.push(path) >= MOST_FOLDERS) break;
  } catch {
    // The command says which folder it cannot read.
  }
  return found;
}

/** It goes on until the process is stopped. */
export async function watching(args: Arguments, run: Command["run"]): Promise<never> {
  const given = args.operands.map((path) => wheelAround(resolve(path)) ?? resolve(path));
  // A path that is wrong from the start is a wrong call.
  const missing = args.operands.find((_, index) => !kindOf(given[index]));
  if (missing !== undefined) throw new InputError(`${missing}: no such file`);
  const folders = given.filter((path) => kindOf(path) === "folder");
  const options = [...args.all("scenario"), ...args.all("profile")].filter(isScriptName).map((path) => resolve(path));
  const watcher = new Watcher(folders.length > 0);
  const follow = (more: readonly string[], folders: readonly string[]): void => {
    const files = [...given.filter((path) => kindOf(path) !== "folder"), ...options, ...more];
    watcher.follow([...files.map((path): Look => ["stamp", path]), ...looksSoFar()], folders.flatMap(foldersUnder));
  };
  follow([], folders);
  for (;;) {
    const faulty: string[] = [];
    let hasLinked = false;
    try {
      // An esbuild that keeps running builds several times faster than one that is started for each file.
      const scripts = extensionsIn(args.operands).filter(isScriptName);
      await Promise.all(scripts.map((file) => buildAhead(resolve(file), (options) => esbuild().build(options))));
      clearScreen();
      hasLinked = typeof await run(args) === "boolean";
    } catch (thrown) {
      reportError(thrown, args.has("json"));
      if (thrown instanceof InputError && thrown.location) faulty.push(thrown.location.file);
    }
    forgetBuildsAhead();
    // What failed to link has not said which files it needs.
    follow(faulty, hasLinked ? folders : given.map((path) => folders.includes(path) ? path : dirname(path)));
    await watcher.change(() => warnLine(["dim", "Watching for changes. Ctrl-C stops."]));
  }
}
