// Until their uses are replaced, code that names a static type needs it as the old hook left it.
import { isOwn, type TypeOutline } from "../../importer/outline/outline.ts";
import { SLOTS } from "../../runtime/facts/slots/table.ts";
import { type CWriter, TABLE_TYPES } from "./c_writer.ts";
import { flagsText } from "./constants.ts";
import { cString } from "./text.ts";
import { lineageOf } from "./type_slots.ts";

/** Null where C after the original has no way to write it. */
function valueOf(writer: CWriter, type: TypeOutline, field: string): string | null {
  if (field === "tp_base") {
    const [base = { symbol: "PyBaseObject_Type" }] = type.bases ?? [];
    if (!isOwn(base)) return `${base.symbol.startsWith("PyExc_") ? "(PyTypeObject *)" : "&"}${base.symbol}`;
    return base.style === "static" && writer.original(base.struct) ? `&${writer.original(base.struct)}` : null;
  }
  const value = (type.struct as Record<string, unknown>)[field];
  const kind = SLOTS[`Py_${field}` as keyof typeof SLOTS]?.value;
  if (typeof value === "string") return cString(value);
  if (typeof value === "number") return field === "tp_flags" ? flagsText("type", value) : writer.fromBase(value);
  if (!value || !kind || kind === "object") return null;
  if (kind === "methods" || kind === "members" || kind === "getset") {
    return writer.table(kind, value).replace("(void *)", `(${TABLE_TYPES[kind]} *)`);
  }
  return `(${kind === "callfunc" ? "ternaryfunc" : kind})${writer.function(value, kind, field.slice("tp_".length))}`;
}

export function readyingStatements(writer: CWriter): string[] {
  const { types, usersOf } = writer.outline;
  const used = new Set(types.filter((type) => type.style === "static" && usersOf(type).length).flatMap(lineageOf));
  const statements = types.filter((type) => used.has(type) && type.style === "static").flatMap((type) => {
    const name = writer.original(type.struct);
    if (!name) return [];
    writer.type = type;
    const assignments = (type.assigned ?? []).flatMap((field) => {
      const value = valueOf(writer, type, field);
      // A second import must not take the flags of a ready type away.
      return value ? [`${name}.${field} ${field === "tp_flags" ? "|=" : "="} ${value};`] : [];
    });
    writer.type = null;
    return [...assignments, `if (PyType_Ready(&${name}) < 0) goto done;`];
  });
  return statements.length ? ["/* Remove these once no code uses the static types. */", ...statements] : [];
}
