// What C's preprocessor knows. The linker replaces these for each build; the values here are CPython 3.15's.
import { DEFAULT_PROFILE } from "../facts/profiles/registry.ts";
import { isInProfile } from "../facts/profiles/build_target.ts";

/** The version of the headers. An `if` on it is an `#if`: names in the branch not taken need not exist. */
export const PY_VERSION_HEX: number = DEFAULT_PROFILE.version;
/** The major version of the headers. */
export const PY_MAJOR_VERSION: number = PY_VERSION_HEX >>> 24;
/** The minor version of the headers. */
export const PY_MINOR_VERSION: number = PY_VERSION_HEX >> 16 & 0xff;
/** The version of the running interpreter. */
export const Py_Version: number = PY_VERSION_HEX;
/** 1 in a build for free threading, else 0. */
export const Py_GIL_DISABLED: number = 0;
/** The Stable ABI version that the build is limited to, or 0. */
export const Py_LIMITED_API: number = 0;
/** The version of the Stable ABI for free threading that the build is limited to, or 0. */
export const Py_TARGET_ABI3T: number = 0;

/** A version as a number, to compare with `PY_VERSION_HEX`. */
export function Py_PACK_VERSION(major: number, minor: number): number {
  return major << 24 | minor << 16;
}

/** `#ifdef`: whether this build has a slot, flag, function or macro. */
export function defined(name: string): boolean {
  return isInProfile(name, DEFAULT_PROFILE);
}
