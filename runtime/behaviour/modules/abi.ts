import { crash, describeValue } from "../../core/errors/crash.ts";
import type { Place } from "../../core/errors/hint.ts";
import { refuse } from "../../core/errors/report.ts";
import { tracer } from "../../core/errors/trace.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { AbiFlag } from "../../facts/flags.ts";
import { minorVersion } from "../../facts/profiles/derive.ts";
import type { Profile } from "../../facts/profiles/profile.ts";
import type { PyABIInfo } from "../../facts/structs.ts";

const OLDEST_STABLE_ABI = 0x03020000;

function versionProblem(flags: number, built: number, running: number): string | null {
  if (flags & AbiFlag.INTERNAL && built && built !== running) {
    return `incompatible internal ABI (0x${built.toString(16)} != 0x${running.toString(16)})`;
  }
  if (!(flags & AbiFlag.STABLE)) {
    return built && built >>> 16 !== running >>> 16 ? `incompatible ABI version (${minorVersion(built)})` : null;
  }
  if (flags & AbiFlag.INTERNAL) return "cannot use both internal and stable ABI";
  if (built >>> 16 > running >>> 16) return `incompatible future stable ABI version (${minorVersion(built)})`;
  return built && built < OLDEST_STABLE_ABI ? `invalid stable ABI version (${minorVersion(built)})` : null;
}

function problemWith(info: PyABIInfo | null, { version: running, freeThreaded }: Profile): string | null {
  if (!info) return "NULL PyABIInfo";
  const { abiinfo_major_version: major = 0, flags = 0, abi_version: built = 0 } = info;
  if (major === 0) return null;
  if (major > 1) return "PyABIInfo version too high";
  const threading = flags & (AbiFlag.GIL | AbiFlag.FREETHREADED);
  const threadingProblem = freeThreaded
    ? threading === AbiFlag.GIL && "incompatible with free-threaded CPython"
    : threading === AbiFlag.FREETHREADED && "only compatible with free-threaded CPython";
  return versionProblem(flags, built, running) ?? (threadingProblem || null);
}

/** `PyABIInfo_Check`. */
export function checkAbi(info: PyABIInfo | null, moduleName: string | null, place?: Place): void {
  if (info && typeof info !== "object") {
    throw crash("bad-argument", `expected a PyABIInfo, as PyABIInfo_VAR() returns, got ${describeValue(info)}`, place);
  }
  const problem = problemWith(info, currentProfile());
  tracer()?.({ event: "check", check: "ABI", passed: !problem, why: problem ?? "built for this interpreter" });
  if (problem) refuse("abi-mismatch", { problem: moduleName === null ? problem : `${moduleName}: ${problem}` }, place);
}
