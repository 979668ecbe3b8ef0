// `dlopen`: each library is evaluated once in a runtime, and all its interpreters share the result.
import type * as capi from "../runtime/capi/mod.ts";
import { crash } from "../runtime/core/errors/crash.ts";
import { InputError } from "../runtime/facts/input_error.ts";
import { originOf, type SourceLocation } from "../runtime/facts/location.ts";
import { enter } from "../runtime/core/gate.ts";
import type { BuildTarget } from "../runtime/facts/profiles/build_target.ts";
import type { Profile } from "../runtime/facts/profiles/profile.ts";
import { BinaryLibrary } from "./binary/library.ts";
import type { Library } from "./finder.ts";
import { link } from "./link/link.ts";
import { evaluate, type Evaluated, locateIn } from "./link/evaluate.ts";
import { resolveSymbols, symbolTable } from "./link/symbols.ts";
import { CAPI_SPECIFIER, type Unit } from "./link/unit.ts";

const [WITH_GIL, WITHOUT_GIL] = ["a build with the GIL", "a free-threaded build"];

export class Libraries {
  readonly opened = new Map<Library, Evaluated>();
  readonly #units: Unit[] = [];

  constructor(readonly profile: Profile, readonly target: BuildTarget) {}

  open(library: Library): Evaluated {
    let opened = this.opened.get(library);
    if (!opened) this.opened.set(library, opened = this.#load(library));
    return opened;
  }

  /** A library with the wrong object header loads, and does no harm until its hook is called. */
  checkObjectLayout(library: Library, hook: unknown): void {
    const { profile, target } = this;
    const isReal = library instanceof BinaryLibrary;
    if (isReal ? library.suits(profile) : target.tag !== "abi3" || !profile.freeThreaded) return;
    const origin = typeof library === "string" ? { file: library, line: 1, column: 1 } : originOf(hook);
    const built = !isReal ? target.name : library.binary.abi === "abi3" ? "abi3" : null;
    const [theirs, ours] = profile.freeThreaded ? [WITH_GIL, WITHOUT_GIL] : [WITHOUT_GIL, WITH_GIL];
    throw crash("object-layout", `a library built for ${built ?? theirs} was loaded by ${ours}`, { origin });
  }

  /** Null for a library whose file has a name that the profile looks for. */
  whyNotFound(library: Library): string | null {
    const { profile, target } = this;
    const { tag, name } = library instanceof BinaryLibrary
      ? { tag: library.binary.abi, name: library.binary.abi }
      : target;
    if (!tag || profile.abis.includes(tag)) return null;
    return `The library is built for ${name}, and this interpreter only finds files tagged ${profile.abis.join(", ")}.`;
  }

  locate(stack: string): SourceLocation | null {
    return locateIn(this.#units, stack);
  }

  #load(library: Library): Evaluated {
    if (library instanceof BinaryLibrary) return { exports: library.open(this.profile), statics: [] };
    if (typeof library === "object") return { exports: library, statics: [] };
    if (typeof library === "function") {
      const exports = enter(library, symbolTable(this.profile, this.target) as typeof capi);
      return { exports: (exports ?? {}) as Evaluated["exports"], statics: [] };
    }
    const unit = link(library);
    if (unit.code.includes('require("slotlab")')) {
      throw new InputError(
        `${unit.file}: an extension imports "${CAPI_SPECIFIER}"; "slotlab" is for the programs that host it`,
      );
    }
    const table = resolveSymbols(unit, this.profile, this.target);
    this.#units.push(unit);
    // For `import * as`, esbuild wraps each own property in a slow getter, but keeps the prototype as it is.
    return enter(() => evaluate(unit, { [CAPI_SPECIFIER]: Object.create(table) })) as Evaluated;
  }
}
