// The source files that follow from the slot table and from what CPython's headers define.
import { exceptionTypes } from "../../runtime/core/objects/exception.ts";
import { type DataType, INVALID_SLOT_ID, type SlotDefinition, SLOTS } from "../../runtime/facts/slots/table.ts";
import { data, NOTICE } from "./data.ts";
import { exportTable } from "./export_table.ts";
import { symbols } from "./symbols.ts";

const DATA_TYPES: Record<DataType, string> = {
  none: "null",
  string: "string",
  size: "number",
  flags: "number | bigint",
  choice: "number",
  object: "C.PyObject",
  token: "object",
  abi: "C.PyABIInfo",
  methods: "readonly C.PyMethodDef[]",
  members: "readonly C.PyMemberDef[]",
  getset: "readonly C.PyGetSetDef[]",
  slots: "C.NestedSlots",
  typeSlots: "C.NestedTypeSlots",
  moduleSlots: "C.NestedModuleSlots",
};

function slotIds(): string {
  const rows = Object.entries<SlotDefinition>(SLOTS).sort(([, a], [, b]) => a.id - b.id);
  const typeOf = ({ value }: SlotDefinition): string => DATA_TYPES[value as DataType] ?? `C.${value}`;
  const summary = ({ owner, value, methods }: SlotDefinition): string =>
    `A ${owner === "both" ? "type or module" : owner} slot: ${value}${
      methods ? `, shown as \`${methods.join("`, `")}\`` : ""
    }.`;
  return [
    NOTICE,
    'import type * as C from "../structs.ts";\n',
    "/** The type of each slot's value, by ID. */\nexport type SlotValues = {",
    ...rows.map(([, slot]) => `  ${slot.id}: ${typeOf(slot)};`),
    "};\n",
    ...rows.map(([name, slot]) =>
      `/** ${summary(slot)} */\nexport const ${name} = ${slot.id} as C.SlotId<${slot.id}>;`
    ),
    `/** An ID that no interpreter knows. */\nexport const Py_slot_invalid: number = ${INVALID_SLOT_ID};`,
  ].join("\n");
}

/** What the recorded headers' list leaves out. */
const MORE_CONSTANTS = {
  Py_LT: 0,
  Py_LE: 1,
  Py_EQ: 2,
  Py_NE: 3,
  Py_GT: 4,
  Py_GE: 5,
  PYGEN_RETURN: 0,
  PYGEN_ERROR: -1,
  PYGEN_NEXT: 1,
  PyBUF_SIMPLE: 0,
  PyBUF_WRITABLE: 1,
  PyBUF_FORMAT: 4,
  PyBUF_ND: 8,
  PyBUF_STRIDES: 0x18,
  PyBUF_C_CONTIGUOUS: 0x38,
  PyBUF_F_CONTIGUOUS: 0x58,
  PyBUF_ANY_CONTIGUOUS: 0x98,
  PyBUF_INDIRECT: 0x118,
  PyBUF_CONTIG: 9,
  PyBUF_CONTIG_RO: 8,
  PyBUF_STRIDED: 0x19,
  PyBUF_STRIDED_RO: 0x18,
  PyBUF_RECORDS: 0x1d,
  PyBUF_RECORDS_RO: 0x1c,
  PyBUF_FULL: 0x11d,
  PyBUF_FULL_RO: 0x11c,
  PyBUF_READ: 0x100,
  PyBUF_WRITE: 0x200,
  Py_CONSTANT_NONE: 0,
  Py_CONSTANT_FALSE: 1,
  Py_CONSTANT_TRUE: 2,
  Py_CONSTANT_ELLIPSIS: 3,
  Py_CONSTANT_NOT_IMPLEMENTED: 4,
  Py_CONSTANT_ZERO: 5,
  Py_CONSTANT_ONE: 6,
  Py_CONSTANT_EMPTY_STR: 7,
  Py_CONSTANT_EMPTY_BYTES: 8,
  Py_CONSTANT_EMPTY_TUPLE: 9,
  PyUnicode_1BYTE_KIND: 1,
  PyUnicode_2BYTE_KIND: 2,
  PyUnicode_4BYTE_KIND: 4,
  Py_PRINT_RAW: 1,
  PYTHON_API_VERSION: 1013,
  PYTHON_ABI_VERSION: 3,
  PySlot_HAS_FALLBACK: 8,
  PY_RELATIVE_OFFSET: 8,
  Py_tp_inherit_itemsize: 697,
};

const CONSTANT_KINDS: [RegExp, string][] = [
  [/^PySlot_HAS_FALLBACK$/, "A slot flag of `pep-820-draft` only."],
  [/^PY_RELATIVE_OFFSET$|^Py_tp_inherit/, "A name of `pep-697-draft` only."],
  [/^METH_/, "A flag for `ml_flags`."],
  [/^PyABIInfo_/, "A flag for `PyABIInfo.flags`."],
  [/^PySlot_/, "A flag for `sl_flags`."],
  [/^Py_MOD_GIL/, "A value for `Py_mod_gil`."],
  [/^Py_MOD_/, "A value for `Py_mod_multiple_interpreters`."],
  [/^Py_TPFLAGS_/, "A flag for `Py_tp_flags`."],
  [/^Py_T_/, "A member's type."],
  [/^T_/, "A member's type, as structmember.h names it."],
  [/^Py_CONSTANT_/, "An argument for `Py_GetConstant`."],
  [/BYTE_KIND$/, "A result of `PyUnicode_KIND`."],
  [/^Py_PRINT_RAW$/, "A flag for `PyObject_Print`."],
  [/^PYTHON_/, "A version for `PyModule_Create2`."],
  [/^PyBUF_/, "A flag for buffer requests."],
  [/^PYGEN_/, "A result of `am_send`."],
  [/^Py_(LT|LE|EQ|NE|GT|GE)$/, "A comparison."],
  [/./, "A flag for `PyMemberDef.flags`."],
];

/** structmember.h has each member type without its prefix, and a few names of its own. */
function structMemberNames(recorded: Record<string, number>): Record<string, number> {
  const types = Object.entries(recorded).filter(([name]) => name.startsWith("Py_T_"));
  return {
    ...Object.fromEntries(types.map(([name, code]) => [name.slice("Py_".length), code])),
    T_OBJECT: 6,
    T_NONE: 20,
    READONLY: 1,
    PY_AUDIT_READ: 2,
    READ_RESTRICTED: 2,
    PY_WRITE_RESTRICTED: 4,
    RESTRICTED: 6,
  };
}

function constants(): string {
  const { Py_TP_USE_SPEC: _pointer, Py_slot_invalid: _id, ...recorded } =
    data<Record<string, Record<string, number>>>("constants")["3.15"];
  const lines = Object.entries({ ...recorded, ...MORE_CONSTANTS, ...structMemberNames(recorded) }).filter(([name]) =>
    !(name in SLOTS)
  ).map((
    [name, value],
  ) =>
    `/** ${CONSTANT_KINDS.find(([pattern]) => pattern.test(name))![1]} */\nexport const ${name}: number = ${value};`
  );
  const useSpec =
    "/** As the value of `Py_tp_token`, makes the spec itself the token. */\nexport const Py_TP_USE_SPEC: null = null;";
  return [`${NOTICE}\n`, ...lines, useSpec].join("\n");
}

const TYPES = {
  BaseObject: "object",
  Type: "type",
  Long: "int",
  Bool: "bool",
  Float: "float",
  Unicode: "str",
  Bytes: "bytes",
  Tuple: "tuple",
  List: "list",
  Dict: "dict",
  FrozenDict: "frozenDict",
  Set: "set",
  FrozenSet: "frozenSet",
  ByteArray: "byteArray",
  Method: "boundMethod",
  Ellipsis: "ellipsis",
  Module: "module",
  Property: "property",
  MemoryView: "memoryView",
  Slice: "slice",
  Capsule: "capsule",
  CFunction: "function",
  StaticMethod: "staticMethod",
  ClassMethod: "classMethod",
};

function builtinObjects(): string {
  const declare = (name: string, type: string, python: string, value: string): string =>
    `/** \`${python}\`. Immortal. */\nexport const ${name}: ${type} = ${value};`;
  const pythonName = (name: string): string =>
    ({ boundMethod: "method", capsule: "PyCapsule", function: "builtin_function_or_method" })[name] ??
      name.toLowerCase();
  return [
    NOTICE,
    'import * as types from "../core/objects/builtin_types.ts";',
    'import { exceptionTypes } from "../core/objects/exception.ts";',
    'import * as values from "../core/objects/values.ts";',
    'import type { PyObject, PyTypeObject } from "../facts/structs.ts";\n',
    ...["None", "NotImplemented", "Ellipsis", "True", "False"].map((name) =>
      declare(`Py_${name}`, "PyObject", name, `values.${name}`)
    ),
    ...Object.entries(TYPES).map(([name, own]) =>
      declare(`Py${name}_Type`, "PyTypeObject", pythonName(own), `types.${own}Type`)
    ),
    declare("Py_GenericAliasType", "PyTypeObject", "types.GenericAlias", "types.genericAliasType"),
    ...Object.keys(exceptionTypes).map((name) =>
      declare(`PyExc_${name}`, "PyTypeObject", name, `exceptionTypes.${name}`)
    ),
  ].join("\n");
}

export function generatedSources(): Record<string, string> {
  return {
    "runtime/facts/slots/ids.ts": slotIds(),
    "runtime/capi/constants.ts": constants(),
    "runtime/capi/builtin_objects.ts": builtinObjects(),
    "runtime/facts/profiles/symbols.ts": symbols(),
    "runtime/facts/profiles/export_table.ts": exportTable(),
  };
}
