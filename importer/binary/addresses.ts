// The made-up address space in which a library is laid out. An address's high bits say what it points into.

const AREA_SIZE = 2 ** 40;

export const Area = {
  /** The library's own code and data. */
  IMAGE: 16,
  /** What the library imports: a block for each symbol. */
  IMPORTS: 17,
  STACK: 18,
  /** A block for each allocation. */
  HEAP: 19,
  ZEROED_HEAP: 20,
  /** Objects that the interpreter made. Nothing is known of their bytes. */
  FOREIGN: 21,
} as const;

/** How far apart the blocks of an area are. */
export const BLOCK_SIZE = 2 ** 20;

export function areaOf(address: number): number {
  return Math.floor(address / AREA_SIZE);
}

export function blockAddress(area: number, index: number): number {
  return area * AREA_SIZE + index * BLOCK_SIZE;
}

export function blockIndex(address: number): number {
  return Math.floor(address % AREA_SIZE / BLOCK_SIZE);
}

export const IMAGE_BASE: number = blockAddress(Area.IMAGE, 0);
export const STACK_TOP: number = blockAddress(Area.STACK, 1024);
