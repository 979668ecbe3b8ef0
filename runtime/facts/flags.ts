/** `Py_TPFLAGS_*`. Flags are kept as signed 32-bit numbers, which is what JavaScript's bit operators give. */
export const TypeFlag = {
  MANAGED_WEAKREF: 1 << 3,
  MANAGED_DICT: 1 << 4,
  SEQUENCE: 1 << 5,
  MAPPING: 1 << 6,
  DISALLOW_INSTANTIATION: 1 << 7,
  IMMUTABLETYPE: 1 << 8,
  HEAPTYPE: 1 << 9,
  BASETYPE: 1 << 10,
  HAVE_VECTORCALL: 1 << 11,
  READY: 1 << 12,
  HAVE_GC: 1 << 14,
  METHOD_DESCRIPTOR: 1 << 17,
  IS_ABSTRACT: 1 << 20,
  ITEMS_AT_END: 1 << 23,
  LONG_SUBCLASS: 1 << 24,
  LIST_SUBCLASS: 1 << 25,
  TUPLE_SUBCLASS: 1 << 26,
  BYTES_SUBCLASS: 1 << 27,
  UNICODE_SUBCLASS: 1 << 28,
  DICT_SUBCLASS: 1 << 29,
  BASE_EXC_SUBCLASS: 1 << 30,
  TYPE_SUBCLASS: 1 << 31,
} as const;

/** The flags that CPython keeps to itself. They only show in `tp_flags`. */
export const PrivateFlag = {
  STATIC_BUILTIN: 1 << 1,
  INLINE_VALUES: 1 << 2,
  VALID_VERSION_TAG: 1 << 19,
  MATCH_SELF: 1 << 22,
} as const;

/** The eight `*_SUBCLASS` flags. */
export const SUBCLASS_FLAGS = 0xff << 24;

/** `METH_*`. */
export const MethodFlag = {
  VARARGS: 1,
  KEYWORDS: 2,
  NOARGS: 4,
  O: 8,
  CLASS: 16,
  STATIC: 32,
  COEXIST: 64,
  FASTCALL: 128,
  METHOD: 512,
} as const;

/** `PySlot_*`. Only a draft has `HAS_FALLBACK`. */
export const SlotFlag = { OPTIONAL: 1, STATIC: 2, INTPTR: 4, HAS_FALLBACK: 8 } as const;

/** `PyMemberDef.flags`. */
export const MemberFlag = { READONLY: 1, AUDIT_READ: 2, RELATIVE_OFFSET: 8 } as const;

/** `PyABIInfo.flags`. */
export const AbiFlag = { STABLE: 1, GIL: 2, FREETHREADED: 4, INTERNAL: 8 } as const;
