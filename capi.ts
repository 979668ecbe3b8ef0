/**
 * Python's C API, for extensions written in TypeScript or JavaScript. Names are C's. A function that fails returns
 * `null` or -1 with the error indicator set, and says whether its result is a new or a borrowed reference.
 *
 * @module
 */
export * from "./runtime/capi/mod.ts";
