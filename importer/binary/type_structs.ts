// Turns a `PyTypeObject` in a library's memory into the fields that `PyTypeObject({ … })` takes.
import { mapValues } from "../../runtime/facts/profiles/derive.ts";
import { Memory } from "./machine/memory.ts";
import { addressOf, isPointer } from "./machine/values.ts";
import { type Places, StructReader, Unknown } from "./structs.ts";

import * as capi from "../../runtime/capi/mod.ts";

/** A static type as it was when it was made ready. A base of the library's own is given by its address. */
export interface TypeStruct {
  readonly address: number;
  readonly fields: Readonly<Record<string, unknown>>;
}

const words = (prefix: string, names: string): string[] =>
  names.trim().split(/\s+/).map((name) => name === "-" ? "" : prefix + name);

/** Each struct's words in order, after any object header. A dash is one that is not read. */
export const TYPE_WORDS = words(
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

export class TypeReader extends StructReader {
  /** The fields that were left out, since only running the code would tell them. */
  readonly unread: string[] = [];

  /** With `readObject`, which reads a pointer to an object, a field that is not known is left out, and no failure. */
  constructor(memory: Memory, places?: Places, protected readonly readObject?: (at: number) => unknown) {
    super(memory, places);
  }

  protected orUnread(field: string, read: () => unknown): unknown {
    try {
      return read();
    } catch (thrown) {
      if (!(thrown instanceof Unknown) || !this.readObject) throw thrown;
      return this.unread.push(field), null;
    }
  }

  protected objectAt(at: number): unknown {
    return this.memory.read(at, 8) === 0n ? null : this.readObject!(at);
  }

  /** What a pointer leads to in the C API, if it leads there. */
  #imported(at: number): unknown {
    const symbol = this.memory.image.importAt(addressOf(this.memory.read(at, 8)) ?? 0);
    return symbol && Object.hasOwn(capi, symbol) ? capi[symbol as keyof typeof capi] : undefined;
  }

  #function(at: number, what: string): unknown {
    return this.#imported(at) ?? this.functionAt(at, "unaryfunc", what);
  }

  /** The rows of five words that a table of members or getsets has. */
  #rows<Row>(at: number, what: string, read: (row: number, name: string) => Row): Row[] | null {
    const table = this.pointer(at, what);
    if (!table) return null;
    const rows: Row[] = this.notePlace([], table);
    for (const row of this.rows(table, 40, what)) {
      const name = this.text(row, what);
      if (name === undefined) throw new Unknown(`a name in ${what} is only known when the code runs`);
      if (name === null) break;
      rows.push(read(row, name));
    }
    return rows;
  }

  #base(at: number): unknown {
    const address = this.pointer(at, "tp_base");
    const base = this.memory.image.isWritable(address) ? address : address && this.#imported(at);
    if (base === undefined) throw new Unknown("its base is a type that slotlab does not have");
    return base;
  }

  /** A number, or else what stands for the thing that it points to. */
  #closure(at: number): unknown {
    const value = this.memory.read(at, 8);
    if (typeof value === "bigint" && !isPointer(value)) return Number(BigInt.asIntN(64, value)) || undefined;
    const address = addressOf(value) ?? 0;
    const isText = !this.memory.image.isWritable(address) && !this.memory.image.isCode(address);
    return this.notePlace({ text: isText ? this.doc(at) : null }, address);
  }

  /** Profiles have Linux's `long`. An outline is printed as source, and so keeps the name that was written. */
  #memberType(code: number): number {
    if (this.readObject || this.memory.image.system !== "windows") return code;
    return code === capi.Py_T_LONG ? capi.Py_T_INT : code === capi.Py_T_ULONG ? capi.Py_T_UINT : code;
  }

  protected field(at: number, field: string): unknown {
    switch (field) {
      case "tp_name": {
        const name = this.text(at, field);
        if (name === undefined) throw new Unknown("its name is only known when the code runs");
        return name;
      }
      case "tp_doc":
        return this.doc(at);
      case "tp_flags":
        return this.integer(at, 4, field);
      case "tp_base":
        return this.readObject ? this.objectAt(at) : this.#base(at);
      case "tp_bases":
        if (this.readObject) return this.objectAt(at);
        if (this.pointer(at, field)) throw new Unknown("it has a tuple of bases");
        return null;
      case "tp_methods": {
        const methods = this.methodsAt(at);
        if (this.gaps.delete("functions")) this.unread.push(field);
        return methods;
      }
      case "tp_members":
        return this.#rows(at, field, (row, name) => ({
          name,
          type: this.#memberType(this.integer(row + 8, 4, field)),
          offset: this.integer(row + 16, 8, field),
          flags: this.integer(row + 24, 4, field),
          doc: this.doc(row + 32),
        }));
      case "tp_getset":
        return this.#rows(at, field, (row, name) => ({
          name,
          get: this.#function(row + 8, field),
          set: this.#function(row + 16, field),
          doc: this.doc(row + 24),
          closure: this.#closure(row + 32),
        }));
    }
    if (/(size|offset)$/.test(field)) return this.integer(at, 8, field);
    if (!(field in TABLE_WORDS)) return this.#function(at, field);
    const table = this.pointer(at, field);
    return table ? this.#struct(table, TABLE_WORDS[field]) : null;
  }

  /** Leaves out the fields that are zero. */
  #struct(start: number, layout: readonly string[]): Record<string, unknown> {
    const fields: Record<string, unknown> = {};
    layout.forEach((field, index) => {
      const value = field && this.orUnread(field, () => this.field(start + index * 8, field));
      if (value) fields[field] = value;
    });
    return fields;
  }

  /** Without `readObject`, it throws `Unknown` unless every field is known. */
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
