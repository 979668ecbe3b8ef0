// Joins an extension and its own imports into one script.
import { dirname, extname, join, resolve, sep } from "node:path";
import type * as Esbuild from "esbuild";
import { InputError } from "../../runtime/facts/input_error.ts";
import { encodingOf, foldersAbove, isScriptName, readBytes, realPath } from "../files.ts";
import { isPermitted } from "../permissions.ts";
import { type Built, type Bundle, bundleFrom, optionsFor } from "./build_options.ts";
import { esbuild } from "./esbuild.ts";
import { withCopyInUtf8 } from "./transcode.ts";

type Shown = (path: string) => string;

const NATIVE_SOURCE = /^\.(c|cc|cpp|cxx|c\+\+|h|hpp|m|mm|pyx|pxd|rs|go|zig|i|f|f90)$/i;

function checkIsScript(file: string): void {
  if (isScriptName(file)) return;
  const advice = NATIVE_SOURCE.test(extname(file))
    ? "slotlab does not compile such a source. Build it, and give slotlab the binary, a .so or a .pyd"
    : "not an extension: give a built one, a .so or a .pyd, or a fake one, a .ts or a .js file";
  throw new InputError(`${file}: ${advice}`);
}

function firstError(thrown: unknown): Esbuild.Message | undefined {
  return (thrown as Partial<Esbuild.BuildFailure>).errors?.[0];
}

function explain(thrown: unknown, entry: string, shown: Shown): InputError {
  if (thrown instanceof InputError) return thrown;
  const first = firstError(thrown);
  if (!first?.location) {
    const reason = first?.text ??
      (isPermitted({ name: "run" })
        ? (thrown as Error).message
        : "slotlab runs esbuild for that, so give Deno --allow-run");
    return new InputError(`${shown(entry)}: cannot be linked: ${reason}`);
  }
  const { file, line, column, lineText } = first.location;
  // esbuild counts columns in bytes.
  const characters = new TextDecoder().decode(new TextEncoder().encode(lineText).subarray(0, column)).length;
  return new InputError(first.text, { file: shown(resolve(dirname(entry), file)), line, column: characters + 1 });
}

/** The outcomes of `buildAhead`, until they are forgotten. */
const ahead = new Map<string, { readonly started: number; readonly outcome: () => Built }>();

/** Does the slow part of linking with an esbuild that keeps running, or that has no synchronous interface. */
export async function buildAhead(
  file: string,
  build: (options: Esbuild.BuildOptions) => Promise<unknown>,
): Promise<void> {
  const [entry, started] = [realPath(file) ?? file, Date.now()];
  try {
    const built = await build(optionsFor(entry)) as Built;
    ahead.set(entry, { started, outcome: () => built });
  } catch (thrown) {
    ahead.set(entry, {
      started,
      outcome() {
        throw thrown;
      },
    });
  }
}

export function forgetBuildsAhead(): void {
  ahead.clear();
}

function attempt(entry: string, shown: Shown, more?: Esbuild.BuildOptions): Bundle | InputError {
  const { started, outcome } = ahead.get(entry) ??
    { started: Date.now(), outcome: () => esbuild().buildSync({ ...optionsFor(entry), ...more }) as Built };
  try {
    return bundleFrom(outcome(), entry, shown, started);
  } catch (thrown) {
    return explain(thrown, entry, shown);
  }
}

function fromCopy(entry: string, shown: Shown): Bundle | InputError {
  const started = Date.now();
  return withCopyInUtf8(entry, (copy, original) => {
    const nodePaths = foldersAbove(entry).map((folder) => join(folder, "node_modules"));
    const result = attempt(copy, (path) => shown(original(path)), { nodePaths });
    if (result instanceof InputError) return result;
    return {
      ...result,
      started,
      imports: result.imports.map(([importer, specifier]) => [original(importer), specifier]),
    };
  });
}

/** Paths are followed from where a file really is, as in Node; failing that, from the link to it, as in Deno. */
export function bundle(file: string): Bundle {
  readBytes(file);
  checkIsScript(file);
  const entry = isScriptName(realPath(file) ?? "") ? realPath(file)! : file;
  const folder = (realPath(dirname(file)) ?? dirname(file)) + sep;
  const shown: Shown = (path) =>
    path === entry ? file : path.startsWith(folder) ? join(dirname(file), path.slice(folder.length)) : path;
  let result = attempt(entry, shown);
  const faulty = result instanceof InputError && result.location?.file;
  if (faulty && faulty !== file && encodingOf(readBytes(faulty)) !== "utf-8") result = fromCopy(entry, shown);
  if (!(result instanceof InputError)) return result;
  const throughLink = entry !== file &&
    attempt(file, (path) => path, { preserveSymlinks: true, absWorkingDir: undefined });
  if (!throughLink || throughLink instanceof InputError) throw result;
  return throughLink;
}
