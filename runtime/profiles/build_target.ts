// What a library is built for: one interpreter, or a Stable ABI.
import type { PyABIInfo } from "../capi/structs.ts";
import { InputError } from "../errors/input_error.ts";
import { minorVersion } from "../modules/abi.ts";
import { AbiFlag } from "../objects/flags.ts";
import { SLOTS } from "../slots/table.ts";
import { didYouMean } from "../suggest.ts";
import { packVersion } from "./derive.ts";
import { DRAFT_NAMES } from "./drafts.ts";
import { FUNCTION_OF_MACRO, MACRO_ADVICE, MACROS_IN_HEADERS, MACROS_IN_LIMITED_API, SLOT_OF_MACRO } from "./macros.ts";
import type { Profile } from "./profile.ts";
import { DEFAULT_PROFILE, releasedProfiles } from "./registry.ts";
import { CPYTHON_NAMES } from "./symbols.ts";

export interface BuildTarget {
  /** As `--abi` names it; null for a library that is rebuilt for each profile. */
  readonly name: string | null;
  /** The tag in the library's file name, which a profile must know to find it. */
  readonly tag: string | null;
  /** The profile whose headers it is compiled against. */
  readonly headers: Profile;
  /** `PY_VERSION_HEX`. */
  readonly version: number;
  /** `Py_LIMITED_API`, or 0. */
  readonly limitedApi: number;
}

const OLDEST_STABLE_MINOR = 2;

function fixedTargets(): BuildTarget[] {
  const latest = DEFAULT_PROFILE.version >> 16 & 0xff;
  const stable = (tag: string, minor: number): BuildTarget => {
    const limitedApi = packVersion(`3.${minor}`) & ~0xff;
    const headers = releasedProfiles.find(({ version, abis }) =>
      version >= limitedApi && abis.includes(tag) && abis[0].endsWith("t") === tag.endsWith("t")
    )!;
    return {
      name: `${tag}-3.${minor}`,
      tag,
      headers,
      version: Math.max(headers.version & ~0xff00, limitedApi),
      limitedApi,
    };
  };
  return [
    ...releasedProfiles.map((headers) => ({ ...targetOf(headers), name: headers.abis[0], tag: headers.abis[0] })),
    ...Array.from({ length: latest - OLDEST_STABLE_MINOR + 1 }, (_, index) => stable("abi3", latest - index)),
    stable("abi3t", latest),
  ];
}

let fixed: BuildTarget[] | undefined;

export function targetOf(profile: Profile, abi?: string): BuildTarget {
  if (abi === undefined) return { name: null, tag: null, headers: profile, version: profile.version, limitedApi: 0 };
  fixed ??= fixedTargets();
  const found = fixed.find(({ name }) => name === abi);
  if (found) return found;
  const suggestion = didYouMean(abi, fixed.map(({ name }) => name!));
  throw new InputError(`unknown ABI "${abi}"${suggestion}; use one such as abi3-3.12, abi3t-3.15, cp315 or cp315t`);
}

export function abiInfoFor({ tag, headers, version, limitedApi }: BuildTarget): PyABIInfo {
  const threading = tag === "abi3t"
    ? AbiFlag.GIL | AbiFlag.FREETHREADED
    : headers.freeThreaded
    ? AbiFlag.FREETHREADED
    : AbiFlag.GIL;
  return {
    abiinfo_major_version: 1,
    abiinfo_minor_version: 0,
    flags: threading | (limitedApi && AbiFlag.STABLE),
    build_version: version,
    abi_version: limitedApi || version,
  };
}

let stableSince: Map<string, string> | undefined;

function cpythonNames(): Map<string, string> {
  return stableSince ??= new Map(
    Object.entries(CPYTHON_NAMES).flatMap(([since, names]) =>
      names.trim().split(/\s+/).map((name) => [name, since] as const)
    ),
  );
}

export function isCPythonName(name: string): boolean {
  return cpythonNames().has(name) || MACRO_ADVICE.has(name);
}

function matching(table: readonly (readonly [RegExp, string])[], name: string): string | undefined {
  return table.find(([pattern]) => pattern.test(name))?.[1];
}

/** These need the layout of `PyObject`, which abi3t hides. */
const NEEDS_OBJECT_LAYOUT = /^PyModuleDef_|^PyModule_(Create2?|FromDefAndSpec2?|ExecDef)$/;

/** Why a Stable ABI build may not use a name, or null if it may. */
export function outsideStableAbi(name: string, { tag, limitedApi, name: abi }: BuildTarget): string | null {
  if (!limitedApi) return null;
  if (tag === "abi3t" && NEEDS_OBJECT_LAYOUT.test(name)) {
    return `${name} cannot be used in ${abi}, where PyModuleDef is opaque`;
  }
  const since = cpythonNames().get(FUNCTION_OF_MACRO.get(name) ?? name) ?? matching(MACROS_IN_LIMITED_API, name) ??
    "3.2";
  if (since === "none" || name in DRAFT_NAMES) return `${name} is not in the Stable ABI, so ${abi} cannot use it`;
  if (packVersion(since) >> 16 <= limitedApi >> 16) return null;
  return `${name} is in the Stable ABI only since ${since}, and ${abi} is that of ${minorVersion(limitedApi)}`;
}

/** Whether a profile lacks a function, or the function that a macro calls. */
export function lacksSymbol(name: string, { symbols }: Profile): boolean {
  return (symbols[name] ?? symbols[FUNCTION_OF_MACRO.get(name) ?? name]) === false;
}

/** Whether a profile's own headers have a name, given that some version does. */
export function isInProfile(name: string, profile: Profile): boolean {
  // Every table has the terminator, but its name came with PySlot.
  if (name !== "Py_slot_end" && (name in profile.slots || name in profile.flags)) return true;
  if (lacksSymbol(name, profile)) return false;
  if (name in profile.symbols) return true;
  if (name === "Py_GIL_DISABLED") return profile.freeThreaded;
  if (name === "Py_LIMITED_API" || name in DRAFT_NAMES || name in DEFAULT_PROFILE.flags) return false;
  const slot = matching(SLOT_OF_MACRO, name);
  if (slot) return slot in profile.slots;
  if (name in SLOTS) return false;
  return profile.version >> 16 >= packVersion(matching(MACROS_IN_HEADERS, name) ?? "3.0") >> 16;
}
