// From the bytes of a real library to all that is known of the module in it.
import { mapValues } from "../../runtime/facts/profiles/derive.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { releasedProfiles } from "../../runtime/facts/profiles/registry.ts";
import { encodeName, hookName } from "../hooks.ts";
import type { Bytes } from "./containers/bytes.ts";
import type { Image, System } from "./containers/image.ts";
import { openImages } from "./containers/open.ts";
import { type Followed, followHook, followToTheEnd } from "./follow.ts";
import { type Signs, signsIn } from "./generators.ts";
import type { Handover } from "./handover.ts";
import type { Hook } from "./hook_run.ts";
import { Code } from "./machine/code.ts";
import { isPythonName } from "./python_api.ts";
import { ReadiedTypes, type StaticType } from "./static_types.ts";
import { HeaderSize, type Places, Unknown } from "./structs.ts";
import type { TypeStruct } from "./type_structs.ts";
import * as tags from "./tags.ts";

/** Where a library was found. */
export interface Whereabouts {
  /** Its path; in a wheel, the wheel's path and then its own. */
  readonly file: string;
  /** The module's dotted name. */
  readonly module: string;
  readonly wheel?: tags.WheelTags | null;
}

export interface Binary extends Whereabouts, Signs {
  readonly system: System;
  readonly platform: string;
  readonly suitsWheelPlatform: boolean;
  /** The ABI in the file's own name. */
  readonly abiInName: string | null;
  /** That, or else what the library's imports or its wheel say. */
  readonly abi: string | null;
  /** Whether its objects have the header of a free-threaded build; null where nothing says. */
  readonly hasFreeThreadedHeader: boolean | null;
  /** What each of the module's hooks hands over, or why that is unknown, by the hook's symbol. */
  readonly hooks: ReadonlyMap<string, Handover | string>;
  /** The hooks of other modules that the file exports too. */
  readonly otherHooks: readonly string[];
  /** The symbols that it needs and that look like Python's. */
  readonly symbols: readonly string[];
  /** Whether it needs no libraries but Python's and the system's, so that no other can supply such a symbol. */
  readonly standsAlone: boolean;
  readonly staticTypes: readonly StaticType[];
  /** Those of them that can be made ready as the library does it. */
  readonly typeStructs: readonly TypeStruct[];
}

const SYSTEM_LIBRARY = /(^|\/)(lib(c|m|dl|rt|util|pthread|gcc_s|stdc\+\+|c\+\+|System|python3)\b|ld-linux)/;
const ONLY_WITHOUT_GIL = ["_Py_DecRefShared", "_Py_MergeZeroLocalRefcount", "PyUnstable_Module_SetGIL"];
/** These make their types on the heap or write them out in full, so following their code would find nothing more. */
const NEVER_FILL_IN_TYPES = ["Cython", "PyO3", "mypyc", "nanobind", "pybind11"];
const QUICK_EXEC_STEPS = 2000;

const LAYOUT_OF_SYMBOL: Readonly<Record<string, string | undefined>> = {
  PyBaseObject_Type: "object",
  PyType_Type: "type",
  PyLong_Type: "int",
  PyFloat_Type: "float",
  PyUnicode_Type: "str",
  PyBytes_Type: "bytes",
  PyTuple_Type: "tuple",
  PyList_Type: "list",
  PyDict_Type: "dict",
  PyModule_Type: "module",
  PyProperty_Type: "property",
  PyExc_BaseException: "BaseException",
};

/** The sizes of the instances of a profile's built-in types, by their C names. */
export function builtinSizes(profile?: Profile): Record<string, number | undefined> {
  return mapValues(LAYOUT_OF_SYMBOL, (layout) => profile?.layouts[layout!]?.basicsize);
}

function staticTypesOf(
  code: Code,
  hook: Hook,
  followed: Followed | null,
  signs: Signs,
  profile?: Profile,
): Pick<Binary, "staticTypes" | "typeStructs"> {
  const headerSize = followed?.handover.headerSize ?? hook.headerSize;
  const builtinSize = (symbol: string): number | null => builtinSizes(profile)[symbol] ?? null;
  const types = followed?.run.types ?? new ReadiedTypes(code.image);
  const read = (from: ReadiedTypes) => ({
    staticTypes: from.list(headerSize, builtinSize),
    typeStructs: from.structs(headerSize),
  });
  if (!followed || !types.isPossible || NEVER_FILL_IN_TYPES.includes(signs.generator!)) return read(types);
  followed.run.runExecs(followed.handover.execs, QUICK_EXEC_STEPS);
  const quick = read(types);
  const found = quick.staticTypes;
  const mayBeMore = !found.length || found.some(({ basicsize }) => basicsize === null) || types.hasBlanks(headerSize);
  const more = mayBeMore && read(followToTheEnd(code, hook));
  return more && more.staticTypes.length >= found.length ? more : quick;
}

export function describeImage(image: Image, where: Whereabouts, places?: Places): Binary {
  const abiInName = tags.abiInName(where.file.split(/[\\/]/).at(-1)!);
  const abi = abiInName ?? tags.abiOfDll(image) ?? (where.wheel ? tags.abiOfWheel(where.wheel) : null);
  const callsFreeThreaded = ONLY_WITHOUT_GIL.some((name) => image.addressOfImport(name));
  const headerSize = tags.isFreeThreadedAbi(abi) || callsFreeThreaded ? HeaderSize.FREE_THREADED : HeaderSize.GIL;
  const name = where.module.split(".").at(-1)!;
  const [code, signs] = [new Code(image), signsIn(image)];
  const hooks = new Map<string, Handover | string>();
  let last: [Hook, Followed | null] | undefined;
  for (const kind of ["PyInit", "PyModExport"] as const) {
    const symbol = hookName(kind, encodeName(name));
    const address = image.hooks.get(symbol);
    if (address === undefined) continue;
    const other = last?.[1]?.handover;
    const known = new Map(other?.def && [[other.address, other.def]]);
    const hook = { address, isExportHook: kind === "PyModExport", name, headerSize, known, places };
    try {
      if (tags.isOtherImplementation(abi)) throw new Unknown(`it is built for ${abi}, whose structs are not CPython's`);
      last = [hook, followHook(code, hook)];
      hooks.set(symbol, last[1]!.handover);
    } catch (thrown) {
      if (!(thrown instanceof Unknown)) throw thrown;
      last ??= [hook, null];
      hooks.set(symbol, thrown.message);
    }
  }
  const header = [...hooks.values()].map((each) => typeof each === "string" ? undefined : each.headerSize).find(
    Boolean,
  );
  return {
    ...where,
    ...signs,
    system: image.system,
    platform: tags.platformOf(image),
    suitsWheelPlatform: !where.wheel || tags.suitsPlatform(where.wheel, image),
    abiInName,
    abi,
    hasFreeThreadedHeader: header ? header === HeaderSize.FREE_THREADED : callsFreeThreaded || null,
    hooks,
    otherHooks: [...image.hooks.keys()].filter((symbol) => !hooks.has(symbol)).sort(),
    symbols: image.imports.filter(({ name, isWeak }) => !isWeak && isPythonName(name)).map(({ name }) => name).sort(),
    standsAlone: image.libraries.every((library) => SYSTEM_LIBRARY.test(library)),
    ...last
      ? staticTypesOf(code, ...last, signs, releasedProfiles.find(({ abis }) => abis[0] === abi))
      : { staticTypes: [], typeStructs: [] },
  };
}

/** One for each processor that the file is for, and none for a library that is no extension. Throws `Unreadable`. */
export function describeBinary(file: Bytes, where: Whereabouts): Binary[] {
  return openImages(file).map((image) => describeImage(image, where));
}
