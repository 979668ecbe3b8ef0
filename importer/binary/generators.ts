// Recognises what generated a library, and a refusal of a second interpreter, by the text that they leave in it.
import type { Image } from "./containers/image.ts";

export interface Signs {
  readonly generator: string | null;
  /** The message with which the library's own code seems to refuse a second interpreter. */
  readonly refusal: string | null;
}

/** The first that a library shows counts. Those that others are built on, or work with, come last. */
const GENERATORS: readonly (readonly [text: string, name: string])[] = [
  ["cython_runtime", "Cython"],
  ["pyo3_runtime.PanicException", "PyO3"],
  ["__mypyc", "mypyc"],
  ["__nb_internals_", "nanobind"],
  ["__pybind11_internals_", "pybind11"],
  ["swig_runtime_data", "SWIG"],
  ["sip._C_API", "SIP"],
  ["_init_cffi_1_0_external_module", "cffi"],
];

const REFUSALS = [
  "this module can only be loaded into one interpreter per process",
  "PyO3 modules do not yet support subinterpreters",
  "may only be initialized once per interpreter process",
  "cannot load module more than once per process",
  "can only be loaded once per process",
];

const TEXTS = [...GENERATORS.map(([text]) => text), ...REFUSALS];
/** A search looks at three bytes in this many, which the shortest text is sure to cover. */
const STRIDE = Math.min(...TEXTS.map(({ length }) => length)) - 2;

/** For each pair of bytes, a bit for the low three bits of each byte that follows it in a text's first stride. */
const AFTER_PAIR = new Uint8Array(2 ** 16);
/** For each three bytes, the texts that have them within their first stride, and where. */
const BY_TRIPLE = new Map<number, { readonly text: string; readonly offset: number }[]>();
for (const text of TEXTS) {
  for (let offset = 0; offset < STRIDE; offset++) {
    const triple = text.charCodeAt(offset) << 16 | text.charCodeAt(offset + 1) << 8 | text.charCodeAt(offset + 2);
    BY_TRIPLE.set(triple, [...BY_TRIPLE.get(triple) ?? [], { text, offset }]);
    AFTER_PAIR[triple >> 8] |= 1 << (triple & 7);
  }
}

/** The next place in a search where a text may be, or -1. Apart from the rest, the engine optimises it soon, and once. */
function nextCandidate(data: Uint8Array, from: number): number {
  for (let at = from, end = data.length - 2; at < end; at += STRIDE) {
    if (AFTER_PAIR[data[at] << 8 | data[at + 1]] >> (data[at + 2] & 7) & 1) return at;
  }
  return -1;
}

function search(data: Uint8Array, found: Set<string>): void {
  for (let at = nextCandidate(data, 0); at >= 0; at = nextCandidate(data, at + STRIDE)) {
    BY_TRIPLE.get(data[at] << 16 | data[at + 1] << 8 | data[at + 2])?.forEach(({ text, offset }) => {
      let matched = 0;
      while (matched < text.length && data[at - offset + matched] === text.charCodeAt(matched)) matched++;
      if (matched === text.length) found.add(text);
    });
  }
}

export function signsIn(image: Image): Signs {
  const found = new Set<string>();
  for (const data of image.constants) search(data, found);
  // cffi's own backend has the name that generated modules call, and makes a module itself.
  const makesModule = ["PyModule_Create2", "PyModuleDef_Init"].some((name) => image.addressOfImport(name));
  if (makesModule) found.delete("_init_cffi_1_0_external_module");
  const usesBoost = image.imports.some(({ name }) =>
    /boost6python6detail11init_module|^\?init_module@detail@python@/.test(name)
  );
  return {
    generator: usesBoost ? "Boost.Python" : GENERATORS.find(([text]) => found.has(text))?.[1] ?? null,
    refusal: REFUSALS.find((text) => found.has(text)) ?? null,
  };
}
