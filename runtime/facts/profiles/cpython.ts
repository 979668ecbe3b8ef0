// The released versions, newest first: each older one is the next with its changes undone.
import { SlotFlag, TypeFlag } from "../flags.ts";
import { type SlotDefinition, SLOTS } from "../slots/table.ts";
import { derive, mapValues, packVersion } from "./derive.ts";
import type { Layout, Profile } from "./profile.ts";
import { NEWER_EXPORTS } from "./symbols.ts";
import { WORDING, WORDING_BEFORE_PYSLOT } from "./wording.ts";

function layout(basicsize: number, itemsize = 0, dictoffset = 0, weakrefoffset = 0): Layout {
  return { basicsize, itemsize, dictoffset, weakrefoffset };
}

function prefixed(prefix: string, flags: Record<string, number>): Record<string, number> {
  return Object.fromEntries(Object.entries(flags).map(([name, bit]) => [prefix + name, bit >>> 0]));
}

function symbolsOf(version: string): Record<string, boolean> {
  return Object.fromEntries(
    Object.entries(NEWER_EXPORTS).flatMap(([since, names]) => {
      const isExported = packVersion(since) <= packVersion(version);
      return names.trim().split(/\s+/).map((name) => [name, isExported]);
    }),
  );
}

const { HAS_FALLBACK: _draftOnly, ...releasedSlotFlags } = SlotFlag;

export const cpython315: Profile = Object.freeze<Profile>({
  name: "cpython-3.15",
  description: "CPython 3.15.2 on x86-64 Linux",
  evidence: "recorded",
  version: packVersion("3.15.2"),
  freeThreaded: false,
  sizes: { pointer: 8, long: 8, maxAlign: 16 },
  layouts: {
    object: layout(16),
    type: layout(944, 40, 264, 368),
    int: layout(24, 4),
    float: layout(24),
    str: layout(64),
    bytes: layout(33, 1),
    tuple: layout(32, 8),
    list: layout(40),
    dict: layout(48),
    frozendict: layout(56),
    set: layout(200, 0, 0, 192),
    bytearray: layout(64),
    method: layout(48, 0, 0, 32),
    GenericAlias: layout(64, 0, 0, 40),
    property: layout(64),
    staticmethod: layout(32, 0, 24),
    module: layout(104, 0, 16, 32),
    SimpleNamespace: layout(24, 0, 16),
    ModuleSpec: layout(16, 0, -1, -32),
    builtin_function_or_method: layout(56, 0, 0, 40),
    ReferenceType: layout(64),
    memoryview: layout(144, 8, 0, 136),
    BaseException: layout(72, 0, 16),
    SystemExit: layout(80, 0, 16),
    AttributeError: layout(88, 0, 16),
    ImportError: layout(104, 0, 16),
    NameError: layout(80, 0, 16),
    OSError: layout(112, 0, 16),
    StopIteration: layout(80, 0, 16),
    UnicodeDecodeError: layout(112, 0, 16),
    UnicodeEncodeError: layout(112, 0, 16),
  },
  slots: SLOTS,
  flags: { ...prefixed("PySlot_", releasedSlotFlags), ...prefixed("Py_TPFLAGS_", TypeFlag) },
  symbols: { ...symbolsOf("3.15"), PyObject_GetTypeDataSize: false, PyUnstable_Module_SetGIL: false },
  hooks: ["PyModExport", "PyInit"],
  abis: ["cp315", "abi3", "abi3t"],
  policies: {
    exportHookTakesSpec: false,
    legacyModuleSlots: false,
    abiSlotRequired: true,
    fieldSlotsInDef: true,
    legacyArraysWarn: false,
    maxNesting: 5,
    shortSlotIds: true,
    reservedBitsRefused: false,
    dataMacroSetsIntptr: true,
    bothBaseSlotsWarn: false,
    baseSlotsAlike: true,
    basesCheckedBeforeMetaclass: true,
    mutableBaseRefused: true,
    metaclassNewRefused: true,
    membersCheckedEarly: false,
    relativeFlagRequired: false,
    relativeSpecialMembers: true,
    managedNeedsGc: true,
    weakrefsWithItems: false,
    carefulMembers: true,
    unsignedArgumentsWarn: true,
    sequenceArgumentsWarn: true,
    setattrCheckedOnInstances: false,
    signaturesFromFlags: true,
    propertyNamedByGetter: true,
    importLooksForCached: false,
    dictsTrackedLazily: false,
    inlineValuesNeedObjectNew: false,
    inlineValuesAfterFields: true,
    weakrefsOutlastFinalizers: true,
    dictDescriptorsShared: true,
    immortalCountIsLargest: false,
    moduleDictTrackedFirst: true,
    plainTuplesUntracked: true,
    intsImmortalTo1024: true,
    versionTagIsFlagged: false,
    slotsWithItems: true,
    deletionCheckedFirst: true,
    loaderHasLoadModule: false,
    onlyNotUsedFreesGil: true,
    zeroSizeInherits: false,
    tablesCopied: false,
    tokenNeedsModule: true,
    managedDictImpliesGc: false,
    basesMayHaveLess: true,
    setDictMissesInlineValues: false,
    importErrorReprHasKeywords: true,
    initRunsInMain: true,
    legacyChecksExtensions: false,
  },
  defaults: { multipleInterpreters: 1, gil: 0 },
  wording: WORDING,
});

const REPEATS_BEFORE_PYSLOT: Record<string, SlotDefinition["repeats"]> = {
  Py_tp_doc: "refuse-if-set",
  Py_tp_members: "refuse-if-set",
  Py_mod_create: "refuse-if-set",
  Py_mod_multiple_interpreters: "refuse",
  Py_mod_gil: "refuse",
};

function beforePySlot(slot: SlotDefinition, name: string): Partial<SlotDefinition> | false {
  if (slot.since === "3.15") return name === "Py_slot_end" && {};
  const repeats = REPEATS_BEFORE_PYSLOT[name] ?? "allow";
  return { id: slot.alias ?? slot.id, alias: undefined, nulls: "allow", repeats, mustBeStatic: undefined };
}

/** `PyErr_BadInternalCall` names its own place in CPython's source. */
function badSlotAt(place: string): Record<string, string> {
  const message = `SystemError: ${place}: bad argument to internal function`;
  return { "unreadable-slot": message, "unreadable-slot/unknown": message };
}

export const cpython314: Profile = derive(cpython315, {
  name: "cpython-3.14",
  description: "CPython 3.14.10 on x86-64 Linux",
  version: "3.14.10",
  layouts: { type: { basicsize: 936 }, module: { basicsize: 56, weakrefoffset: 40 }, bytearray: { basicsize: 56 } },
  slots: mapValues<SlotDefinition, Partial<SlotDefinition> | false>(SLOTS, beforePySlot),
  flags: { PySlot_OPTIONAL: false, PySlot_STATIC: false, PySlot_INTPTR: false },
  symbols: symbolsOf("3.14"),
  hooks: ["PyInit"],
  abis: ["cp314", "abi3"],
  policies: {
    shortSlotIds: false,
    fieldSlotsInDef: false,
    baseSlotsAlike: false,
    basesCheckedBeforeMetaclass: false,
    membersCheckedEarly: true,
    managedNeedsGc: false,
    unsignedArgumentsWarn: false,
    importLooksForCached: true,
    weakrefsOutlastFinalizers: false,
    dictDescriptorsShared: false,
    plainTuplesUntracked: false,
    intsImmortalTo1024: false,
    slotsWithItems: false,
    deletionCheckedFirst: false,
    loaderHasLoadModule: true,
    onlyNotUsedFreesGil: false,
    basesMayHaveLess: false,
    importErrorReprHasKeywords: false,
  },
  wording: { ...WORDING_BEFORE_PYSLOT, ...badSlotAt("../Objects/typeobject.c:5474") },
}, "recorded");

export const cpython313: Profile = derive(cpython314, {
  name: "cpython-3.13",
  description: "CPython 3.13.18 on x86-64 Linux",
  version: "3.13.18",
  layouts: { type: { basicsize: 928 }, tuple: { basicsize: 24 } },
  slots: { Py_tp_vectorcall: false, Py_tp_token: false },
  symbols: symbolsOf("3.13"),
  abis: ["cp313", "abi3"],
  policies: {
    mutableBaseRefused: false,
    metaclassNewRefused: false,
    relativeSpecialMembers: false,
    sequenceArgumentsWarn: false,
    dictsTrackedLazily: true,
    inlineValuesAfterFields: false,
    immortalCountIsLargest: true,
    setDictMissesInlineValues: true,
  },
  wording: {
    ...badSlotAt("../Objects/typeobject.c:4934"),
    "not-a-container": "TypeError: argument of type '{type}' is not iterable",
    "unhashable-key": "TypeError: {problem}",
    "note-not-str": "TypeError: note must be a str, not '{type}'",
    "bool-is-none": "TypeError: 'NoneType' object is not callable",
    "not-in-list": "ValueError: {item} is not in list",
    "wrapper-arguments": "TypeError:  expected {expected}, got {given}",
    "pow-wrapper-arguments": "TypeError:  expected {expected}, got {given}",
    "repeat-wrapper-arguments": "TypeError:  expected 1 argument, got {given}",
    "zero-division": "ZeroDivisionError: {operation}",
    "zero-power": "ZeroDivisionError: 0.0 cannot be raised to a negative power",
  },
}, "recorded");

export const cpython312: Profile = derive(cpython313, {
  name: "cpython-3.12",
  description: "CPython 3.12.1 on x86-64 Linux",
  version: "3.12.1",
  layouts: { type: { basicsize: 920 } },
  slots: { Py_mod_gil: false },
  symbols: symbolsOf("3.12"),
  abis: ["cp312", "abi3"],
  policies: {
    carefulMembers: false,
    initRunsInMain: false,
    inlineValuesNeedObjectNew: true,
    setDictMissesInlineValues: false,
    setattrCheckedOnInstances: true,
    signaturesFromFlags: false,
    propertyNamedByGetter: false,
    moduleDictTrackedFirst: false,
    versionTagIsFlagged: true,
  },
  wording: {
    ...badSlotAt("Objects/typeobject.c:4524"),
    "inconsistent-mro": "TypeError: Cannot create a consistent method resolution\norder (MRO) for bases {bases}",
    "bad-init-result/no-def": WORDING["bad-init-result"],
    "new-without-tp-new": "TypeError: {owner}.__new__({name}) is not safe, use {base}.__new__()",
    "no-dict-for-attribute": "AttributeError: '{type}' object has no attribute '{name}'",
    "super-of-stranger": "TypeError: super(type, obj): obj must be an instance or subtype of type",
    "partial-module": WORDING["partial-module"].replace(" from '{origin}'", ""),
    "origin-not-str": "TypeError: bad argument type for built-in operation",
  },
}, "recorded");

/** Sizes are from the headers with `Py_GIL_DISABLED`: each struct grows by the header's 16 bytes, and a few by more. */
function freeThreaded(base: Profile, abis: string[], basicsizes: Record<string, number>): Profile {
  const moved = (offset: number): number => offset > 0 ? offset + 16 : offset < -1 ? -16 : offset;
  return derive(base, {
    name: `${base.name}t`,
    description: base.description.replace(" on", ", free-threaded, on"),
    freeThreaded: true,
    layouts: mapValues(base.layouts, ({ basicsize, dictoffset, weakrefoffset }, name) => ({
      basicsize: basicsizes[name] ?? basicsize + 16,
      dictoffset: moved(dictoffset),
      weakrefoffset: moved(weakrefoffset),
    })),
    symbols: { PyUnstable_Module_SetGIL: true },
    abis,
    // `_PyInterpreterConfig_LEGACY_INIT` turns the check on in these builds.
    policies: { legacyChecksExtensions: true },
  }, "modelled");
}

export const cpython313t: Profile = freeThreaded(cpython313, ["cp313t", "abi3"], { module: 80 });
export const cpython314t: Profile = freeThreaded(cpython314, ["cp314t", "abi3"], { module: 80, type: 960 });
export const cpython315t: Profile = freeThreaded(cpython315, ["cp315t", "abi3t"], { type: 968 });
