// Finds the instructions that may name some addresses. Decoding all of a library would take too long, so this is a
// sieve over its raw bytes: it lets too much through, and whoever asks evaluates what is left.
import type { Segment } from "../containers/image.ts";
import type { Code } from "./code.ts";

export interface Reference {
  /** The instruction that names the address. */
  readonly at: number;
  /** Where working the address out starts. */
  readonly from: number;
  /** The aligned word that it names. */
  readonly word: number;
  /** Whether it is sure only to read that word. */
  readonly isLoad: boolean;
}

/** A store of a vector can start this far before a word that it covers. */
const WIDEST_STORE = 32;

class Wanted {
  readonly words = new Set<number>();
  low = Infinity;
  high = -Infinity;

  constructor(words: Iterable<number>) {
    for (const word of words) {
      for (let before = 0; before < WIDEST_STORE; before += 8) this.words.add(word - before);
      this.low = Math.min(this.low, word - WIDEST_STORE);
      this.high = Math.max(this.high, word + 8);
    }
  }

  has(address: number): boolean {
    return address >= this.low && address < this.high && this.words.has(address - address % 8);
  }
}

/** An address is 32 bits, counted from the end of the instruction, which an immediate of up to 4 bytes may push on. */
function* x86References(code: Code, { start, bytes: { data } }: Segment, wanted: Wanted): Generator<Reference> {
  for (const offset of x86Candidates(data, wanted.low - start - 8, wanted.high - start)) {
    const displacement = data[offset] | data[offset + 1] << 8 | data[offset + 2] << 16 | data[offset + 3] << 24;
    const earliest = start + offset + 4 + displacement;
    if (!wanted.has(earliest) && !wanted.has(earliest + 4)) continue;
    // Prefixes cannot be told from the end of the instruction before, so each start that decodes counts.
    for (let at = start + offset - 7; at < start + offset - 1; at++) {
      const decoded = code.decodeAt(at);
      const [, sign, distance] = /\[rip ([-+]) (\w+)\]/.exec(decoded?.operands ?? "") ?? [];
      if (!decoded || Number(distance) !== (sign === "-" ? -displacement : displacement)) continue;
      const address = at + decoded.size + displacement;
      const isLoad = /^(cmp|test|push|call|jmp)$/.test(decoded.mnemonic) ||
        decoded.mnemonic !== "lea" && /^[^[]*, /.test(decoded.operands);
      if (wanted.has(address)) yield { at: start + offset, from: at, word: address - address % 8, isLoad };
    }
  }
}

/** The offsets of the four bytes after a ModRM byte that means `[rip + …]`, where they lead to between two offsets. */
function x86Candidates(data: Uint8Array, low: number, high: number): number[] {
  const found: number[] = [];
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const last = data.length - 4;
  for (let start = 0; start < last; start += 4) {
    // Four bytes at a time: one that matches becomes zero, and the subtraction shows whether any is.
    const word = view.getInt32(start, true) & 0xc7c7c7c7 ^ 0x05050505;
    if (!(word - 0x01010101 & ~word & 0x80808080)) continue;
    for (let offset = start + 1; offset <= start + 4 && offset <= last; offset++) {
      if ((data[offset - 1] & 0xc7) !== 5) continue;
      const target = offset + view.getInt32(offset, true);
      if (target >= low && target < high) found.push(offset);
    }
  }
  return found;
}

const [ADRP, ADR, ADD] = [0x90000000 | 0, 0x10000000, 0x91000000 | 0];
/** How many instructions after its page is loaded an address is still looked for. */
const LONGEST_LIFE = 1024;

/** The offset that a load, a store or an `add` puts on its base register; null for other instructions. */
function arm64Offset(word: number): number | null {
  if ((word & 0xff800000) === ADD) return (word >> 10 & 0xfff) << (word >> 22 & 1) * 12;
  const isVector = word >> 26 & 1;
  if ((word & 0x3b000000) === 0x39000000) return (word >> 10 & 0xfff) << (isVector && word >> 23 & 1 ? 4 : word >>> 30);
  if ((word & 0x3b200000) === 0x38000000) return word << 11 >> 23;
  if ((word & 0x3a000000) === 0x28000000) return (word << 10 >> 25) * (4 << (isVector ? word >>> 30 : word >>> 31));
  return (word & 0x0a000000) === 0x08000000 ? 0 : null;
}

/** An address is a page from `adrp`, and then one or more offsets. */
function arm64References({ start, bytes }: Segment, wanted: Wanted): Reference[] {
  const found: Reference[] = [];
  const [values, origins] = [new Float64Array(32), new Float64Array(32).fill(-Infinity)];
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const [word, at] = [bytes.i32(offset), start + offset];
    const [kind, to, base] = [word & 0x9f000000, word & 31, word >> 5 & 31];
    if (kind === ADRP || kind === ADR) {
      const distance = word << 8 >> 13 << 2 | word >> 29 & 3;
      values[to] = kind === ADR ? at + distance : at - at % 4096 + distance * 4096;
      origins[to] = at;
      if (kind === ADR && wanted.has(values[to])) {
        found.push({ at, from: at, word: values[to] - values[to] % 8, isLoad: false });
      }
    } else if (base !== 31 && at - origins[base] < LONGEST_LIFE * 4) {
      const step = arm64Offset(word);
      if (step === null) continue;
      const address = values[base] + step;
      const isLoad = (word & 0x3b400000) === 0x39400000;
      if (wanted.has(address)) found.push({ at, from: origins[base], word: address - address % 8, isLoad });
      if ((word & 0xff800000) === ADD) [values[to], origins[to]] = [address, origins[base]];
    }
  }
  return found;
}

/** The instructions that may name one of some aligned words, or a place just before one. */
export function referencesTo(code: Code, words: Iterable<number>): Reference[] {
  const wanted = new Wanted(words);
  if (!wanted.words.size) return [];
  return code.image.segments.filter(({ isCode }) => isCode).flatMap((segment) =>
    code.image.processor === "arm64" ? arm64References(segment, wanted) : [...x86References(code, segment, wanted)]
  );
}

/** The direct calls of some functions, and the jumps to them. */
export function callsOf({ image }: Code, functions: ReadonlySet<number>): number[] {
  const found: number[] = [];
  for (const { start, bytes } of functions.size ? image.segments.filter(({ isCode }) => isCode) : []) {
    const isArm = image.processor === "arm64";
    const { data } = bytes;
    for (let offset = 0; offset + (isArm ? 4 : 5) <= bytes.length; offset += isArm ? 4 : 1) {
      const isCall = isArm ? (data[offset + 3] & 0x7c) === 0x14 : (data[offset] & 0xfe) === 0xe8;
      if (!isCall) continue;
      const distance = isArm ? bytes.i32(offset) << 6 >> 4 : 5 + bytes.i32(offset + 1);
      if (functions.has(start + offset + distance)) found.push(start + offset);
    }
  }
  return found;
}
