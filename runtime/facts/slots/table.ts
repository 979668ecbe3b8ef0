/** The C function types of slots. `callfunc` is C's `ternaryfunc` and `repeatfunc` its `ssizeargfunc`, in one use. */
export type FunctionType =
  | "unaryfunc"
  | "binaryfunc"
  | "ternaryfunc"
  | "callfunc"
  | "inquiry"
  | "lenfunc"
  | "hashfunc"
  | "iternextfunc"
  | "ssizeargfunc"
  | "repeatfunc"
  | "ssizeobjargproc"
  | "objobjproc"
  | "objobjargproc"
  | "richcmpfunc"
  | "getattrofunc"
  | "setattrofunc"
  | "getattrfunc"
  | "setattrfunc"
  | "descrgetfunc"
  | "descrsetfunc"
  | "initproc"
  | "newfunc"
  | "allocfunc"
  | "destructor"
  | "freefunc"
  | "traverseproc"
  | "sendfunc"
  | "vectorcallfunc"
  | "getbufferproc"
  | "releasebufferproc"
  | "createfunc";

/** What else a slot can hold. `choice` is a small constant that C spells as a pointer. */
export type DataType =
  | "none"
  | "string"
  | "size"
  | "flags"
  | "choice"
  | "object"
  | "token"
  | "abi"
  | "methods"
  | "members"
  | "getset"
  | "slots"
  | "typeSlots"
  | "moduleSlots";

/** What happens to a NULL value or a repeated slot. `refuse-if-set` lets a repeat follow an empty value. */
export type SlotPolicy = "allow" | "deprecate" | "refuse" | "refuse-if-set";

/** One row of the slot table. */
export interface SlotDefinition {
  /** `sl_id`. */
  readonly id: number;
  /** An older ID that still means this slot, in its owner's arrays. */
  readonly alias?: number;
  /** The kind of array that it belongs in. */
  readonly owner: "type" | "module" | "both";
  /** The type of its value. */
  readonly value: FunctionType | DataType;
  /** The version that added it. */
  readonly since: string;
  /** What a NULL value does. */
  readonly nulls: SlotPolicy;
  /** What a second slot with this ID does. */
  readonly repeats: SlotPolicy;
  /** Whether it needs `PySlot_STATIC`. */
  readonly mustBeStatic?: boolean;
  /** Its special methods. A binary operator's second one is the reflected form. */
  readonly methods?: readonly string[];
  /** A binary operator's symbol, as error messages show it. */
  readonly operator?: string;
  /** Behaviour of a slot that a profile adds: extension-style code, run with the new module or type and the value. */
  readonly apply?: (target: never, value: never) => number;
}

type Row<Value> = Omit<SlotDefinition, "value"> & { readonly value: Value };
type Value = SlotDefinition["value"];
type More = Partial<Omit<SlotDefinition, "value">>;

/** A type slot from before PEP 820, for which NULL and repeats were tolerated. */
function field<V extends Value>(id: number, value: V, methods = "", more: More = {}): Row<V> {
  const names = methods ? { methods: methods.split(" ").map((name) => `__${name}__`) } : {};
  return { id, owner: "type", value, since: "3.2", nulls: "deprecate", repeats: "deprecate", ...names, ...more };
}

function binary(id: number, name: string, operator: string, since = "3.2"): Row<"binaryfunc"> {
  return field(id, "binaryfunc", operator.endsWith("=") ? name : `${name} r${name}`, { operator, since });
}

function strict<V extends Value>(id: number, owner: SlotDefinition["owner"], value: V, more: More = {}): Row<V> {
  const nulls = value === "size" || value === "flags" || value === "choice" ? "allow" : "refuse";
  return { id, owner, value, since: "3.15", nulls, repeats: "refuse", ...more };
}

const ANY_NUMBER: More = { nulls: "allow", repeats: "allow" };

/**
 * CPython 3.15's slots. Where two slots have the same special method, the earlier one here provides it.
 * Profiles derive their own tables from this one; the TypeScript types and the reference page are generated from it.
 */
export const SLOTS = {
  Py_slot_end: strict(0, "both", "none", ANY_NUMBER),
  Py_slot_subslots: strict(92, "both", "slots", ANY_NUMBER),

  Py_mod_create: strict(84, "module", "createfunc", { alias: 1, since: "3.5", nulls: "deprecate" }),
  Py_mod_exec: strict(85, "module", "inquiry", { alias: 2, since: "3.5", repeats: "allow" }),
  Py_mod_multiple_interpreters: strict(86, "module", "choice", { alias: 3, since: "3.12" }),
  Py_mod_gil: strict(87, "module", "choice", { alias: 4, since: "3.13" }),
  Py_mod_slots: strict(94, "module", "moduleSlots", ANY_NUMBER),
  Py_mod_name: strict(100, "module", "string"),
  Py_mod_doc: strict(101, "module", "string"),
  Py_mod_state_size: strict(102, "module", "size"),
  Py_mod_methods: strict(103, "module", "methods", { mustBeStatic: true }),
  Py_mod_state_traverse: strict(104, "module", "traverseproc"),
  Py_mod_state_clear: strict(105, "module", "inquiry"),
  Py_mod_state_free: strict(106, "module", "freefunc"),
  Py_mod_abi: strict(109, "module", "abi", { repeats: "allow" }),
  Py_mod_token: strict(110, "module", "token"),

  Py_tp_slots: strict(93, "type", "typeSlots", ANY_NUMBER),
  Py_tp_name: strict(95, "type", "string"),
  Py_tp_basicsize: strict(96, "type", "size"),
  Py_tp_extra_basicsize: strict(97, "type", "size"),
  Py_tp_itemsize: strict(98, "type", "size"),
  Py_tp_flags: strict(99, "type", "flags"),
  Py_tp_metaclass: strict(107, "type", "object"),
  Py_tp_module: strict(108, "type", "object"),
  Py_tp_base: field(48, "object"),
  Py_tp_bases: field(49, "object"),
  Py_tp_doc: field(56, "string", "", { nulls: "allow", repeats: "refuse" }),
  Py_tp_methods: field(64, "methods", "", { mustBeStatic: true }),
  Py_tp_members: field(72, "members", "", { mustBeStatic: true, nulls: "refuse", repeats: "refuse" }),
  Py_tp_getset: field(73, "getset", "", { mustBeStatic: true }),
  Py_tp_token: field(83, "token", "", { since: "3.14", nulls: "allow" }),

  Py_tp_alloc: field(47, "allocfunc"),
  Py_tp_dealloc: field(52, "destructor"),
  Py_tp_free: field(74, "freefunc"),
  Py_tp_del: field(53, "destructor"),
  Py_tp_traverse: field(71, "traverseproc"),
  Py_tp_clear: field(51, "inquiry"),
  Py_tp_is_gc: field(61, "inquiry"),
  Py_tp_getattr: field(57, "getattrfunc"),
  Py_tp_setattr: field(68, "setattrfunc"),
  Py_tp_vectorcall: field(82, "vectorcallfunc", "", { since: "3.14" }),
  Py_tp_repr: field(66, "unaryfunc", "repr"),
  Py_tp_hash: field(59, "hashfunc", "hash"),
  Py_tp_call: field(50, "callfunc", "call"),
  Py_tp_str: field(70, "unaryfunc", "str"),
  Py_tp_getattro: field(58, "getattrofunc", "getattribute getattr"),
  Py_tp_setattro: field(69, "setattrofunc", "setattr delattr"),
  Py_tp_richcompare: field(67, "richcmpfunc", "lt le eq ne gt ge"),
  Py_tp_iter: field(62, "unaryfunc", "iter"),
  Py_tp_iternext: field(63, "iternextfunc", "next"),
  Py_tp_descr_get: field(54, "descrgetfunc", "get"),
  Py_tp_descr_set: field(55, "descrsetfunc", "set delete"),
  Py_tp_init: field(60, "initproc", "init"),
  Py_tp_new: field(65, "newfunc", "new"),
  Py_tp_finalize: field(80, "destructor", "del", { since: "3.5" }),

  Py_bf_getbuffer: field(88, "getbufferproc", "buffer", { alias: 1, since: "3.11" }),
  Py_bf_releasebuffer: field(89, "releasebufferproc", "release_buffer", { alias: 2, since: "3.11" }),

  Py_am_await: field(77, "unaryfunc", "await", { since: "3.5" }),
  Py_am_aiter: field(78, "unaryfunc", "aiter", { since: "3.5" }),
  Py_am_anext: field(79, "unaryfunc", "anext", { since: "3.5" }),
  Py_am_send: field(81, "sendfunc", "", { since: "3.10" }),

  Py_nb_add: binary(7, "add", "+"),
  Py_nb_subtract: binary(36, "sub", "-"),
  Py_nb_multiply: binary(29, "mul", "*"),
  Py_nb_remainder: binary(34, "mod", "%"),
  Py_nb_divmod: binary(10, "divmod", "divmod()"),
  Py_nb_power: field(33, "ternaryfunc", "pow rpow", { operator: "** or pow()" }),
  Py_nb_negative: field(30, "unaryfunc", "neg"),
  Py_nb_positive: field(32, "unaryfunc", "pos"),
  Py_nb_absolute: field(6, "unaryfunc", "abs"),
  Py_nb_bool: field(9, "inquiry", "bool"),
  Py_nb_invert: field(27, "unaryfunc", "invert"),
  Py_nb_lshift: binary(28, "lshift", "<<"),
  Py_nb_rshift: binary(35, "rshift", ">>"),
  Py_nb_and: binary(8, "and", "&"),
  Py_nb_xor: binary(38, "xor", "^"),
  Py_nb_or: binary(31, "or", "|"),
  Py_nb_int: field(26, "unaryfunc", "int"),
  Py_nb_float: field(11, "unaryfunc", "float"),
  Py_nb_inplace_add: binary(14, "iadd", "+="),
  Py_nb_inplace_subtract: binary(23, "isub", "-="),
  Py_nb_inplace_multiply: binary(18, "imul", "*="),
  Py_nb_inplace_remainder: binary(21, "imod", "%="),
  Py_nb_inplace_power: field(20, "ternaryfunc", "ipow", { operator: "**=" }),
  Py_nb_inplace_lshift: binary(17, "ilshift", "<<="),
  Py_nb_inplace_rshift: binary(22, "irshift", ">>="),
  Py_nb_inplace_and: binary(15, "iand", "&="),
  Py_nb_inplace_xor: binary(25, "ixor", "^="),
  Py_nb_inplace_or: binary(19, "ior", "|="),
  Py_nb_floor_divide: binary(12, "floordiv", "//"),
  Py_nb_true_divide: binary(37, "truediv", "/"),
  Py_nb_inplace_floor_divide: binary(16, "ifloordiv", "//="),
  Py_nb_inplace_true_divide: binary(24, "itruediv", "/="),
  Py_nb_index: field(13, "unaryfunc", "index"),
  Py_nb_matrix_multiply: binary(75, "matmul", "@", "3.5"),
  Py_nb_inplace_matrix_multiply: binary(76, "imatmul", "@=", "3.5"),

  Py_mp_length: field(91, "lenfunc", "len", { alias: 4 }),
  Py_mp_subscript: field(5, "binaryfunc", "getitem"),
  Py_mp_ass_subscript: field(90, "objobjargproc", "setitem delitem", { alias: 3 }),

  Py_sq_length: field(45, "lenfunc", "len"),
  Py_sq_concat: field(40, "binaryfunc", "add"),
  Py_sq_repeat: field(46, "repeatfunc", "mul rmul"),
  Py_sq_item: field(44, "ssizeargfunc", "getitem"),
  Py_sq_ass_item: field(39, "ssizeobjargproc", "setitem delitem"),
  Py_sq_contains: field(41, "objobjproc", "contains"),
  Py_sq_inplace_concat: field(42, "binaryfunc", "iadd"),
  Py_sq_inplace_repeat: field(43, "repeatfunc", "imul"),
};

export const INVALID_SLOT_ID = 0xffff;

export type UnionMember = "sl_ptr" | "sl_func" | "sl_size" | "sl_uint64";

/** Which member of `PySlot`'s union holds each type of data. */
export const DATA_MEMBERS: Record<DataType, UnionMember> = {
  none: "sl_ptr",
  string: "sl_ptr",
  object: "sl_ptr",
  token: "sl_ptr",
  abi: "sl_ptr",
  methods: "sl_ptr",
  members: "sl_ptr",
  getset: "sl_ptr",
  slots: "sl_ptr",
  typeSlots: "sl_ptr",
  moduleSlots: "sl_ptr",
  size: "sl_size",
  flags: "sl_uint64",
  choice: "sl_uint64",
};

export function unionMemberOf(value: Value): UnionMember {
  return DATA_MEMBERS[value as DataType] ?? "sl_func";
}
