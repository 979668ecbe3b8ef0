import type { SlotDefinition } from "../slots/table.ts";

/** Everything in which one interpreter differs from another. Derive one with `defineProfile`. */
export interface Profile {
  /** What `--profile` calls it. */
  readonly name: string;
  /** One line about it. */
  readonly description: string;
  /** Where its behaviour comes from: a real interpreter, CPython's source, a draft's text, or its author. */
  readonly evidence: "recorded" | "modelled" | "draft" | "custom";
  /** `PY_VERSION_HEX`. */
  readonly version: number;
  /** Whether interpreters start without the GIL. */
  readonly freeThreaded: boolean;
  /** The sizes of C's types. */
  readonly sizes: Sizes;
  /** The sizes of the built-in types, by name. */
  readonly layouts: Readonly<Record<string, Layout>>;
  /** The slots that it knows, by name. */
  readonly slots: Readonly<Record<string, SlotDefinition>>;
  /** The `PySlot_*` and `Py_TPFLAGS_*` flags that it knows. Others have no effect. */
  readonly flags: Readonly<Record<string, number>>;
  /** Whether it exports each function whose presence varies, or the code of one that it adds. */
  readonly symbols: Readonly<Record<string, boolean | ((...args: never[]) => unknown)>>;
  /** The hooks that the importer looks for, in order. */
  readonly hooks: readonly ("PyModExport" | "PyInit")[];
  /** The tags of the library files that it finds, such as `cp315`, `abi3` and `abi3t`. */
  readonly abis: readonly string[];
  /** The rules that differ between interpreters. */
  readonly policies: Policies;
  /** What a module gets when it leaves a slot out. */
  readonly defaults: Defaults;
  /** Messages, as `Class: text with {placeholders}`. */
  readonly wording: Readonly<Record<string, string>>;
}

/** The sizes of C's types, in bytes. */
export interface Sizes {
  /** A pointer and a `Py_ssize_t`. */
  readonly pointer: number;
  /** A `long`. */
  readonly long: number;
  /** `alignof(max_align_t)`, to which PEP 697 rounds. */
  readonly maxAlign: number;
}

/** Where things are in a type's instances. */
export interface Layout {
  /** `tp_basicsize`. */
  readonly basicsize: number;
  /** `tp_itemsize`. */
  readonly itemsize: number;
  /** `tp_dictoffset`: 0 for none, -1 for a managed dict. */
  readonly dictoffset: number;
  /** `tp_weaklistoffset`: 0 for none, negative for a managed list. */
  readonly weakrefoffset: number;
}

/** The values of the module slots that are left out. */
export interface Defaults {
  /** `Py_mod_multiple_interpreters`. */
  readonly multipleInterpreters: number;
  /** `Py_mod_gil`. */
  readonly gil: number;
}

/** The rules that differ between interpreters. */
export interface Policies {
  /** Whether the export hook is passed the module's spec. */
  readonly exportHookTakesSpec: boolean;
  /** Whether the export hook and `PyModule_FromSlotsAndSpec` deal in `PyModuleDef_Slot[]`, not `PySlot[]`. */
  readonly legacyModuleSlots: boolean;
  /** Whether a module without a def must have `Py_mod_abi`. */
  readonly abiSlotRequired: boolean;
  /** Whether `m_slots` may repeat a field of the def, with the same value. */
  readonly fieldSlotsInDef: boolean;
  /** Whether deprecated NULLs and repeats also warn in functions that take a def or a spec. */
  readonly legacyArraysWarn: boolean;
  /** How many levels of slot tables there may be, counting the outermost. */
  readonly maxNesting: number;
  /** Whether the `int` ID of a legacy slot is cut to 16 bits. */
  readonly shortSlotIds: boolean;
  /** Whether reserved and unassigned bits in a `PySlot` are refused. */
  readonly reservedBitsRefused: boolean;
  /** Whether `PySlot_DATA` sets `PySlot_INTPTR`. */
  readonly dataMacroSetsIntptr: boolean;
  /** Whether giving both `Py_tp_base` and `Py_tp_bases` warns. */
  readonly bothBaseSlotsWarn: boolean;
  /** Whether `Py_tp_base` and `Py_tp_bases` each take a class or a tuple. */
  readonly baseSlotsAlike: boolean;
  /** Whether faults in a type's bases are found before those in its metaclass. */
  readonly basesCheckedBeforeMetaclass: boolean;
  /** Whether an immutable type with a mutable base is refused; else it warns. */
  readonly mutableBaseRefused: boolean;
  /** Whether a metaclass with its own `tp_new` is always refused; else only by `PyType_FromMetaclass`. */
  readonly metaclassNewRefused: boolean;
  /** Whether each member is checked as its slot is read; else once the sizes are known. */
  readonly membersCheckedEarly: boolean;
  /** Whether every member of a type with relative size must have the relative flag. */
  readonly relativeFlagRequired: boolean;
  /** Whether `__dictoffset__` and its kin are validated, and may be relative. */
  readonly relativeSpecialMembers: boolean;
  /** Whether a managed dict or weak reference list is refused without `Py_TPFLAGS_HAVE_GC`. */
  readonly managedNeedsGc: boolean;
  /** Whether a `class` statement adds weak references to a type with items. */
  readonly weakrefsWithItems: boolean;
  /** Whether a number member stays unchanged when a conversion fails, and unsigned ones all take a negative value. */
  readonly carefulMembers: boolean;
  /** Whether parsing an argument warns of a value that is out of range for an unsigned format unit. */
  readonly unsignedArgumentsWarn: boolean;
  /** Whether parsing `(…)` warns of a sequence that is no tuple, where it borrows from the items. */
  readonly sequenceArgumentsWarn: boolean;
  /** Whether a `__setattr__` that gets round a C base's own is refused on every object; else only on classes. */
  readonly setattrCheckedOnInstances: boolean;
  /** Whether a method with no signature in its doc gets one from its calling convention. */
  readonly signaturesFromFlags: boolean;
  /** Whether a property that no class statement has named takes its getter's name. */
  readonly propertyNamedByGetter: boolean;
  /** Whether the importer asks a new module for its `__cached__`. */
  readonly importLooksForCached: boolean;
  /** Whether the collector gets a dict only once it holds something that could lead back to it. */
  readonly dictsTrackedLazily: boolean;
  /** Whether only instances that `object.__new__` made keep their attributes without a dict. */
  readonly inlineValuesNeedObjectNew: boolean;
  /** Whether instances with fields of their own keep their attributes without a dict too. */
  readonly inlineValuesAfterFields: boolean;
  /** Whether the collector clears weak references that have no callback after the finalizers; else before them. */
  readonly weakrefsOutlastFinalizers: boolean;
  /** Whether classes share their `__dict__` and `__weakref__` descriptors; else each has its own, which holds it. */
  readonly dictDescriptorsShared: boolean;
  /** Whether an immortal object's count is the largest of 32 bits; else three quarters of that. */
  readonly immortalCountIsLargest: boolean;
  /** Whether a module's dict is tracked before the module, even while it is empty. */
  readonly moduleDictTrackedFirst: boolean;
  /** Whether a tuple that is made of objects which the collector does not look after is never tracked. */
  readonly plainTuplesUntracked: boolean;
  /** Whether the immortal ints go up to 1024; else to 256. */
  readonly intsImmortalTo1024: boolean;
  /** Whether `tp_flags` says that a type has a version tag, as every built-in one has. */
  readonly versionTagIsFlagged: boolean;
  /** Whether `__slots__` can give a dict and weak references to a type with items, and fields to a tuple. */
  readonly slotsWithItems: boolean;
  /** Whether deleting a class's `__name__` or its kin is refused as a deletion, even where the class is immutable. */
  readonly deletionCheckedFirst: boolean;
  /** Whether a loader still has the deprecated `load_module`. */
  readonly loaderHasLoadModule: boolean;
  /** Whether every `Py_mod_gil` value but `Py_MOD_GIL_NOT_USED` needs the GIL; else only `Py_MOD_GIL_USED` does. */
  readonly onlyNotUsedFreesGil: boolean;
  /** Whether a size slot may be 0, which is the same as leaving it out. */
  readonly zeroSizeInherits: boolean;
  /** Whether a type copies its method and getset arrays, unless they are marked static. */
  readonly tablesCopied: boolean;
  /** Whether `Py_mod_token` is refused where the create slot makes no module; else it is ignored. */
  readonly tokenNeedsModule: boolean;
  /** Whether a managed dict makes a type collected, with the functions that a `class` statement would give it. */
  readonly managedDictImpliesGc: boolean;
  /** Whether `__bases__` can be assigned a base that has less of the collector's header, a dict and weak references than the class. */
  readonly basesMayHaveLess: boolean;
  /** Whether attributes that lie in the instance stay in use after `PyObject_GenericSetDict`. */
  readonly setDictMissesInlineValues: boolean;
  /** Whether the repr of an ImportError shows its name and its path. */
  readonly importErrorReprHasKeywords: boolean;
  /** Whether `PyInit_` always runs in the main interpreter first. */
  readonly initRunsInMain: boolean;
  /** Whether `legacy` subinterpreters check extensions too. */
  readonly legacyChecksExtensions: boolean;
}
