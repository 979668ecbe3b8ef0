// Turns a `PyTypeObject` in a library's memory into the fields that `PyTypeObject({ … })` takes.
import { mapValues } from "../../runtime/facts/profiles/derive.ts";
import { Memory } from "./machine/memory.ts";
import { addressOf } from "./machine/values.ts";
import { StructReader, Unknown } from "./structs.ts";

import * as capi from "../../runtime/capi/mod.ts";

/** A static type as it was when it was made ready. A base of the library's own is given by its address. */
export interface TypeStruct {
  readonly address: number;
  readonly fields: Readonly<Record<string, unknown>>;
}

const words = (prefix: string, names: string): string[] =>
  names.trim().split(/\s+/).map((name) => name === "-" ? "" : prefix + name);

/** Each struct's words in order, after any object header. A dash is one that is not read. */
const TYPE_WORDS = words(
  "tp_",
  `- name basicsize itemsize dealloc vectorcall_offset getattr setattr as_async repr as_number as_sequence as_mapping
  hash call str getattro setattro as_buffer flags doc traverse clear richcompare weaklistoffset iter iternext methods
  members getset base - descr_get descr_set dictoffset init alloc new free is_gc bases - - - - del - finalize vectorcall`,
);
const TABLE_WORDS: Readonly<Record<string, readonly string[]>> = {
  tp_as_async: words("am_", "await aiter anext send"),
  tp_as_number: words(
    "nb_",
    `add subtract multiply remainder divmod power negative positive absolute bool invert lshift rshift and xor or int -
    float inplace_add inplace_subtract inplace_multiply inplace_remainder inplace_power inplace_lshift inplace_rshift
    inplace_and inplace_xor inplace_or floor_divide true_divide inplace_floor_divide inplace_true_divide index
    matrix_multiply inplace_matrix_multiply`,
  ),
  tp_as_sequence: words("sq_", "length concat repeat item - ass_item - contains inplace_concat inplace_repeat"),
  tp_as_mapping: words("mp_", "length subscript ass_subscript"),
  tp_as_buffer: words("bf_", "getbuffer releasebuffer"),
};

export class TypeReader {
  readonly #reader: StructReader;

  constructor(readonly memory: Memory) {
    this.#reader = new StructReader(memory);
  }

  /** What a pointer leads to in the C API, if it leads there. */
  #imported(at: number): unknown {
    const symbol = this.memory.image.importAt(addressOf(this.memory.read(at, 8)) ?? 0);
    return symbol && Object.hasOwn(capi, symbol) ? capi[symbol as keyof typeof capi] : undefined;
  }

  #function(at: number, what: string): unknown {
    return this.#imported(at) ?? this.#reader.functionAt(at, "unaryfunc", what);
  }

  /** The rows of five words that a table of members or getsets has. */
  #rows<Row>(at: number, what: string, read: (row: number, name: string) => Row): Row[] | null {
    const table = this.#reader.pointer(at, what);
    if (!table) return null;
    const rows: Row[] = [];
    for (const row of this.#reader.rows(table, 40, what)) {
      const name = this.#reader.text(row, what);
      if (name === undefined) throw new Unknown(`a name in ${what} is only known when the code runs`);
      if (name === null) break;
      rows.push(read(row, name));
    }
    return rows;
  }

  #base(at: number): unknown {
    const address = this.#reader.pointer(at, "tp_base");
    const base = this.memory.image.isWritable(address) ? address : address && this.#imported(at);
    if (base === undefined) throw new Unknown("its base is a type that slotlab does not have");
    return base;
  }

  #field(at: number, field: string): unknown {
    const reader = this.#reader;
    switch (field) {
      case "tp_name": {
        const name = reader.text(at, field);
        if (name === undefined) throw new Unknown("its name is only known when the code runs");
        return name;
      }
      case "tp_doc":
        return reader.doc(at);
      case "tp_flags":
        return reader.integer(at, 4, field);
      case "tp_base":
        return this.#base(at);
      case "tp_bases":
        if (reader.pointer(at, field)) throw new Unknown("it has a tuple of bases");
        return null;
      case "tp_methods":
        return reader.methodsAt(at);
      case "tp_members":
        return this.#rows(at, field, (row, name) => ({
          name,
          type: reader.integer(row + 8, 4, field),
          offset: reader.integer(row + 16, 8, field),
          flags: reader.integer(row + 24, 4, field),
          doc: reader.doc(row + 32),
        }));
      case "tp_getset":
        return this.#rows(at, field, (row, name) => ({
          name,
          get: this.#function(row + 8, field),
          set: this.#function(row + 16, field),
          doc: reader.doc(row + 24),
        }));
    }
    if (/(size|offset)$/.test(field)) return reader.integer(at, 8, field);
    if (!(field in TABLE_WORDS)) return this.#function(at, field);
    const table = reader.pointer(at, field);
    return table ? this.#struct(table, TABLE_WORDS[field]) : null;
  }

  /** Leaves out the fields that are zero. */
  #struct(start: number, layout: readonly string[]): Record<string, unknown> {
    const fields: Record<string, unknown> = {};
    layout.forEach((field, index) => {
      const value = field && this.#field(start + index * 8, field);
      if (value) fields[field] = value;
    });
    return fields;
  }

  /** Throws `Unknown` unless every field is known. */
  staticType(address: number, headerSize: number): TypeStruct {
    return { address, fields: this.#struct(address + headerSize, TYPE_WORDS) };
  }
}

/** Static types with these fields, each pointing to its base. One whose base was not read is left out. */
export function staticTypesFrom(structs: readonly TypeStruct[]): capi.PyTypeObject[] {
  const byAddress = new Map(structs.map(({ address, fields }) => [address, fields]));
  const made = new Map<number, capi.PyTypeObject | null>();
  const make = (address: number): capi.PyTypeObject | null => {
    if (made.has(address)) return made.get(address)!;
    made.set(address, null);
    // Readying writes into the tables, so each runtime gets its own.
    const fields = byAddress.has(address) &&
      mapValues(byAddress.get(address)!, (value, field) => field in TABLE_WORDS ? { ...value as object } : value);
    const tp_base = fields && (typeof fields.tp_base === "number" ? make(fields.tp_base) : fields.tp_base ?? 0);
    if (fields && tp_base !== null) {
      made.set(address, capi.PyTypeObject({ ...fields, tp_base } as capi.TypeInitializer));
    }
    return made.get(address)!;
  };
  return structs.flatMap(({ address }) => make(address) ?? []);
}
