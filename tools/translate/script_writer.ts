// Writes a real library's functions, tables and slot arrays as a fake extension's declarations, each before its use.
import { slotWithId, valueIn } from "../../importer/binary/handover.ts";
import type { BinaryOutline } from "../../importer/outline/from_binary.ts";
import type { TypeOutline } from "../../importer/outline/outline.ts";
import * as capi from "../../runtime/capi/mod.ts";
import { SlotFlag } from "../../runtime/facts/flags.ts";
import { headerNames } from "../../runtime/facts/profiles/build_target.ts";
import { type Slot } from "../../runtime/facts/slots/known.ts";
import { DATA_MEMBERS, SLOTS } from "../../runtime/facts/slots/table.ts";
import type { PyABIInfo, PyGetSetDef, PyMemberDef, PyMethodDef } from "../../runtime/facts/structs.ts";
import { choiceText, flagsText, type Spell } from "./constants.ts";
import { bodyFor, HELPERS } from "./script_bodies.ts";
import { Identifiers, lastPart, mention, scriptString } from "./text.ts";

const RESERVED = `py module self type args kwargs name value visit arg spec text items bases exports require
  addTypes needed ${
  Object.keys(HELPERS).join(" ")
} arguments await break case catch class const continue debugger default
  delete do else enum eval export extends false finally for function if implements import in instanceof interface let
  new null package private protected public return static super switch this throw true try typeof undefined var void
  while with yield NaN Infinity globalThis Object Promise Deno`;

const FUNCTION_TYPES: Readonly<Record<string, string>> = {
  method: "py.unaryfunc",
  getter: "py.unaryfunc",
  setter: "py.inquiry",
};

/** On one line where that fits. */
export function objectText(fields: Readonly<Record<string, string | false | null | undefined>>, indent = ""): string {
  const parts = Object.entries(fields).flatMap(([field, text]) => text ? [`${field}: ${text}`] : []);
  const line = `{ ${parts.join(", ")} }`;
  return indent && line.length < 116 ? line : `{\n${parts.map((part) => `${indent}  ${part},\n`).join("")}${indent}}`;
}

export class ScriptWriter {
  readonly declarations: string[] = [];
  /** The constants that the library's build target may lack, or give another value. */
  readonly ownConstants = new Map<string, number>();
  /** The type whose definition is being written. */
  type: TypeOutline | null = null;
  readonly #identifiers = new Identifiers(RESERVED);
  readonly #declared = new Map<unknown, Map<string, string>>();

  /** `target` is the build target, among the recorded ones, that has the fewest of the names which it may use. */
  constructor(readonly outline: BinaryOutline, readonly target: string) {
    for (const symbol of outline.hooks.keys()) this.#identifiers.take(symbol);
  }

  readonly spell: Spell = (name, value) => {
    if (headerNames.cell(name, this.target) === "y" || /^T_/.test(name)) return `py.${name}`;
    this.ownConstants.set(name, value);
    return name;
  };

  /** Declares a thing once, under its own name if it has one. `write` gives the declaration, for a name. */
  declare(value: object, kind: string, wanted: string, write: (name: string) => string): string {
    const { key, name } = this.outline.identify(value);
    const known = this.#declared.get(key) ?? new Map<string, string>();
    if (known.has(kind)) return known.get(kind)!;
    const prefix = this.type ? `${lastPart(this.type.name)}_` : "";
    const identifier = this.#identifiers.take(
      (name ?? prefix + wanted).replace(/^(?=Py(Init|ModExport)|Py_|METH_)/, "own_"),
    );
    this.#declared.set(key, known.set(kind, identifier));
    this.declarations.push(write(identifier));
    return identifier;
  }

  identifier(wanted: string): string {
    return this.#identifiers.take(wanted);
  }

  /** Whether the build can name one of CPython's functions or types, and slotlab has it. */
  canUse(symbol: string): boolean {
    return Object.hasOwn(capi, symbol) &&
      (headerNames.cell(symbol, this.target) === "y" || this.target.startsWith("abi3"));
  }

  /** `last` stands in for the placeholder's own statements. */
  function(code: unknown, kind: string, field: string, wanted = field.replace(/^[a-z]+_/, ""), last?: string): string {
    if (!code) return "null";
    const { name: symbol, isImported } = this.outline.identify(code);
    if (isImported && this.canUse(symbol!)) {
      // Where C needs no cast, TypeScript may.
      const fits = /^Py(Type_Generic(New|Alloc)|Object_(Generic\w+|GC_Del|Free|SelfIter|HashNotImplemented))$/;
      return `py.${symbol}${fits.test(symbol!) && kind !== "method" ? "" : " as never"}`;
    }
    const role = /^tp_(dealloc|traverse|clear|free)$/.test(field) ? `${field} ${this.type?.name}` : field;
    return this.declare(code, last ? field : `${kind} ${role}`, wanted, (name) => {
      const { parameters, statements } = last
        ? { parameters: "module", statements: [last] }
        : bodyFor(name, kind, field, this.type);
      const mark = `// Placeholder${isImported ? `, for ${mention(symbol!)} of another library` : ""}.`;
      const lines = [mark, ...statements].map((line) => `  ${line}\n`).join("");
      return `const ${name}: ${FUNCTION_TYPES[kind] ?? `py.${kind}`} = (${parameters}) => {\n${lines}};`;
    });
  }

  #array<Row>(rows: readonly Row[], type: string, wanted: string, write: (row: Row) => string | null): string {
    return this.declare(rows, type, wanted, (name) => {
      const lines = rows.map(write).filter(Boolean).map((row) => `  ${row},\n`).join("");
      return `const ${name}: py.${type}[] = [${lines && "\n"}${lines}];`;
    });
  }

  #table(kind: "methods" | "members" | "getset", rows: unknown): string {
    const text = (value?: string | null): string | false => typeof value === "string" && scriptString(value);
    if (kind === "methods") {
      return this.#array(rows as PyMethodDef[], "PyMethodDef", kind, (row) =>
        objectText({
          ml_name: text(row.ml_name),
          ml_meth: this.function(row.ml_meth, "method", "method", row.ml_name!),
          ml_flags: flagsText("method", row.ml_flags!, this.spell),
          ml_doc: text(row.ml_doc),
        }, "  "));
    }
    if (kind === "members") {
      return this.#array(rows as PyMemberDef[], "PyMemberDef", kind, (row) =>
        objectText({
          name: text(row.name),
          type: choiceText("member", row.type!, this.spell),
          offset: String(row.offset),
          flags: Boolean(row.flags) && flagsText("member", row.flags!, this.spell),
          doc: text(row.doc),
        }, "  "));
    }
    return this.#array(rows as PyGetSetDef[], "PyGetSetDef", kind, (row) =>
      objectText({
        name: text(row.name),
        get: row.get && this.function(row.get, "getter", "getter", `get_${row.name}`),
        set: row.set && this.function(row.set, "setter", "setter", `set_${row.name}`),
        doc: text(row.doc),
        closure: typeof row.closure === "number" && String(row.closure),
      }, "  "));
  }

  abiInfo(info: PyABIInfo | null): string {
    const version = (value = 0): string => `0x${value.toString(16).padStart(8, "0")}`;
    return !info ? "null" : this.declare(info, "abi", "abi", (name) =>
      `const ${name}: py.PyABIInfo = ${
        objectText({
          abiinfo_major_version: String(info.abiinfo_major_version),
          abiinfo_minor_version: String(info.abiinfo_minor_version),
          flags: flagsText("abi", info.flags!, this.spell),
          build_version: version(info.build_version),
          abi_version: version(info.abi_version),
        })
      };`);
  }

  /** The value of a slot, or of the field that stands for it. */
  value({ field, value: kind, owner }: Pick<Slot, "field" | "value" | "owner">, value: unknown): string {
    if (value === null || value === undefined) return "null";
    switch (kind) {
      case "string":
        return scriptString(value as string);
      case "size":
        return String(value);
      case "flags":
        return flagsText("type", value as number, this.spell);
      case "choice":
        return choiceText(field, value as number, this.spell);
      case "abi":
        return this.abiInfo(value as PyABIInfo);
      case "token":
        return this.#declared.get(this.outline.identify(value).key)?.get("def") ??
          this.declare(value, "token", "token", (name) => `const ${name} = {};`);
      case "methods":
      case "members":
      case "getset":
        return this.#table(kind, value);
      case "slots":
      case "typeSlots":
      case "moduleSlots":
        return this.slots(value as object[], owner === "module" || !this.type ? "module" : "type", kind !== "slots");
    }
    if (kind in DATA_MEMBERS) return "null";
    const addsTypes = field === "mod_exec" && this.outline.types.length > 0 && value === this.firstExec;
    return this.function(value, kind, field, undefined, addsTypes ? "return addTypes(module);" : undefined);
  }

  /** The exec function that is to add the types. */
  firstExec: unknown = null;

  #id(slot: Slot | undefined, id: number): string {
    if (!slot) return String(id);
    // A build for 3.14 or an older Stable ABI gives these slots their first IDs.
    const isUsual = !slot.alias || id === (/^(cp315|abi3t)/.test(this.target) ? slot.id : slot.alias);
    return isUsual ? this.spell(slot.name, id) : `${id} /* ${slot.name} */`;
  }

  #slot(row: Record<string, number>, owner: "module" | "type", isLegacy: boolean): string | null {
    const id = row.sl_id ?? row.slot;
    if (!id) return isLegacy ? "{ slot: 0 }" : "py.PySlot_END";
    const slot = slotWithId(owner, id);
    // Objects are given when the type is made.
    if (slot?.value === "object" || slot && this.type?.unread.includes(slot.field)) return null;
    const [name, value] = [this.#id(slot, id), slot ? this.value(slot, valueIn(row)) : "null"];
    if (isLegacy) return objectText({ slot: name, [owner === "type" ? "pfunc" : "value"]: value }, "  ");
    const member = Object.keys(row).find((key) => !/^sl_(id|flags|reserved)$/.test(key))!;
    const { STATIC, INTPTR } = SlotFlag;
    const macro = row.sl_reserved ? undefined : {
      [`sl_ptr ${STATIC}`]: "STATIC_DATA",
      [`sl_ptr ${INTPTR}`]: "DATA",
      [`sl_ptr ${INTPTR | STATIC}`]: "PTR_STATIC",
      "sl_func 0": "FUNC",
      "sl_size 0": "SIZE",
      "sl_uint64 0": "UINT64",
    }[`${member} ${row.sl_flags}`];
    if (macro && name.startsWith("py.")) return `py.PySlot_${macro}(${name}, ${value})`;
    const reserved = Boolean(row.sl_reserved) && String(row.sl_reserved);
    const flags = flagsText("slot", row.sl_flags, this.spell);
    return objectText({ sl_id: name, sl_flags: flags, sl_reserved: reserved, [member]: value }, "  ");
  }

  slots(rows: readonly object[], owner: "module" | "type", isLegacy: boolean): string {
    const type = !isLegacy ? "PySlot" : owner === "type" ? "PyType_Slot" : "PyModuleDef_Slot";
    return this.#array(rows, type, "slots", (row) => this.#slot(row as Record<string, number>, owner, isLegacy));
  }

  /** A field of a def or of a static type. */
  field(slot: string, value: unknown): string {
    const { value: kind = "size", owner = "type" } = SLOTS[`Py_${slot}` as keyof typeof SLOTS] ?? {};
    return this.value({ field: slot, value: kind, owner }, value);
  }
}
