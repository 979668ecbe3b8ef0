/** Bounds far above real use, so that a runaway extension gets a Python error and the host survives. */
export const LIMITS = {
  /** Bytes in one allocation: module state, an instance, a `PyMem_Malloc` block. */
  allocation: 2 ** 28,
  /** Items in one list or tuple. */
  items: 2 ** 24,
  /** Nested calls into extension code. */
  depth: 400,
  /** What one nested import counts towards `depth`, as it takes more of the JavaScript stack than a call. */
  importDepth: 4,
  /** Bytes in one input file. */
  file: 2 ** 26,
  /** Bytes in one real library, unpacked. */
  binary: 2 ** 30,
  /** Bytes in all the libraries of one wheel, unpacked. */
  wheel: 2 ** 32,
} as const;
