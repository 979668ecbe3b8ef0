import { InputError } from "../input_error.ts";
import { didYouMean } from "../suggest.ts";
import * as cpython from "./cpython.ts";
import { deepFreeze } from "./derive.ts";
import { pep697Draft, pep793Draft, pep820Draft } from "./drafts.ts";
import type { Profile } from "./profile.ts";

export const DEFAULT_PROFILE: Profile = cpython.cpython315;

/** The profiles that come with slotlab: the released versions, oldest first, then the drafts. */
export const profiles: readonly Profile[] = deepFreeze([
  cpython.cpython312,
  cpython.cpython313,
  cpython.cpython313t,
  cpython.cpython314,
  cpython.cpython314t,
  cpython.cpython315,
  cpython.cpython315t,
  pep697Draft,
  pep793Draft,
  pep820Draft,
]);

/** The profiles of released versions, oldest first. */
export const releasedProfiles: readonly Profile[] = Object.freeze(
  profiles.filter(({ evidence }) => evidence !== "draft"),
);

/** The recorded profile of a `PY_VERSION_HEX`'s minor version, or else the nearest. */
export function nearestRecorded(version: number): Profile {
  const recorded = profiles.filter(({ evidence }) => evidence === "recorded");
  return recorded.find((profile) => profile.version >> 16 >= version >> 16) ?? recorded.at(-1)!;
}

/** Whose recorded results a profile is held to: a release to its version's, and any other to the default's. */
export function referenceFor(profile: Profile): Profile {
  return releasedProfiles.includes(profile) ? nearestRecorded(profile.version) : DEFAULT_PROFILE;
}

/** The profiles that `defineProfile` has checked. */
export const definedProfiles = new WeakSet<Profile>(profiles);

export function resolveProfile(profile: string | Profile = DEFAULT_PROFILE): Profile {
  if (typeof profile !== "string") {
    if (definedProfiles.has(profile)) return profile;
    throw new InputError("a profile must be a name, or what defineProfile() returned");
  }
  const found = profiles.find(({ name }) => name === profile);
  if (found) return found;
  throw new InputError(`unknown profile "${profile}"${didYouMean(profile, profiles.map(({ name }) => name))}`);
}

/** The free-threaded build of a release that has the GIL. */
export function freeThreadedTwinOf(profile: Profile): Profile | undefined {
  if (profile.freeThreaded || !releasedProfiles.includes(profile)) return undefined;
  return releasedProfiles.find(({ version, freeThreaded }) => freeThreaded && version === profile.version);
}
