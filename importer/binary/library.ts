// A real library as the importer sees it: hooks that hand over what was read, and symbols that must be there.
import * as capi from "../../runtime/capi/mod.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { ORIGIN, type SourceLocation } from "../../runtime/facts/location.ts";
import { refusal } from "../../runtime/core/errors/report.ts";
import { isCPythonSymbol, isExported } from "../../runtime/facts/profiles/exports.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { nearestRecorded, releasedProfiles } from "../../runtime/facts/profiles/registry.ts";
import type { Binary } from "./describe.ts";
import { declared, type Handover } from "./handover.ts";
import type { Placeholder } from "./placeholders.ts";
import { isFreeThreadedAbi, oldestClaimedBy } from "./tags.ts";
import { staticTypesFrom } from "./type_structs.ts";

/** `readyTypes` runs in the last exec function, or without one in the hook. */
function hookFor(handover: Handover, name: string, readyTypes: () => number): () => unknown {
  const { init, def, slots, gil, abiChecks } = handover;
  const exec = declared<Placeholder | null>(handover, "Py_mod_exec");
  if (exec) exec.body = readyTypes;
  return () => {
    if (abiChecks.some((info) => capi.PyABIInfo_Check(info, name) < 0) || !exec && readyTypes() < 0) return null;
    if (init !== "single-phase") return slots ?? capi.PyModuleDef_Init(def!);
    const module = capi.PyModule_Create(def!);
    if (module && gil !== undefined) capi.PyUnstable_Module_SetGIL(module, gil);
    return module;
  };
}

export class BinaryLibrary {
  /** A binary has no lines. */
  readonly location: SourceLocation;
  /** Whether an import makes its static types ready. Once they are known to be sound, that would only cost time. */
  readiesTypes = true;
  /** Each cell of a matrix opens the library anew. */
  readonly #missing = new Map<Profile, readonly string[]>();

  constructor(readonly binary: Binary) {
    this.location = { file: binary.file, line: 1, column: 1 };
  }

  isFoundBy({ abis }: Profile): boolean {
    return this.binary.abi === null || abis.includes(this.binary.abi);
  }

  /** Whether its objects have the header that a profile's have. */
  suits({ freeThreaded }: Profile): boolean {
    const { abi, hasFreeThreadedHeader } = this.binary;
    if (hasFreeThreadedHeader !== null && abi !== "abi3t") return hasFreeThreadedHeader === freeThreaded;
    return abi === null || abi === "abi3t" || isFreeThreadedAbi(abi) === freeThreaded;
  }

  isBuiltFor(profile: Profile): boolean {
    const { wheel } = this.binary;
    const oldest = wheel && oldestClaimedBy(wheel) || 0;
    return this.isFoundBy(profile) && this.suits(profile) && (profile.version >> 16 & 0xff) >= oldest;
  }

  get isForFreeThreading(): boolean {
    return isFreeThreadedAbi(this.binary.abi) || this.binary.hasFreeThreadedHeader === true;
  }

  /** The released versions that find the file. */
  get profiles(): Profile[] {
    return releasedProfiles.filter((profile) => this.isFoundBy(profile));
  }

  /** The newest of them that it is built for, with the GIL where it is built for both. */
  get usualProfile(): Profile | undefined {
    const suited = this.profiles.filter((profile) => this.suits(profile));
    return suited.findLast(({ freeThreaded }) => !freeThreaded) ?? suited.at(-1) ?? this.profiles.at(-1);
  }

  /** What the hook that a profile calls hands over, or why that is unknown; undefined without such a hook. */
  handoverOn({ hooks }: Pick<Profile, "hooks">): Handover | string | undefined {
    const all = [...this.binary.hooks];
    return hooks.map((kind) => all.find(([symbol]) => symbol.startsWith(kind))?.[1]).find(Boolean);
  }

  /** The symbols that it needs and a profile is known to lack. */
  missingOn(profile: Profile): readonly string[] {
    if (!this.#missing.has(profile)) this.#missing.set(profile, this.#findMissing(profile));
    return this.#missing.get(profile)!;
  }

  #findMissing(profile: Profile): string[] {
    const { symbols, system, standsAlone } = this.binary;
    const { version, freeThreaded } = profile;
    const build = { minor: nearestRecorded(version).version >> 16 & 0xff, freeThreaded, system };
    return symbols.filter((symbol) => {
      if (Object.hasOwn(profile.symbols, symbol)) return !profile.symbols[symbol];
      // Private names come and go between patch releases, so only a public one that no CPython has is surely missing.
      return isCPythonSymbol(symbol) ? isExported(symbol, build) === false : standsAlone && symbol[0] !== "_";
    });
  }

  /** `dlopen`. */
  open(profile: Profile): Record<string, unknown> {
    const { file, module, hooks, otherHooks, typeStructs } = this.binary;
    const [symbol] = this.missingOn(profile);
    const fix = "Build it against this version's headers, and do not declare CPython's functions by hand.";
    if (symbol) throw refusal("undefined-symbol", { file, symbol, fix }, { origin: this.location });
    const handover = this.handoverOn(profile);
    if (typeof handover === "string") throw new InputError(`${file}: what it does is unknown: ${handover}`);
    const readyTypes = (): number =>
      -Number(this.readiesTypes && staticTypesFrom(typeStructs).some((type) => capi.PyType_Ready(type) < 0));
    // The importer calls none of those that were not read, but names them in its hints.
    const exports = [...hooks.keys(), ...otherHooks].flatMap((name) => {
      const read = hooks.get(name);
      if (typeof read === "string" && handover) return [];
      const hook = typeof read === "object" ? hookFor(read, module.split(".").at(-1)!, readyTypes) : () => null;
      return [[name, Object.assign(hook, { [ORIGIN]: this.location })]];
    });
    return Object.fromEntries(exports);
  }
}
