// The compilers that build the test libraries, each as a function from a source to a library.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";

export const SOURCES = import.meta.dirname!;

/** A program on the path, with the highest version suffix that it has. */
function newest(name, oldestVersion = 0) {
  const versions = Deno.env.get("PATH").split(delimiter).filter(existsSync).flatMap((folder) => readdirSync(folder))
    .flatMap((file) => file === name ? 0 : file.startsWith(`${name}-`) ? Number(file.slice(name.length + 1)) : [])
    .filter((version) => version >= oldestVersion);
  const version = Math.max(...versions);
  return !versions.length ? null : version ? `${name}-${version}` : name;
}

export async function run(...words) {
  const { success, stderr } = await new Deno.Command(words[0], { args: words.slice(1) }).output();
  if (!success) throw new Error(`${words.join(" ")}\n${new TextDecoder().decode(stderr)}`);
}

/** Windows links against a list of what each DLL exports. */
async function importLibrary(output, dll, names) {
  const stem = `${output}.${dll}`;
  writeFileSync(`${stem}.def`, `LIBRARY ${dll}.dll\nEXPORTS\n${names.join("\n")}\n`);
  await run(newest("llvm-dlltool"), "-m", "i386:x86-64", "-d", `${stem}.def`, "-l", `${stem}.lib`);
  return `${stem}.lib`;
}

const API = readFileSync(join(SOURCES, "api.h"), "utf8").match(/(?<=^IMPORTED .*)\w+(?=\()/gm);

const linux = (processor, compiler, ...more) => ({
  platform: `linux-${processor}`,
  suffix: (abi) => `.cpython-${abi.slice(2)}-${processor}-linux-gnu.so`,
  needs: [compiler, ...more.includes("-fuse-ld=lld") ? ["ld.lld"] : []],
  build: (source, output, flags) => run(compiler, ...more, "-shared", "-fPIC", ...flags, source, "-o", output),
});

const macos = (processor, fixups) => ({
  platform: `macos-${processor}`,
  suffix: (abi) => `.cpython-${abi.slice(2)}-darwin.so`,
  // Chained fixups came to lld in version 16.
  needs: ["clang", newest("ld64.lld", 16) ?? "ld64.lld-16"],
  async build(source, output, flags) {
    await run(
      "clang",
      `--target=${processor}-apple-macos12`,
      "-nostdlibinc",
      "-ffreestanding",
      "-c",
      ...flags,
      source,
      "-o",
      `${output}.o`,
    );
    const platform = ["-arch", processor, "-platform_version", "macos", "12.0", "12.0"];
    await run(
      this.needs[1],
      ...platform,
      "-bundle",
      "-undefined",
      "dynamic_lookup",
      fixups,
      `${output}.o`,
      "-o",
      output,
    );
  },
});

const windows = (needs, build) => ({
  platform: "windows-x86_64",
  suffix: (abi) => `.${abi}-win_amd64.pyd`,
  needs: [...needs, newest("llvm-dlltool") ?? "llvm-dlltool"],
  build,
});

export const TOOLCHAINS = {
  "gcc": linux("x86_64", "gcc"),
  "gcc, stripped, with AVX2 and no PLT": linux(
    "x86_64",
    "gcc",
    "-s",
    "-mavx2",
    "-fno-plt",
    "-Wl,-z,pack-relative-relocs",
  ),
  "clang": linux("x86_64", "clang", "-fuse-ld=lld", "-Wl,--hash-style=sysv"),
  "gcc for AArch64": linux("aarch64", "aarch64-linux-gnu-gcc"),
  "clang for AArch64": linux(
    "aarch64",
    "clang",
    "--target=aarch64-linux-gnu",
    "-ffreestanding",
    "-nostdlib",
    "-fuse-ld=lld",
  ),
  "macOS arm64, chained fixups": macos("arm64", "-fixup_chains"),
  "macOS arm64, opcode fixups": macos("arm64", "-no_fixup_chains"),
  "macOS x86-64, chained fixups": macos("x86_64", "-fixup_chains"),
  "macOS x86-64, opcode fixups": macos("x86_64", "-no_fixup_chains"),
  "mingw-w64": windows(["x86_64-w64-mingw32-g++"], async (source, output, flags) => {
    const compiler = `x86_64-w64-mingw32-${source.endsWith(".c") ? "gcc" : "g++"}`;
    await run(compiler, "-shared", ...flags, source, await importLibrary(output, "python315", API), "-o", output);
  }),
  "clang for Windows": {
    ...windows(["clang", "lld-link"], async (source, output, flags) => {
      await run(
        "clang",
        "--target=x86_64-pc-windows-msvc",
        "-ffreestanding",
        "-c",
        ...flags,
        source,
        "-o",
        `${output}.o`,
      );
      const libraries = [
        importLibrary(output, "python315", API),
        importLibrary(output, "vcruntime140", ["memcpy", "memset"]),
      ];
      await run("lld-link", "/dll", "/noentry", `${output}.o`, ...await Promise.all(libraries), `/out:${output}`);
    }),
    // C++'s constructors would need Microsoft's C runtime.
    onlyC: true,
  },
};

/** The programs that a toolchain needs and this machine lacks. */
export function lacking({ needs, platform }) {
  const isNative = Deno.build.os === "linux" && Deno.build.arch === "x86_64";
  if (platform === "linux-x86_64" && !isNative) return ["x86-64 Linux"];
  return needs.filter((name) =>
    !Deno.env.get("PATH").split(delimiter).some((folder) => existsSync(join(folder, name)))
  );
}

/** A test that is skipped, and says why, where a toolchain is missing. With SLOTLAB_TOOLCHAINS set, that is a failure. */
export function testWith(toolchains, name, fn) {
  const missing = [toolchains].flat().flatMap(lacking);
  if (!missing.length || Deno.env.get("SLOTLAB_TOOLCHAINS")) return Deno.test(name, fn);
  Deno.test({ name: `${name} (skipped: it needs ${missing.join(", ")})`, ignore: true, fn });
}

/** Builds a source into a folder, as the module that its name gives, and gives the library's path. */
export async function build(
  toolchain,
  source,
  folder,
  { abi = "cp315", flags = [], suffix = toolchain.suffix(abi) } = {},
) {
  const output = join(folder, basename(source).split(".")[0] + suffix);
  mkdirSync(dirname(output), { recursive: true });
  const threading = abi.endsWith("t") ? ["-DPy_GIL_DISABLED"] : [];
  await toolchain.build(source, output, ["-w", `-I${SOURCES}`, ...threading, ...flags]);
  return output;
}

export const lipo = newest("llvm-lipo") ?? "llvm-lipo";
