// A lifted extension's types, and the function that adds them to its module.
import { isOwn, type TypeOutline, type TypeReference } from "../../importer/outline/outline.ts";
import { mapValues } from "../../runtime/facts/profiles/derive.ts";
import type { PyType_Spec } from "../../runtime/facts/structs.ts";
import { objectText, type ScriptWriter } from "./script_writer.ts";
import { lastPart, scriptString } from "./text.ts";

export class ScriptTypes {
  /** The types whose bases or metaclass could not be written as they are. */
  readonly baseless: TypeOutline[] = [];
  /** The expression for each type that has been written. */
  readonly #names = new Map<TypeOutline, string>();
  readonly #doubtful = new Set<TypeReference>();
  readonly #attributes = new Set<string>();
  readonly #statements: string[] = [];

  constructor(readonly writer: ScriptWriter) {
    for (const type of writer.outline.types) {
      writer.type = type;
      this.#add(type);
    }
    writer.type = null;
    if (!this.#names.size) return;
    const lines = [...this.#statements, "return 0;"].map((line) => `  ${line}\n`).join("");
    writer.declarations.push(`function addTypes(module: py.PyObject): number {\n${lines}}`);
  }

  /** The module is what keeps each type alive, so none may take another's place in it. */
  readonly #attribute = (wanted: string): string => {
    let name = wanted;
    while (this.#attributes.has(name) || /^__\w+[^_]__$/.test(name)) name += "_";
    return this.#attributes.add(name), name;
  };

  #reference(type: TypeReference, from: TypeOutline): string | null {
    if (!isOwn(type)) return this.writer.canUse(type.symbol) ? `py.${type.symbol}` : null;
    return from.style === "static" && type.style !== "static" ? null : this.#names.get(type) ?? null;
  }

  #add(type: TypeOutline): void {
    const related = [...type.bases ?? [], ...type.metaclass ? [type.metaclass] : []];
    const bases = (type.bases ?? []).flatMap((base) => this.#reference(base, type) ?? []);
    const metaclass = type.metaclass && !this.#doubtful.has(type.metaclass)
      ? this.#reference(type.metaclass, type)
      : null;
    const isWhole = type.bases !== null && bases.length + Number(Boolean(metaclass)) === related.length;
    if (!isWhole) this.baseless.push(type);
    const isSure = isWhole && type.wasSeenMade && !type.unread.length &&
      !related.some((each) => this.#doubtful.has(each));
    if (!isSure) this.#doubtful.add(type);
    const [first, ...more] = (type.addedAs.length ? type.addedAs : [lastPart(type.name)]).map(this.#attribute);
    const adding = (name: string, made: string): string =>
      `if (!addType(module, ${scriptString(name)}, ${isSure ? made : `orNone(${made})`})) return -1;`;
    const again = (name: string): string => `py.Py_BuildValue("O", ${name})`;
    if (type.style === "static") {
      const name = this.#static(type, bases[0], metaclass);
      this.#statements.push(adding(first, `py.PyType_Ready(${name}) < 0 ? null : ${again(name)}`));
      this.#names.set(type, name);
    } else {
      const name = this.writer.identifier(lastPart(type.name));
      const tuple = bases.length > 1 && this.writer.identifier(`${name}_bases`);
      if (tuple) this.#statements.push(`const ${tuple} = py.PyTuple_Pack(${bases.length}, ${bases.join(", ")});`);
      const made = this.#heap(type, tuple || bases[0], metaclass);
      this.#statements.push(`const ${name} = ${isSure ? made : `orNone(${made})`};`);
      if (tuple) this.#statements.push(`py.Py_XDECREF(${tuple});`);
      this.#statements.push(`if (!${name} || !addType(module, ${scriptString(first)}, ${name})) return -1;`);
      this.#names.set(type, name);
    }
    if (isSure) { for (const name of more) this.#statements.push(adding(name, again(this.#names.get(type)!))); }
  }

  #static(type: TypeOutline, base: string | undefined, metaclass: string | null): string {
    const { writer } = this;
    const fields = (struct: object): Record<string, string> =>
      mapValues(
        struct as Record<string, unknown>,
        (value, field) =>
          field.startsWith("tp_as_") ? objectText(fields(value as object), "  ") : writer.field(field, value),
      );
    return writer.declare(type.struct, "static", "Type", (name) => {
      const tp_base = base?.startsWith("py.PyExc_") ? `${base} as py.PyTypeObject` : base;
      const ob_base = metaclass && `py.PyVarObject_HEAD_INIT(${metaclass}, 0)`;
      return `const ${name} = py.PyTypeObject(${objectText({ ob_base, ...fields(type.struct), tp_base })});`;
    });
  }

  /** Declares the definition, and gives the call that makes the type, with the oldest function that can. */
  #heap(type: TypeOutline, bases: string | undefined, metaclass: string | null): string {
    const { writer } = this;
    const module = type.hasModule ? "module" : null;
    if (type.style === "slots") {
      const given = Object.entries({ module, bases, metaclass }).filter(([, value]) => value)
        .map(([slot, value]) => `py.PySlot_DATA(py.Py_tp_${slot}, ${value})`);
      const slots = writer.slots(type.struct as object[], "type", false);
      const all = [`py.PySlot_STATIC_DATA(py.Py_slot_subslots, ${slots})`, ...given, "py.PySlot_END"];
      return `py.PyType_FromSlots(${given.length ? `[\n${all.map((row) => `    ${row},\n`).join("")}  ]` : slots})`;
    }
    const { basicsize, itemsize, flags, slots } = type.struct as PyType_Spec;
    const spec = writer.declare(type.struct, "spec", "spec", (name) =>
      `const ${name}: py.PyType_Spec = ${
        objectText({
          name: scriptString(type.name),
          basicsize: Boolean(basicsize) && String(basicsize),
          itemsize: Boolean(itemsize) && String(itemsize),
          flags: Boolean(flags) && writer.field("tp_flags", flags),
          slots: writer.slots(slots, "type", true),
        })
      };`);
    if (metaclass) return `py.PyType_FromMetaclass(${metaclass}, ${module}, ${spec}, ${bases ?? null})`;
    if (module) return `py.PyType_FromModuleAndSpec(module, ${spec}, ${bases ?? null})`;
    return bases ? `py.PyType_FromSpecWithBases(${spec}, ${bases})` : `py.PyType_FromSpec(${spec})`;
  }
}
