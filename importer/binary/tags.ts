// What the names of files say: the module, the ABI of a library, and the tags of a wheel.
import type { Image } from "./containers/image.ts";

export function isLibraryName(name: string): boolean {
  return /\.(so|pyd)$/i.test(name);
}

export function isWheelName(name: string): boolean {
  return /\.whl$/i.test(name);
}

/** The ABI in a library's name, such as `cp315t` or `abi3`; null for a plain `.so` or `.pyd`. */
export function abiInName(fileName: string): string | null {
  const tag = /\.([^.]+)\.(?:so|pyd)$/i.exec(fileName)?.[1];
  if (!tag) return null;
  const [, version, stable, other] =
    /^(?:(?:cpython-|cp)(\d+[a-z]*)|(abi3t?)|([a-z]+\d+(?:-pp\d+)?))(?:-|$)/.exec(tag) ?? [];
  return version ? `cp${version}` : stable ?? other ?? tag;
}

/** On Windows a library names the Python that it is for, whatever the file is called. */
export function abiOfDll({ libraries }: Image): string | null {
  const [, version, threading] = libraries.map((name) => /^python3(\d*)(t?)\.dll$/i.exec(name)).find(Boolean) ?? [];
  return version === undefined ? null : `${version ? `cp3${version}` : "abi3"}${threading}`;
}

export function isStableAbi(abi: string | null): boolean {
  return abi === "abi3" || abi === "abi3t";
}

export function isFreeThreadedAbi(abi: string | null): boolean {
  return /^(cp\d+td?|abi3t)$/.test(abi ?? "");
}

/** Other implementations lay objects out in their own ways. */
export function isOtherImplementation(abi: string | null): boolean {
  return /^(pypy|graalpy|pyston|rustpython|hpy)/.test(abi ?? "");
}

export function isImportRoot(folder: string): boolean {
  return /^((site|dist)-packages|lib-dynload)$/.test(folder);
}

/** The dotted name of a file's module, from the folders above it. */
export function moduleNameOf(parts: readonly string[]): string {
  const stem = parts.at(-1)!.split(".")[0];
  const root = parts.findLastIndex(isImportRoot);
  const packages = parts.slice(root + 1, -1);
  return (stem === "__init__" && packages.length ? packages : [...packages, stem]).join(".");
}

export interface WheelTags {
  /** As the wheel's name has them. */
  readonly text: string;
  readonly pythons: readonly string[];
  readonly abis: readonly string[];
  readonly platforms: readonly string[];
}

/** Null for a name that is not a wheel's. */
export function wheelTagsOf(fileName: string): WheelTags | null {
  const parts = fileName.replace(/\.whl$/i, "").split("-");
  if (parts.length < 5) return null;
  const [pythons, abis, platforms] = parts.slice(-3).map((tags) => tags.split("."));
  return { text: parts.slice(-3).join("-"), pythons, abis, platforms };
}

/** The oldest minor version that a wheel for the Stable ABI claims; null for any other wheel. */
export function oldestClaimedBy({ pythons, abis }: WheelTags): number | null {
  const minors = pythons.flatMap((tag) => /^cp3(\d+)$/.exec(tag)?.[1] ?? []).map(Number);
  return abis.some(isStableAbi) && minors.length ? Math.min(...minors) : null;
}

/** What a wheel's tags make of a library in it that has no tag of its own. */
export function abiOfWheel({ abis }: WheelTags): string | null {
  return abis.includes("abi3t") ? "abi3t" : abis.length === 1 && abis[0] !== "none" ? abis[0] : null;
}

/** Whether every Python that takes the wheel finds a library with this ABI in its name. */
export function suitsAbi(wheel: WheelTags, abi: string): boolean {
  const FIRST_WITH_ABI3T = 15;
  const bare = (tag: string): string => tag.replace(/(?<=\d[a-z]?)mu?$/, "");
  return wheel.abis.every((claimed) => {
    if (!isStableAbi(abi)) {
      return (claimed === "none" ? wheel.pythons : [claimed]).every((tag) => bare(tag) === bare(abi));
    }
    if (abi === "abi3") return !isFreeThreadedAbi(claimed);
    return (oldestClaimedBy(wheel) ?? Number(/^cp3(\d+)/.exec(claimed)?.[1] ?? FIRST_WITH_ABI3T)) >= FIRST_WITH_ABI3T;
  });
}

const SYSTEM_TAGS = { linux: /linux|android/, macos: /^(macosx|ios)/, windows: /^win/ };
const PROCESSOR_TAGS = { x86_64: /x86_64|amd64|universal|intel/, arm64: /aarch64|arm64|universal2/ };

export function suitsPlatform({ platforms }: WheelTags, { system, processor }: Image): boolean {
  return platforms.some((tag) => SYSTEM_TAGS[system].test(tag) && PROCESSOR_TAGS[processor].test(tag));
}

export function platformOf({ system, processor }: Image): string {
  return `${system}-${system === "linux" && processor === "arm64" ? "aarch64" : processor}`;
}
