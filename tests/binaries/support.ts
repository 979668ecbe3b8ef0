// Small libraries and wheels for the tests of `scan`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { build, SOURCES, testWith, TOOLCHAINS } from "./toolchains.ts";

export const { gcc } = TOOLCHAINS;
export const withGcc = (name, fn) => testWith(gcc, name, fn);

/** Builds one of this folder's sources into `folder`. */
export function sample(name, folder, options) {
  return build(gcc, join(SOURCES, `${name}.c`), folder, options);
}

/** Builds the module `name`, multi-phase, whose hook first runs `code`. Its slots have the numbers of every version. */
export function library(folder, name, { before = "", code = "", slots = "", language = "c", ...options } = {}) {
  const source = folder.write(
    `sources/${name}.${language}`,
    `#include "api.h"
    ${before}
    static PyModuleDef_Slot slots[] = {${slots} {0}};
    static PyModuleDef def = {PyModuleDef_HEAD_INIT, "${name}", NULL, 0, methods, slots};
    PyMODINIT_FUNC PyInit_${name}(void) { ${code}; return PyModuleDef_Init(&def); }`,
  );
  return build(gcc, source, options.into ? folder.file(options.into) : folder.path, options);
}

/** `members` has the path of a file, or bytes, for each name. */
export function wheel(folder, name, members, options) {
  const entries = Object.entries(members).map((
    [member, each],
  ) => [member, typeof each === "string" ? readFileSync(each) : each]);
  return folder.write(name, zipSync(Object.fromEntries(entries), options));
}
