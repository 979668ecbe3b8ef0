// What a library is built for: one interpreter, or a Stable ABI.
import type { PyABIInfo } from "../structs.ts";
import { InputError } from "../input_error.ts";
import { AbiFlag } from "../flags.ts";
import { SLOTS } from "../slots/table.ts";
import { didYouMean } from "../suggest.ts";
import { packVersion } from "./derive.ts";
import { DRAFT_NAMES } from "./drafts.ts";
import { isCPythonSymbol } from "./exports.ts";
import { MACRO_ADVICE, SLOT_OF_MACRO } from "./macros.ts";
import { NameTable } from "./name_table.ts";
import type { Profile } from "./profile.ts";
import { DEFAULT_PROFILE, nearestRecorded, releasedProfiles } from "./registry.ts";
import { HEADERS, NEEDS_OF_MACRO } from "./symbols.ts";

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

function listTargets(): BuildTarget[] {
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

let fixed: readonly BuildTarget[] | undefined;

/** Every target that `--abi` can name. */
export function fixedTargets(): readonly BuildTarget[] {
  return fixed ??= listTargets();
}

export function targetOf(profile: Profile, abi?: string): BuildTarget {
  if (abi === undefined) return { name: null, tag: null, headers: profile, version: profile.version, limitedApi: 0 };
  const found = fixedTargets().find(({ name }) => name === abi);
  // A draft adds to the Stable ABI of its own version.
  const isDraftsOwn = profile.evidence === "draft" && found?.tag === "abi3" &&
    found.limitedApi >> 16 === profile.version >> 16;
  if (found) return isDraftsOwn ? { ...found, headers: profile } : found;
  const suggestion = didYouMean(abi, fixedTargets().map(({ name }) => name!));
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

/** Whether each fixed target can use a name. */
export const headerNames: NameTable = new NameTable(HEADERS);

export function isCPythonName(name: string): boolean {
  return headerNames.rows.has(name) || MACRO_ADVICE.has(name) || isCPythonSymbol(name);
}

/** Functions that later versions export only under another name. */
const RENAMED_FUNCTIONS = new Set(["_PyObject_VisitManagedDict", "_PyObject_ClearManagedDict"]);

/** Whether a profile lacks a function, or one that a macro calls. */
export function lacksSymbol(name: string, profile: Profile): boolean {
  const { symbols } = profile;
  if (Object.hasOwn(symbols, name)) return symbols[name] === false;
  if (RENAMED_FUNCTIONS.has(name)) return !isInHeaders(name, profile);
  return Object.hasOwn(NEEDS_OF_MACRO, name) && NEEDS_OF_MACRO[name].some((each) => symbols[each] === false);
}

/** Whether a profile's own headers have a name, given that some version does. */
export function isInProfile(name: string, profile: Profile): boolean {
  // Every table has the terminator, but its name came with PySlot.
  if (name !== "Py_slot_end" && (name in profile.slots || name in profile.flags)) return true;
  if (lacksSymbol(name, profile)) return false;
  if (name in profile.symbols) return true;
  if (name === "Py_GIL_DISABLED") return profile.freeThreaded;
  if (name in DRAFT_NAMES || name in DEFAULT_PROFILE.flags) return false;
  const slot = SLOT_OF_MACRO.find(([names]) => names.test(name))?.[1];
  if (slot) return slot in profile.slots;
  if (name in SLOTS) return false;
  return !isCPythonName(name) || isInHeaders(name, profile);
}

function isInHeaders(name: string, profile: Profile): boolean {
  const [build] = nearestRecorded(profile.version).abis;
  return (profile.freeThreaded && headerNames.cell(name, `${build}t`) || headerNames.cell(name, build)) === "y";
}
