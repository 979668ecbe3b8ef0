// Turns the C structs in a library's memory into the definitions that fake extensions use.
import type { PyABIInfo, PyMethodDef, PyModuleDef, PyModuleDef_Slot, PySlot } from "../../runtime/capi/mod.ts";
import { SlotFlag } from "../../runtime/facts/flags.ts";
import { unionMemberOf } from "../../runtime/facts/slots/table.ts";
import { decodeUtf8 } from "./containers/bytes.ts";
import { slotWithId } from "./handover.ts";
import { isZero } from "./machine/arithmetic.ts";
import { stringAt } from "./machine/c_library.ts";
import type { Memory } from "./machine/memory.ts";
import { addressOf, isPointer, type Value } from "./machine/values.ts";
import { type FunctionKind, placeholder } from "./placeholders.ts";

/** What a hook hands over cannot be told. The message says why. */
export class Unknown extends Error {}

/** The size of `PyObject`, with the GIL and without. */
export const HeaderSize = { GIL: 16, FREE_THREADED: 32 } as const;
/** Offsets in a `PyModuleDef`, after its object header. */
const Def = { NAME: 24, DOC: 32, SIZE: 40, METHODS: 48, SLOTS: 56, TRAVERSE: 64, CLEAR: 72, FREE: 80, END: 88 };
const [MOST_ROWS, DEEPEST_NESTING] = [2 ** 16, 8];

const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The size of the header that a static object starts with; null where its bytes do not say. */
export function headerSizeAt(memory: Memory, address: number): number | null {
  const [first, localCount] = [memory.read(address, 8), memory.read(address + 12, 4)];
  if (first === 0n) return localCount === 1n || localCount === 0xffffffffn ? HeaderSize.FREE_THREADED : null;
  // A count of 1, or one of the counts that have marked an object as immortal.
  return first === 1n || typeof first === "bigint" && !isPointer(first) && first & 0xc0000000n ? HeaderSize.GIL : null;
}

/** Where each struct and table that has been read is, and in which state of the memory. */
export type Places = WeakMap<object, { readonly address: number; readonly memory: Memory }>;

export class StructReader {
  protected readonly owner: "module" | "type" = "module";
  /** What could not be read, where the rest is worth having without it. */
  readonly gaps = new Set<"stateSize" | "functions">();
  /** The addresses of the exec functions. */
  readonly execs: number[] = [];
  /** What has been read, by kind and address, so that two pointers to one thing give one object. */
  readonly #known = new Map<string, unknown>();
  #rowsLeft = MOST_ROWS;

  /** `known` has what another hook of the library has handed over. */
  constructor(readonly memory: Memory, readonly places?: Places, known?: ReadonlyMap<number, unknown>) {
    for (const [address, def] of known ?? []) this.once("def", address, () => def);
  }

  integer(address: number, size: number, what: string): number {
    const value = this.memory.read(address, size);
    if (typeof value === "bigint") return Number(size === 8 ? BigInt.asIntN(64, value) : value);
    throw new Unknown(`${what} is only known when the code runs`);
  }

  pointer(address: number, what: string): number {
    return this.integer(address, 8, what);
  }

  notePlace<T>(value: T, address: number): T {
    if (typeof value === "object" && value) this.places?.set(value, { address, memory: this.memory });
    return value;
  }

  once<T>(kind: string, address: number, read: () => T): T {
    const key = `${kind} ${address}`;
    if (!this.#known.has(key)) this.#known.set(key, this.notePlace(read(), address));
    return this.#known.get(key) as T;
  }

  #orGap<T>(gap: "stateSize" | "functions", fallback: T, read: () => T): T {
    try {
      return read();
    } catch (thrown) {
      if (!(thrown instanceof Unknown)) throw thrown;
      this.gaps.add(gap);
      return fallback;
    }
  }

  /** Null for NULL, and undefined for text that is not known. */
  text(address: number, what: string): string | null | undefined {
    const pointer = this.memory.read(address, 8);
    if (pointer === 0n) return null;
    const bytes = stringAt(this.memory, pointer);
    try {
      return bytes ? strictUtf8.decode(bytes) : undefined;
    } catch {
      throw new Unknown(`${what} is not UTF-8, which CPython refuses`);
    }
  }

  functionAt(address: number, kind: FunctionKind, what: string): never | null {
    const pointer = this.memory.read(address, 8);
    if (isZero(pointer) === null) throw new Unknown(`${what} is only known when the code runs`);
    return pointer === 0n
      ? null
      : this.once(kind, addressOf(pointer) ?? address, () => placeholder(kind, addressOf(pointer))) as never;
  }

  *rows(address: number, size: number, what: string): Generator<number> {
    for (let row = address;; row += size) {
      if (this.#rowsLeft-- < 0) throw new Unknown(`${what} has no end`);
      yield row;
    }
  }

  methodsAt(at: number): PyMethodDef[] | null {
    return this.#orGap("functions", [], () => {
      const table = this.pointer(at, "the method table");
      return !table ? null : this.once("methods", table, () => {
        const methods: PyMethodDef[] = [];
        for (const row of this.rows(table, 32, "the method table")) {
          const bytes = this.pointer(row, "a function's name") && stringAt(this.memory, this.memory.read(row, 8));
          if (bytes === 0) break;
          if (!bytes) throw new Unknown("a function's name is only known when the code runs");
          methods.push({
            ml_name: this.text(row, "a function's name"),
            ml_meth: placeholder("method", addressOf(this.memory.read(row + 8, 8))) as PyMethodDef["ml_meth"],
            ml_flags: this.integer(row + 16, 4, "a function's flags"),
            ml_doc: this.doc(row + 24),
          });
        }
        return methods;
      });
    });
  }

  /** CPython decodes it only when it is asked for. */
  doc(address: number): string | null {
    const bytes = stringAt(this.memory, this.memory.read(address, 8));
    return bytes && decodeUtf8(bytes);
  }

  abiInfo(pointer: Value): PyABIInfo | null {
    if (typeof pointer !== "bigint") throw new Unknown("its PyABIInfo is only known when the code runs");
    const field = (offset: number, size: number): number => this.integer(Number(pointer) + offset, size, "PyABIInfo");
    return !pointer ? null : {
      abiinfo_major_version: field(0, 1),
      abiinfo_minor_version: field(1, 1),
      flags: field(2, 2),
      build_version: field(4, 4),
      abi_version: field(8, 4),
    };
  }

  protected slotValue(at: number, id: number, depth: number): unknown {
    const slot = slotWithId(this.owner, id);
    const what = `the value of ${slot?.name}`;
    if (slot?.name === "Py_mod_exec") this.execs.push(addressOf(this.memory.read(at, 8)) ?? 0);
    switch (slot?.value) {
      case undefined:
      case "none":
        return null;
      case "size":
        return this.#orGap("stateSize", 0, () => this.integer(at, 8, what));
      case "choice":
        return this.integer(at, 8, what);
      case "string": {
        const text = this.text(at, what);
        return text === undefined ? "" : text;
      }
      case "methods":
        return this.methodsAt(at);
      case "abi":
        return this.abiInfo(this.memory.read(at, 8));
      case "token":
        return this.pointer(at, what) ? this.once("def", this.pointer(at, what), () => ({})) : null;
      case "slots":
      case "moduleSlots":
      case "typeSlots":
        return this.slots(this.pointer(at, what), slot.value !== "slots", depth + 1);
      default:
        return this.functionAt(at, slot!.value, what);
    }
  }

  protected slots(address: number, isLegacy: boolean, depth: number): object[] | null {
    if (!address) return null;
    const slots: object[] = this.notePlace([], address);
    // The importer refuses such depth before it looks at the table.
    if (depth > DEEPEST_NESTING) return slots;
    for (const row of this.rows(address, 16, "a slot array")) {
      const id = this.integer(row, isLegacy ? 4 : 2, "a slot's ID");
      const value = this.slotValue(row + 8, id & 0xffff, depth);
      if (isLegacy) slots.push({ slot: id | 0, [this.owner === "type" ? "pfunc" : "value"]: value });
      else {
        const flags = this.integer(row + 2, 2, "a slot's flags");
        const member = flags & SlotFlag.INTPTR ? "sl_ptr" : unionMemberOf(slotWithId(this.owner, id)?.value ?? "none");
        slots.push({ sl_id: id, sl_flags: flags, sl_reserved: this.integer(row + 4, 4, "a slot"), [member]: value });
      }
      if (!id) break;
    }
    return slots;
  }

  exportedSlots(address: number): PySlot[] {
    return this.slots(address, false, 0) as PySlot[];
  }

  /** `name` stands in for an `m_name` that is not known. */
  moduleDef(address: number, headerSize: number, name: string): PyModuleDef {
    const at = address + headerSize;
    // Read whole, so that an observer of the memory knows the struct's extent.
    for (let word = address; word < at + Def.END; word += 8) this.memory.read(word, 8);
    if ([0, 8, 16].some((offset) => isZero(this.memory.read(at + offset, 8)) === false)) {
      throw new Unknown("its PyModuleDef does not start as CPython's does");
    }
    const def: PyModuleDef = this.once("def", address, () => ({}));
    const given = this.text(at + Def.NAME, "the module's name");
    return Object.assign(def, {
      m_name: given === undefined ? name : given,
      m_doc: this.text(at + Def.DOC, "the module's docstring") ?? null,
      m_size: this.#orGap("stateSize", 0, () => this.integer(at + Def.SIZE, 8, "m_size")),
      m_methods: this.methodsAt(at + Def.METHODS),
      m_slots: this.slots(this.pointer(at + Def.SLOTS, "m_slots"), true, 0) as PyModuleDef_Slot[] | null,
      m_traverse: this.functionAt(at + Def.TRAVERSE, "traverseproc", "m_traverse"),
      m_clear: this.functionAt(at + Def.CLEAR, "inquiry", "m_clear"),
      m_free: this.functionAt(at + Def.FREE, "freefunc", "m_free"),
    });
  }

  /** The last part of a def's `m_name`, if that is known. */
  nameOfDef(address: number, headerSize: number): string | undefined {
    const bytes = stringAt(this.memory, this.memory.read(address + headerSize + Def.NAME, 8));
    return bytes ? decodeUtf8(bytes).split(".").at(-1) : undefined;
  }
}
