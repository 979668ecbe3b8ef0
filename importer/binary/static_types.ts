// A library's static types: those that its data holds, and those that its code was seen to fill in and make ready.
import { TypeFlag } from "../../runtime/facts/flags.ts";
import { Area, areaOf } from "./addresses.ts";
import { decodeUtf8 } from "./containers/bytes.ts";
import type { Image, Segment } from "./containers/image.ts";
import { pointerOffsets } from "./containers/pointers.ts";
import { stringAt } from "./machine/c_library.ts";
import { Memory } from "./machine/memory.ts";
import type { Path } from "./machine/path.ts";
import { addressOf, isPointer, type Value } from "./machine/values.ts";
import { HeaderSize, headerSizeAt, Unknown } from "./structs.ts";
import { TypeReader, type TypeStruct } from "./type_structs.ts";

/** A `PyTypeObject` that lives in a library's own data. */
export interface StaticType {
  /** `tp_name`. */
  readonly name: string;
  /** The size of an instance; null where it comes from a base or from code that slotlab cannot see. */
  readonly basicsize: number | null;
}

/** Offsets in a `PyTypeObject`, after its object header. */
const Field = { NAME: 8, BASICSIZE: 16, FLAGS: 152, BASE: 240 };
/** What each word from `ob_size` to `tp_del` holds: zero, a number, a function, or a pointer to data. */
const SHAPE = "0dnnfnffdfdddfffffdndfffnffdddddffnfffff00000f";
const SMALLEST_TYPE = 16 + SHAPE.length * 8;
const LONGEST_NAME = 1024;

function nameAt(memory: Memory, address: number): string | null {
  const bytes = stringAt(memory, memory.read(address, 8), LONGEST_NAME);
  return bytes?.length ? decodeUtf8(bytes) : null;
}

function fits(image: Image, kind: string, word: bigint | null): boolean {
  if (word === 0n || word === null || kind === "0") return word === 0n;
  if (kind === "n") return BigInt.asIntN(64, word) >= -(2 ** 20) && BigInt.asIntN(64, word) < 2 ** 32;
  return isPointer(word) && (kind === "d" || areaOf(Number(word)) !== Area.IMAGE || image.isCode(Number(word)));
}

function isTypeAt(memory: Memory, address: number, headerSize: number): boolean {
  const { image } = memory;
  const at = address + headerSize;
  const basicsize = image.word(at + Field.BASICSIZE) ?? 1n;
  if (!image.isWritable(address) || basicsize && basicsize < headerSize) return false;
  for (let index = 0; index < SHAPE.length; index++) {
    if (!fits(image, SHAPE[index], image.word(at + index * 8))) return false;
  }
  if (!fits(image, "d", image.word(at - 8))) return false;
  // mypyc keeps the templates of its heap types in this form.
  if (Number(image.word(at + Field.FLAGS)) & TypeFlag.HEAPTYPE) return false;
  const name = nameAt(memory, at + Field.NAME) ?? "\ufffd";
  if (name.includes("\ufffd")) return false;
  if (headerSizeAt(memory, address) !== null) return headerSizeAt(memory, address) === headerSize;
  // Some authors leave the header out, and then the rest must be convincing.
  const hasFunction = [...SHAPE].some((kind, index) => kind === "f" && image.word(at + index * 8));
  return image.word(address) === 0n && basicsize > 0n && hasFunction && /^[\w.]+$/.test(name);
}

export function typesInData(memory: Memory, headerSize: number): number[] {
  const found: number[] = [];
  for (const segment of memory.image.segments.filter(({ isWritable }) => isWritable)) {
    const { start, bytes } = segment;
    for (const offset of pointerOffsets(segment, Area.IMAGE)) {
      if (offset < headerSize + Field.NAME || offset + 16 > bytes.length) continue;
      // A name, with `ob_size` before it and a size after it.
      if (bytes.u32(offset - 8) || bytes.u32(offset - 4) || bytes.u32(offset + 12)) continue;
      const address = start + offset - Field.NAME - headerSize;
      if (isTypeAt(memory, address, headerSize)) found.push(address);
    }
  }
  return found;
}

/** The places that have a reference count, and then only zeros from the header's end to a type's. */
function blanksIn({ start, bytes: { data } }: Segment, headerSize: number): number[] {
  const found: number[] = [];
  const countAt = headerSize === HeaderSize.GIL ? 0 : 12;
  for (let offset = -start % 8 & 7; offset + SMALLEST_TYPE <= data.length; offset += 8) {
    const count = offset + countAt;
    if (!(data[count] | data[count + 1] | data[count + 2] | data[count + 3])) continue;
    let at = offset + headerSize;
    while (at < offset + SMALLEST_TYPE && !data[at]) at++;
    if (at === offset + SMALLEST_TYPE) found.push(start + offset);
  }
  return found;
}

/** Only then is a struct sequence the size of a tuple in every version. */
function showsAllFields(memory: Memory, description: number | null): boolean {
  const [fields, shown] = [memory.read((description ?? 0) + 16, 8), memory.read((description ?? 0) + 24, 4)];
  return typeof fields === "bigint" && typeof shown === "bigint" && memory.read(Number(fields + shown * 16n), 8) === 0n;
}

interface Readied {
  readonly memory: Memory;
  /** For a struct sequence, the description that holds its name. */
  readonly description?: number | null;
}

/** The functions that make a static type ready, and which argument it is. */
const READIERS: ReadonlyMap<string, number> = new Map([
  ["PyType_Ready", 0],
  ["PyModule_AddType", 1],
  ["PyStructSequence_InitType", 0],
  ["PyStructSequence_InitType2", 0],
]);

export class ReadiedTypes {
  /** The memory as it was when each type was first made ready. */
  readonly #readied = new Map<number, Readied>();

  #inData: readonly [headerSize: number, addresses: readonly number[]] | undefined;

  constructor(readonly image: Image) {}

  #typesInData(headerSize: number): readonly number[] {
    if (this.#inData?.[0] !== headerSize) {
      this.#inData = [headerSize, typesInData(new Memory(this.image, {}), headerSize)];
    }
    return this.#inData[1];
  }

  /** Whether the library can make a type ready at all. */
  get isPossible(): boolean {
    return [...READIERS.keys()].some((name) => this.image.addressOfImport(name) !== undefined);
  }

  noteCall(name: string, path: Path, ...args: Value[]): void {
    const address = READIERS.has(name) ? addressOf(args[READIERS.get(name)!]) : null;
    if (address === null) return;
    if (this.image.isWritable(address) && !this.#readied.has(address)) {
      const description = name.startsWith("PyStructSequence") ? addressOf(args[1]) : undefined;
      const memory = path.memory.copy();
      this.#readied.set(address, { memory, description });
      // A type makes its bases ready.
      const headerSize = headerSizeAt(new Memory(this.image, {}), address);
      for (let base = address; headerSize && description === undefined;) {
        base = addressOf(memory.read(base + headerSize + Field.BASE, 8)) ?? 0;
        if (!this.image.isWritable(base) || this.#readied.has(base)) break;
        this.#readied.set(base, { memory });
      }
    }
    // The interpreter fills in what the type inherits, which the hook may go on to use.
    for (let word = address; word < address + SMALLEST_TYPE; word += 8) {
      if (this.image.word(word) === 0n) path.memory.forget(word, word + 8);
    }
  }

  /** Whether the data has a type's header with nothing after it, which code that was not seen must fill in. */
  hasBlanks(headerSize: number): boolean {
    const { image } = this;
    const initial = new Memory(image, {});
    // Since 3.12 a header is immortal, and so is not taken for a plain 1.
    const [sample] = this.#typesInData(headerSize);
    const isLikeSample = (address: number): boolean => !sample || image.word(address) === image.word(sample);
    return image.segments.some((segment) =>
      segment.isWritable &&
      blanksIn(segment, headerSize).some((address) =>
        headerSizeAt(initial, address) === headerSize && isLikeSample(address) && !this.#readied.has(address)
      )
    );
  }

  /** Those that were seen to be made ready, and of which every field was known then. */
  structs(headerSize: number): TypeStruct[] {
    return [...this.#readied].flatMap(([address, { memory, description }]) => {
      try {
        return description === undefined ? [new TypeReader(memory).staticType(address, headerSize)] : [];
      } catch (thrown) {
        if (thrown instanceof Unknown) return [];
        throw thrown;
      }
    });
  }

  /** `builtinSize` gives the size of a type that CPython exports, by its symbol. */
  list(headerSize: number, builtinSize: (symbol: string) => number | null): StaticType[] {
    const initial = new Memory(this.image, {});
    const sizeOf = (address: number, depth: number): number | null => {
      const symbol = this.image.importAt(address);
      if (symbol || depth > 32) return symbol ? builtinSize(symbol) : null;
      const { memory = initial, description } = this.#readied.get(address) ?? {};
      if (description !== undefined) return showsAllFields(memory, description) ? builtinSize("PyTuple_Type") : null;
      const [size, base] = [Field.BASICSIZE, Field.BASE].map((field) => memory.read(address + headerSize + field, 8));
      if (size !== 0n) return typeof size === "bigint" && size < 2 ** 32 ? Number(size) : null;
      // Code that was not seen may yet give it a base.
      if (base === 0n) return memory === initial ? null : headerSize;
      return typeof base === "bigint" ? sizeOf(Number(base), depth + 1) : null;
    };
    const addresses = new Set([...this.#typesInData(headerSize), ...this.#readied.keys()]);
    return [...addresses].flatMap((address) => {
      const { memory = initial, description } = this.#readied.get(address) ?? {};
      const place = description === undefined ? address + headerSize + Field.NAME : description ?? 0;
      const name = nameAt(memory, place) ?? nameAt(initial, place);
      return name === null ? [] : [{ name, basicsize: sizeOf(address, 0) }];
    }).sort((a, b) => a.name < b.name ? -1 : Number(a.name > b.name));
  }
}
