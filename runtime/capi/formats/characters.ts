// A `str` as C sees it (PEP 393): an array of characters, each of one, two or four bytes.
import { crash } from "../../core/errors/crash.ts";
import { Address, checkAllocation, Memory } from "../../core/memory/memory.ts";
import type { StrObj } from "../../core/objects/values.ts";
import { currentProcess } from "../../core/state/thread.ts";
import type { SourceLocation } from "../../facts/location.ts";

export type Kind = 1 | 2 | 4;
export const UNITS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array } as const;
export const LAST_CHARACTER = 0x10ffff;

export function codesOf(text: string): number[] {
  return Array.from(text, (character) => character.codePointAt(0)!);
}

export function textOfCodes(codes: Iterable<number>): string {
  let text = "";
  for (const code of codes) text += String.fromCodePoint(code);
  return text;
}

export class Characters {
  /** The largest character that the string has room for. */
  readonly maximum: number;
  readonly kind: Kind;
  /** Without the NUL that follows them. */
  readonly codes: Uint8Array | Uint16Array | Uint32Array;
  readonly #memory: Memory;
  #isAttached = false;
  #isCheckDue = false;

  constructor(readonly owner: StrObj, length: number, largest: number) {
    this.maximum = [0x7f, 0xff, 0xffff].find((limit) => largest <= limit) ?? LAST_CHARACTER;
    this.kind = this.maximum <= 0xff ? 1 : this.maximum <= 0xffff ? 2 : 4;
    checkAllocation((length + 1) * this.kind);
    const bytes = new Uint8Array((length + 1) * this.kind);
    this.codes = new UNITS[this.kind](bytes.buffer, 0, length);
    this.#memory = new Memory(bytes.length, owner, bytes);
    known.set(owner, this);
  }

  /** From now on the string's text is whatever the array holds, since C can write to that at any time. */
  attach(): this {
    if (this.#isAttached) return this;
    this.#isAttached = true;
    Object.defineProperty(this.owner, "value", { get: () => (this.#checkAll(), textOfCodes(this.codes)) });
    return this;
  }

  /** What is written through it is checked when the string is read, and when the host's call ends. */
  pointer(): Address {
    // Every runtime shares an immortal string, so C gets a copy.
    if (!this.owner.home) return new Address(new Memory(this.#memory.size, this.owner, this.#bytes()), REGION);
    if (!this.#isCheckDue) currentProcess().checks.push(() => (this.#isCheckDue = false, this.#checkAll()));
    this.#isCheckDue = true;
    return new Address(this.attach().#memory, REGION);
  }

  #bytes(): Uint8Array {
    return new Uint8Array(this.codes.buffer).slice();
  }

  check(code: number, index: number, origin?: SourceLocation | null): void {
    if (code >= 0 && code <= this.maximum) return;
    const [given, limit] = [code, this.maximum].map((each) => `0x${(each >>> 0).toString(16)}`);
    const text = `character ${given} at index ${index} is above ${limit}, the maximum that the str was made with`;
    const fix = "Find the largest character first, and give that to PyUnicode_New.";
    throw crash("bad-argument", text, { origin, related: [["made", this.owner.made]] }, { fix });
  }

  #checkAll(): void {
    this.codes.forEach((code, index) => this.check(code, index, this.owner.made));
  }
}

const REGION = "the characters of a str";
const known = new WeakMap<StrObj, Characters>();

export function charactersOf(text: StrObj): Characters {
  let characters = known.get(text);
  if (characters) return characters;
  const codes = codesOf(text.value);
  characters = new Characters(text, codes.length, codes.reduce((a, b) => Math.max(a, b), 0));
  characters.codes.set(codes);
  return characters;
}
