// Which released builds have a function, for the hint of a library that needs it elsewhere.
import { lacksSymbol } from "./build_target.ts";
import type { Profile } from "./profile.ts";
import { releasedProfiles } from "./registry.ts";

const minorOf = ({ version }: Profile): number => version >> 16 & 0xff;
const hexOf = (minor: number): string => `0x03${minor.toString(16).padStart(2, "0")}0000`;

/** For a function that `profile` lacks. Null where neither the version nor the kind of build explains that. */
export function fixForMissingSymbol(name: string, profile: Profile): string | null {
  const having = releasedProfiles.filter((each) => !lacksSymbol(name, each));
  if (!having.length) return null;
  if (!profile.freeThreaded && having.every(({ freeThreaded }) => freeThreaded)) {
    return `Only free-threaded builds export ${name}. Guard the call with \`if (Py_GIL_DISABLED)\`.`;
  }
  const [first, last] = [minorOf(having[0]), minorOf(having.at(-1)!)];
  if (minorOf(profile) < first) {
    return `3.${first} is the first version that has ${name}. Guard the call with \`if (PY_VERSION_HEX >= ${
      hexOf(first)
    })\`.`;
  }
  if (minorOf(profile) > last) {
    return `3.${last} is the last version that has ${name}. Replace the call, or guard it with \`if (PY_VERSION_HEX < ${
      hexOf(last + 1)
    })\`.`;
  }
  return null;
}
