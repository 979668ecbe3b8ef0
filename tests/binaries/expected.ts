// What each source in this folder declares.
const BOTH = ["first", "second"];
const plain = { init: "multi-phase", interpreters: null, gil: null, stateSize: 0, functions: BOTH, staticTypes: [] };
const unknown = { ...plain, init: null, stateSize: null, functions: null };

export function expectedRows(isFreeThreaded) {
  const gil = (value) => isFreeThreaded ? value : null;
  const staticTypes = Object.entries({ Base: 48, Blank: 64, Derived: 48 })
    .map(([name, basicsize]) => ({ name: `single.${name}`, basicsize }));
  return {
    "constructed.cpp": { ...plain, interpreters: "per-interpreter-gil", gil: gil("not-used"), stateSize: 32 },
    "either.c": unknown,
    "exported.c": { ...plain, init: "export-hook", interpreters: "supported", gil: gil("used"), stateSize: 40 },
    "filled.c": {
      ...plain,
      interpreters: "not-supported",
      gil: gil("not-used"),
      stateSize: 56,
      functions: BOTH.toReversed(),
    },
    "größe.c": plain,
    "hidden.c": unknown,
    "multi.c": { ...plain, interpreters: "per-interpreter-gil", gil: gil("not-used"), stateSize: 24 },
    "single.c": { ...plain, init: "single-phase", gil: gil("not-used"), stateSize: -1, staticTypes },
  };
}

export function declarationsIn({ init, interpreters, gil, stateSize, functions, staticTypes }) {
  return { init, interpreters, gil, stateSize, functions, staticTypes };
}
