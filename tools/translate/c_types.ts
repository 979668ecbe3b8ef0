// A type's definition of any style as a `PySlot` array in C, and the code that makes the types.
import { isOwn, type TypeOutline, type TypeReference } from "../../importer/outline/outline.ts";
import * as capi from "../../runtime/capi/mod.ts";
import { TypeFlag } from "../../runtime/facts/flags.ts";
import { SLOTS } from "../../runtime/facts/slots/table.ts";
import { type CWriter, UNUSED } from "./c_writer.ts";
import { flagsText } from "./constants.ts";
import { cString, lastPart } from "./text.ts";
import { membersOf, OFFSET_MEMBERS, slotsOf } from "./type_slots.ts";

/** These say nothing any more, or are the interpreter's to set. */
const DROPPED_FLAGS = capi.Py_TPFLAGS_HAVE_FINALIZE | capi.Py_TPFLAGS_HAVE_VERSION_TAG | TypeFlag.HEAPTYPE;

/** Only a heap type's base must allow it. */
function needsBaseFlag(type: TypeOutline, all: readonly TypeOutline[]): boolean {
  return type.style === "static" && !(Number(slotsOf(type).get("tp_flags")) & TypeFlag.BASETYPE) &&
    all.some(({ bases }) => bases?.includes(type));
}

/** A static type says outright, as a heap type, what it had without asking. */
function heapSlotsOf(type: TypeOutline, all: readonly TypeOutline[]): Map<string, unknown> {
  const slots = slotsOf(type);
  let flags = Number(slots.get("tp_flags") ?? 0) & ~DROPPED_FLAGS;
  if (type.style === "static") {
    flags |= TypeFlag.IMMUTABLETYPE | (needsBaseFlag(type, all) ? TypeFlag.BASETYPE : 0);
    const hasNoNew = !slots.has("tp_new") && !type.unread.includes("tp_new");
    if (hasNoNew && type.bases?.length === 0) flags |= TypeFlag.DISALLOW_INSTANTIATION;
    if (!type.name.includes(".")) slots.set("tp_name", `builtins.${type.name}`);
    if (Object.keys(OFFSET_MEMBERS).some((field) => slots.has(field))) slots.set("tp_members", membersOf(slots));
  }
  return slots.set("tp_flags", flags);
}

const LEADING = ["name", "basicsize", "extra_basicsize", "itemsize", "flags", "doc"].map((field) => `tp_${field}`);

function rowFor(writer: CWriter, field: string, value: unknown): string[] {
  const name = `Py_${field}`;
  const kind = SLOTS[name as keyof typeof SLOTS]?.value;
  const row = (macro: string, text: string): string[] => [`PySlot_${macro}(${name}, ${text})`];
  switch (kind) {
    case undefined:
      return [];
    case "string":
      return [writer.textRow(name, value as string)];
    case "size":
      return row("SIZE", field === "tp_basicsize" ? writer.fromBase(Number(value)) : String(value));
    case "flags":
      return row("UINT64", value ? flagsText("type", Number(value)) : "Py_TPFLAGS_DEFAULT");
    case "token":
      return row(
        "STATIC_DATA",
        writer.address(value!, value === writer.type!.struct ? "PyType_Spec" : "char", "token"),
      );
    case "methods":
    case "members":
    case "getset":
      return row("STATIC_DATA", writer.table(kind, value!));
  }
  return row("FUNC", writer.function(value, kind, field.replace(/^[a-z]+_/, "")));
}

/** Declares a type's array, and gives its name. */
export function writeTypeSlots(writer: CWriter, type: TypeOutline, isMade: boolean): string {
  writer.type = type;
  const slots = heapSlotsOf(type, writer.outline.types);
  const rows = [...new Set([...LEADING, ...slots.keys()])].filter((field) => slots.has(field))
    .flatMap((field) => rowFor(writer, field, slots.get(field)));
  // With its old self as its token, code that has an instance can find the type.
  const original = type.style === "static" && writer.original(type.struct);
  if (original) rows.push(`PySlot_STATIC_DATA(Py_tp_token, &${original})`);
  const name = writer.slots(`${lastPart(type.name)}_slots`, rows, !isMade);
  writer.type = null;
  return name;
}

/** The function that adds to a type's array what only exists at run time. */
export function makerOf(name: string, hasMetaclass: boolean, isUsed: boolean): string {
  return `static${isUsed ? "" : UNUSED} PyObject *
${name}(PyObject *module, PySlot *slots, void *bases${hasMetaclass ? ", void *metaclass" : ""})
{
    PySlot all[] = {
        PySlot_STATIC_DATA(Py_slot_subslots, slots),
        PySlot_DATA(Py_tp_module, module),
        PySlot_DATA(Py_tp_bases, bases ? bases : &PyBaseObject_Type),${
    hasMetaclass ? "\n        PySlot_DATA(Py_tp_metaclass, metaclass ? metaclass : &PyType_Type)," : ""
  }
        PySlot_END,
    };
    return PyType_FromSlots(all);
}`;
}

export interface Making {
  /** The variables that own a reference. */
  readonly variables: string[];
  readonly statements: string[];
}

/**
 * `arrays` has the name of the slots of each type that is to be made. With `copiesDicts`, each gets the attributes that
 * the original's code has given its static type.
 */
export function making(
  writer: CWriter,
  arrays: ReadonlyMap<TypeOutline, string>,
  maker: string,
  copiesDicts: boolean,
): Making {
  const { types } = writer.outline;
  const names = new Map<TypeOutline, string>();
  const made: Making = { variables: [], statements: [] };
  const assign = (wanted: string, call: string): string => {
    const name = writer.identifier(wanted);
    made.variables.push(name);
    made.statements.push(`${name} = ${call};`, `if (!${name}) goto done;`);
    return name;
  };
  const refer = (type: TypeReference | null): string =>
    !type
      ? "NULL"
      : isOwn(type)
      ? names.get(type) ?? "NULL"
      : `${type.symbol.startsWith("PyExc_") ? "" : "&"}${type.symbol}`;
  for (const [type, slots] of arrays) {
    const [short, bases] = [lastPart(type.name), (type.bases ?? []).map(refer)];
    const given = bases.length > 1
      ? assign(`${short}_bases`, `PyTuple_Pack(${bases.length}, ${bases.join(", ")})`)
      : bases[0];
    const metaclass = types.some((each) => each.metaclass) ? `, ${refer(type.metaclass)}` : "";
    names.set(type, assign(short, `${maker}(module, ${slots}, ${given ?? "NULL"}${metaclass})`));
    const source = copiesDicts && writer.original(type.struct);
    if (source) {
      const heap = `(PyTypeObject *)${names.get(type)}`;
      made.statements.push(
        `if (${source}.tp_dict && PyDict_Merge((${heap})->tp_dict, ${source}.tp_dict, 0) < 0) goto done;`,
        `PyType_Modified(${heap});`,
      );
    }
    for (const name of type.wasSeenMade ? type.addedAs : [short]) {
      made.statements.push(
        `if (PyModule_AddObjectRef(module, ${cString(name, " ")}, ${names.get(type)}) < 0) goto done;`,
      );
    }
  }
  for (const [type, name] of names) {
    if (!needsBaseFlag(type, types)) continue;
    made.statements.push(
      "/* It had subtypes in C, but Python code could not derive from it. */",
      `((PyTypeObject *)${name})->tp_flags &= ~Py_TPFLAGS_BASETYPE;`,
    );
  }
  return made;
}
