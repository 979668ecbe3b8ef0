// Memory as one path through the code has left it: what it wrote, over the image. Copies share their pages.
import { Area, areaOf, BLOCK_SIZE } from "../addresses.ts";
import type { Image } from "../containers/image.ts";
import { join, slice, splice, THEIRS, type Value } from "./values.ts";

const PAGE_SIZE = 128;
const LARGEST_WRITTEN_OUT = 512;
const MOST_BLURS = 16;

/** A word that is `undefined` has not been written. */
interface Page {
  readonly words: (Value | undefined)[];
  readonly owner: object;
}

export type Range = readonly [start: number, end: number];

/** Is told of each access to a word of the image. */
export interface Observer {
  read?(address: number): void;
  /** Gives what a word of another library's holds, if it knows. */
  imported?(address: number): Value | undefined;
  wrote?(range: Range, isCertain: boolean): void;
}

export class Memory {
  #pages = new Map<number, Page>();
  /** Ranges that are too large to write out, of which nothing is known. */
  #blurs: readonly Range[] = [];
  /** Marks the pages that no copy shares. */
  #owner: object = {};

  /** Copies share the meter, which counts the words and pages that they handle. */
  constructor(readonly image: Image, readonly observer: Observer, readonly meter = { work: 0 }) {}

  copy(): Memory {
    const copy = new Memory(this.image, this.observer, this.meter);
    this.meter.work += this.#pages.size;
    copy.#pages = new Map(this.#pages);
    copy.#blurs = this.#blurs;
    this.#owner = {};
    return copy;
  }

  #unwritten(address: number): Value {
    const area = areaOf(address);
    if (area === Area.IMPORTS) return this.observer.imported?.(address) ?? THEIRS;
    if (area === Area.FOREIGN) return THEIRS;
    const word = area === Area.IMAGE ? this.image.word(address) : area === Area.ZEROED_HEAP ? 0n : null;
    const isBlurred = word !== null && this.#blurs.some(([start, end]) => address >= start && address < end);
    // The loader's table of imports may lie among the variables, but no code of the library writes to it.
    if (areaOf(Number(word)) === Area.IMPORTS) return this.image.mayBeMissing(Number(word)) ? join(word, 0n) : word;
    if (!isBlurred) return word;
    return area !== Area.IMAGE || this.image.isWritable(address) ? join(word, null) : word;
  }

  #word(address: number): Value {
    this.meter.work++;
    const word = this.#pages.get(Math.floor(address / PAGE_SIZE))?.words[address % PAGE_SIZE / 8];
    return word === undefined ? this.#unwritten(address) : word;
  }

  #setWord(address: number, word: Value): void {
    this.meter.work++;
    const number = Math.floor(address / PAGE_SIZE);
    let page = this.#pages.get(number);
    if (page?.owner !== this.#owner) {
      const words = page?.words.slice() ?? new Array(PAGE_SIZE / 8).fill(undefined);
      this.#pages.set(number, page = { words, owner: this.#owner });
    }
    page.words[address % PAGE_SIZE / 8] = word;
  }

  /** Reads up to eight bytes. */
  read(address: number, size: number): Value {
    if (!Number.isSafeInteger(address)) return null;
    const offset = address % 8;
    if (offset + size > 8) {
      const low = 8 - offset;
      return slice(splice(this.read(address, low), low, size - low, this.read(address + low, size - low)), 0, size);
    }
    if (areaOf(address) === Area.IMAGE) this.observer.read?.(address - offset);
    return slice(this.#word(address - offset), offset, size);
  }

  #canChange(address: number): boolean {
    const area = areaOf(address);
    return area === Area.IMAGE ? this.image.isWritable(address) : area >= Area.STACK && area <= Area.ZEROED_HEAP;
  }

  /** Writes up to eight bytes. What belongs to others is not kept, since they may change it. */
  write(address: number, size: number, value: Value): void {
    if (!this.#canChange(address)) return void this.meter.work++;
    const offset = address % 8;
    if (offset + size > 8) {
      const low = 8 - offset;
      this.write(address, low, slice(value, 0, low));
      return this.write(address + low, size - low, slice(value, low, size - low));
    }
    this.observer.wrote?.([address, address + size], true);
    this.#setWord(address - offset, size === 8 ? value : splice(this.#word(address - offset), offset, size, value));
  }

  /** Takes bytes as perhaps overwritten. */
  forget(start: number, end: number): void {
    if (!this.#canChange(start)) return;
    this.observer.wrote?.([start, end], false);
    this.#forget(start, end);
  }

  #forget(start: number, end: number): void {
    const forgetIn = (from: number, to: number): void => {
      for (let address = from - from % 8; address < to; address += 8) {
        const word = this.#word(address);
        const first = Math.max(from - address, 0);
        const size = Math.min(to - address, 8) - first;
        const forgotten = size === 8 ? join(word, null) : splice(word, first, size, null);
        if (forgotten !== word && this.#canChange(address)) this.#setWord(address, forgotten);
      }
    };
    if (end - start <= LARGEST_WRITTEN_OUT && this.#canChange(start)) return forgetIn(start, end);
    this.meter.work += this.#pages.size;
    for (const number of [...this.#pages.keys()]) {
      const [from, to] = [Math.max(start, number * PAGE_SIZE), Math.min(end, (number + 1) * PAGE_SIZE)];
      if (from < to) forgetIn(from, to);
    }
    // Elsewhere, what has not been written is unknown already.
    if (areaOf(start) === Area.IMAGE || areaOf(start) === Area.ZEROED_HEAP) this.#blur([start - start % 8, end]);
  }

  forgetAllVariables(): void {
    for (const { start, end, isWritable } of this.image.segments) {
      if (isWritable) this.#forget(start, end);
    }
  }

  #blur([start, end]: Range): boolean {
    if (this.#blurs.some(([from, to]) => from <= start && end <= to)) return false;
    this.#blurs = this.#blurs.length < MOST_BLURS ? [...this.#blurs, [start, end]] : [[0, Infinity]];
    return true;
  }

  /** Where the object that an address points into ends, at the latest. */
  endOfBlock(address: number): number {
    if (areaOf(address) !== Area.IMAGE) return address - address % BLOCK_SIZE + BLOCK_SIZE;
    let end = this.image.segmentAt(address)?.end ?? address;
    for (const start of this.image.objectStarts) if (start > address && start < end) end = start;
    return end;
  }

  /** Keeps only what `other` agrees on, but for the stack below `stackFloor`. Says whether anything was lost. */
  absorb(other: Memory, stackFloor: number): boolean {
    let changed = false;
    this.meter.work += this.#pages.size + other.#pages.size;
    const absorbPage = (number: number, ours: Page | undefined, theirs: Page | undefined): void => {
      for (let index = 0, address = number * PAGE_SIZE; index < PAGE_SIZE / 8; index++, address += 8) {
        if (ours?.words[index] === theirs?.words[index]) continue;
        if (address < stackFloor && areaOf(address) === Area.STACK) continue;
        const word = this.#word(address);
        const joined = join(word, other.#word(address));
        if (joined === word) continue;
        this.#setWord(address, joined);
        changed = true;
      }
    };
    this.#pages.forEach((ours, number) => other.#pages.has(number) || absorbPage(number, ours, undefined));
    other.#pages.forEach((theirs, number) => {
      const ours = this.#pages.get(number);
      if (ours !== theirs) absorbPage(number, ours, theirs);
    });
    if (other.#blurs !== this.#blurs) { for (const blur of other.#blurs) changed = this.#blur(blur) || changed; }
    return changed;
  }
}
