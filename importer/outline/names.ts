// A real library's symbols, as its source spells them.
import { Unreadable } from "../binary/containers/bytes.ts";
import type { Image } from "../binary/containers/image.ts";
import type { OwnSymbol } from "../binary/containers/symbols.ts";
import type { Memory } from "../binary/machine/memory.ts";

export interface SourceName {
  readonly name: string;
  /** False for a variable within a function, for what the compiler has cloned, and for a template's or Rust's. */
  readonly isAtTopLevel: boolean;
}

const IDENTIFIER = /^[A-Za-z_]\w{0,199}$/;

/** The counted names that a mangled symbol starts with, within their scopes. */
function demangled(symbol: string): SourceName | null {
  const local = /^_ZZ.*E\d+([A-Za-z_]\w*)$/.exec(symbol)?.[1];
  if (local) return { name: local, isAtTopLevel: false };
  const parts: string[] = [];
  let rest = symbol.replace(/^_Z[NKL]*/, "");
  for (let count; (count = /^L?(\d+)/.exec(rest)) && (symbol.startsWith("_ZN") || !parts.length);) {
    parts.push(rest.slice(count[0].length, count[0].length + Number(count[1])));
    rest = rest.slice(count[0].length + parts.at(-1)!.length);
  }
  const isRust = /^h[0-9a-f]{16}$/.test(parts.at(-1) ?? "");
  const scopes = isRust ? parts.slice(-2, -1) : parts.filter((part) => !part.startsWith("_GLOBAL__N"));
  if (!scopes.length || !scopes.every((part) => IDENTIFIER.test(part))) return null;
  const isWhole = symbol.startsWith("_ZN") ? rest.startsWith("E") : !rest.startsWith("I");
  return { name: scopes.join("::"), isAtTopLevel: isWhole && !isRust };
}

function sourceName(symbol: string): SourceName | null {
  const [first, ...suffixes] = symbol.replace(/\.(lto_priv|llvm)\.\d+$/, "").split(".");
  if (first.startsWith("_Z")) return demangled(first);
  // For a variable within a function, clang puts the function's name first; gcc adds a number.
  const name = suffixes.length === 1 && IDENTIFIER.test(suffixes[0]) && suffixes[0] !== "cold" ? suffixes[0] : first;
  return IDENTIFIER.test(name) ? { name, isAtTopLevel: !suffixes.length } : null;
}

export class SourceNames {
  /** Sorted by address. */
  readonly #symbols: readonly OwnSymbol[];
  readonly #byAddress = new Map<number, SourceName>();
  /** Where several files each have a static of one name, the name alone says nothing. */
  readonly #addresses = new Map<string, Set<number>>();

  constructor(readonly image: Image) {
    this.#symbols = readOrNone(image).sort((a, b) => a.address - b.address);
    for (const { name, address } of this.#symbols) {
      const found = sourceName(name);
      if (found && !this.#byAddress.get(address)?.isAtTopLevel) this.#byAddress.set(address, found);
      if (found?.isAtTopLevel) {
        this.#addresses.set(found.name, (this.#addresses.get(found.name) ?? new Set()).add(address));
      }
    }
  }

  get isCxx(): boolean {
    return this.#symbols.some(({ name }) => name.startsWith("_Z"));
  }

  at(address: number): SourceName | null {
    const found = this.#byAddress.get(address);
    return found ? { ...found, isAtTopLevel: found.isAtTopLevel && this.#addresses.get(found.name)!.size === 1 } : null;
  }

  /** The function that an instruction is in. */
  around(address: number): string | null {
    const start = this.#symbols.findLast((each) => each.address <= address)?.address;
    if (start === undefined || !this.image.isCode(start)) return null;
    // A stripped library still names what it exports, and the functions after those are not theirs.
    for (let at = start + 1; at <= address; at++) if (this.image.isFunctionStart(at)) return null;
    return this.#byAddress.get(start)?.name ?? null;
  }

  /** Whether a variable holds what the file gives it, so that none of the code that has run has set it up. */
  isAsBuilt(address: number, memory: Memory): boolean {
    const LARGEST = 2 ** 16;
    const end = Math.min(this.#symbols.find((each) => each.address > address)?.address ?? address, address + LARGEST);
    for (let word = address; word + 8 <= end; word += 8) {
      const value = memory.read(word, 8);
      if (typeof value === "bigint" && value !== this.image.word(word)) return false;
    }
    return true;
  }
}

/** No loader needs the symbol table, so a damaged one only costs the names. */
function readOrNone(image: Image): OwnSymbol[] {
  try {
    return image.readSymbols();
  } catch (thrown) {
    if (thrown instanceof Unreadable) return [];
    throw thrown;
  }
}
