// Copying and filling stretches of memory, for the instructions and the C functions that do so.
import type { Path } from "./path.ts";
import { addressOf, splice, spread, type Value } from "./values.ts";

const LARGEST_FOLLOWED = 2 ** 14;

/** Gives up on the bytes where the place or the length is not known. Otherwise it gives them as numbers. */
function exactly(path: Path, to: Value, length: Value): [address: number, size: number] | null {
  const address = addressOf(to);
  if (typeof length !== "bigint") path.spoil(spread(to), 0);
  else if (address === null || length > LARGEST_FOLLOWED) path.spoil(to, Number(length));
  else return [address, Number(length)];
  return null;
}

function writeWords({ memory }: Path, address: number, size: number, wordAt: (index: number) => Value): void {
  for (let done = 0; done < size; done += 8) memory.write(address + done, Math.min(size - done, 8), wordAt(done / 8));
}

export function copyBytes(path: Path, to: Value, from: Value, length: Value): void {
  const place = exactly(path, to, length);
  if (!place) return;
  const [source, size] = [addressOf(from), place[1]];
  // All is read first, as the two may overlap.
  const words = Array.from(
    { length: Math.ceil(size / 8) },
    (_, index) => source === null ? null : path.memory.read(source + index * 8, Math.min(size - index * 8, 8)),
  );
  writeWords(path, ...place, (index) => words[index]);
}

/** Repeats an item of `itemSize` bytes. */
export function fillBytes(path: Path, to: Value, item: Value, itemSize: number, length: Value): void {
  const place = exactly(path, to, length);
  let word = item;
  for (let offset = itemSize; offset < 8; offset += itemSize) word = splice(word, offset, itemSize, item);
  if (place) writeWords(path, ...place, () => word);
}
