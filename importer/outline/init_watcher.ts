// Watches the calls with which a real library's hook and exec functions make types and fill the module in.
import { Area, blockAddress } from "../binary/addresses.ts";
import { decodeUtf8 } from "../binary/containers/bytes.ts";
import type { Image } from "../binary/containers/image.ts";
import { entriesOf } from "../binary/handover.ts";
import type { HookRun, Watcher } from "../binary/hook_run.ts";
import { stringAt } from "../binary/machine/c_library.ts";
import type { Memory } from "../binary/machine/memory.ts";
import type { Path } from "../binary/machine/path.ts";
import { add, addressOf, type Value } from "../binary/machine/values.ts";
import { isPythonName } from "../binary/python_api.ts";
import { type Places, Unknown } from "../binary/structs.ts";
import { TYPE_WORDS } from "../binary/type_structs.ts";
import { HeapTypeReader } from "./heap_types.ts";
import type { TypeOutline, TypeReference } from "./outline.ts";

/** What a pointer to an object stands for. */
type Meaning = TypeReference | TypeReference[] | "module" | "module's dict";

/** Which arguments of each function are the metaclass, the module, the spec and the bases. */
const FROM_SPEC: ReadonlyMap<string, readonly number[]> = new Map([
  ["PyType_FromSpec", [-1, -1, 0, -1]],
  ["PyType_FromSpecWithBases", [-1, -1, 0, 1]],
  ["PyType_FromModuleAndSpec", [-1, 0, 1, 2]],
  ["PyType_FromMetaclass", [0, 1, 2, 3]],
]);
const ADDS = /^(PyModule_Add(Object|ObjectRef)?|PyObject_SetAttrString|PyDict_SetItemString)$/;
/** What a port does in its own way, or has no need of. */
const ROUTINE =
  /^_?Py(_(Dealloc|X?(IncRef|DecRef\w*|NewRef)|MergeZero\w+)|Module_(Create2\w*|GetState)|ModuleDef_Init|Err_Occurred|ABIInfo_Check|Unstable_Module_SetGIL|Tuple_Pack)$/;

export class InitWatcher implements Watcher {
  /** A static one by its address, and any other by its struct. */
  readonly types = new Map<number | object, TypeOutline>();
  readonly constants = new Map<string, bigint | string>();
  readonly otherAttributes = new Set<string>();
  readonly otherCalls = new Set<string>();
  readonly #meanings = new Map<number, Meaning>();
  readonly #exceptions = new Map<string, bigint>();
  readonly #entered = new Set<number>();
  #objects = 0;
  #state: Value = null;

  constructor(readonly image: Image, readonly headerSize: number, readonly places: Places) {}

  /** These addresses lie beyond those that the evaluator gives out. */
  #newObject(meaning: Meaning): bigint {
    const address = blockAddress(Area.FOREIGN, 2 ** 19 + ++this.#objects);
    this.#meanings.set(address, meaning);
    return BigInt(address);
  }

  noteModule(address: number): void {
    this.#meanings.set(address, "module");
  }

  imported(address: number): Value | undefined {
    const symbol = this.image.importAt(address)!;
    if (!symbol?.startsWith("PyExc_")) return undefined;
    if (!this.#exceptions.has(symbol)) this.#exceptions.set(symbol, this.#newObject({ symbol }));
    return this.#exceptions.get(symbol);
  }

  /** Null for NULL, and undefined for what is not known. */
  #meaningOf(value: Value): Meaning | null | undefined {
    const address = addressOf(value);
    if (!address) return value === 0n ? null : undefined;
    const symbol = this.image.importAt(address);
    if (symbol) return /^_?Py\w+Type$/.test(symbol) ? { symbol } : undefined;
    return this.#meanings.get(address) ?? this.types.get(address) ?? undefined;
  }

  /** A static type that is used as a base or a metaclass is made ready on the way. */
  #typesIn(value: Value, memory: Memory, wasSeenMade: boolean): TypeReference[] | null {
    const address = addressOf(value);
    if (address && this.image.isWritable(address)) this.staticType(address, memory, wasSeenMade);
    const meaning = this.#meaningOf(value);
    if (meaning === undefined || typeof meaning === "string") return null;
    return [meaning ?? []].flat().filter((each) => !("symbol" in each && each.symbol === "PyBaseObject_Type"));
  }

  reader(memory: Memory): HeapTypeReader {
    return new HeapTypeReader(memory, this.places, (at) => ({ pointer: memory.read(at, 8) }));
  }

  #metaclassIn(value: Value, memory: Memory, wasSeenMade: boolean): TypeReference | null {
    const [metaclass = null] = this.#typesIn(value, memory, wasSeenMade) ?? [];
    return metaclass && "symbol" in metaclass && metaclass.symbol === "PyType_Type" ? null : metaclass;
  }

  staticType(address: number, memory: Memory, wasSeenMade: boolean): void {
    if (this.#entered.has(address)) return;
    const reader = this.reader(memory);
    const { tp_base, tp_bases, ...fields } = reader.staticType(address, this.headerSize).fields;
    if (typeof fields.tp_name !== "string") return;
    this.#entered.add(address);
    reader.notePlace(fields, address);
    const isBaseRead = !reader.unread.includes("tp_base");
    this.types.set(address, {
      style: "static",
      name: fields.tp_name,
      struct: fields,
      bases: isBaseRead ? this.#typesIn(pointerIn(tp_bases) || pointerIn(tp_base), memory, wasSeenMade) : null,
      metaclass: this.#metaclassIn(memory.read(address + this.headerSize - 8, 8), memory, wasSeenMade),
      hasModule: false,
      wasSeenMade,
      addedAs: [],
      unread: reader.unread,
      assigned: TYPE_WORDS.filter((field, index) => {
        const word = address + this.headerSize + index * 8;
        return field && memory.read(word, 8) !== this.image.word(word);
      }),
    });
  }

  /** `given` has a call's metaclass, module and bases; without it, the type was only found in the data. */
  heapType(style: "spec" | "slots", address: number, memory: Memory, given?: readonly Value[]): TypeOutline | null {
    const reader = this.reader(memory);
    try {
      const spec = style === "spec" ? reader.spec(address) : null;
      const struct = spec ?? reader.slotArray(address);
      const slots = new Map([...entriesOf("type", spec?.slots ?? struct)].map(([slot, value]) => [slot?.field, value]));
      const name = spec?.name ?? slots.get("tp_name");
      if (typeof name !== "string") return null;
      const [metaclass, module, bases] = (given ?? [0n, 0n, 0n]).map((value, index) =>
        value === 0n ? pointerIn(slots.get(["tp_metaclass", "tp_module", "tp_bases"][index])) : value
      );
      const type: TypeOutline = {
        style,
        name,
        struct,
        bases: this.#typesIn(bases === 0n ? pointerIn(slots.get("tp_base")) : bases, memory, Boolean(given)),
        metaclass: this.#metaclassIn(metaclass, memory, Boolean(given)),
        hasModule: module !== 0n,
        wasSeenMade: Boolean(given),
        addedAs: [],
        unread: reader.unread,
      };
      // The evaluator may come to one call more than once.
      const same = [...this.types.values()].find((each) => each.style === style && each.name === name);
      if (!same) this.types.set(struct, type);
      return same ?? type;
    } catch (thrown) {
      if (thrown instanceof Unknown) return null;
      throw thrown;
    }
  }

  #add(name: string | null, meaning: Meaning | null | undefined): void {
    if (name === null) return;
    if (typeof meaning !== "object" || !meaning || !("addedAs" in meaning)) this.otherAttributes.add(name);
    else if (!meaning.addedAs.includes(name)) meaning.addedAs.push(name);
  }

  #addConstant(name: string | null, value: bigint | string | null): void {
    if (name === null || this.otherAttributes.has(name)) return;
    if (value !== null && (this.constants.get(name) ?? value) === value) return void this.constants.set(name, value);
    this.constants.delete(name);
    this.otherAttributes.add(name);
  }

  #tuple({ evaluator }: HookRun, path: Path): Value | undefined {
    const { convention, image } = evaluator.code;
    const count = Number(addressOf(evaluator.argument(path, 0)) ?? Infinity);
    if (count >= convention.arguments.length) return undefined;
    // Apple's convention puts variable arguments on the stack.
    const isOnStack = image.system === "macos" && image.processor === "arm64";
    const items = Array.from({ length: count }, (_, index) => {
      const onStack = (): Value => path.load(add(path.registers[convention.stackPointer], BigInt(index * 8)), 8);
      return this.#meaningOf(isOnStack ? onStack() : evaluator.argument(path, index + 1));
    });
    const areTypes = items.every((each) => each && typeof each === "object" && !Array.isArray(each));
    return areTypes ? this.#newObject(items as TypeReference[]) : undefined;
  }

  call(name: string, path: Path, run: HookRun): Value | undefined {
    const { memory } = path;
    const argument = (index: number): Value => index < 0 ? 0n : run.evaluator.argument(path, index);
    const address = (index: number): number => addressOf(argument(index)) ?? 0;
    const text = (index: number): string | null => {
      const bytes = stringAt(memory, argument(index));
      return bytes && decodeUtf8(bytes);
    };
    const target = this.#meaningOf(argument(0));
    const isModule = target === "module" || target === "module's dict";
    const [metaclass, module, spec = 0, bases] = FROM_SPEC.get(name) ?? [-1, -1, 0, -1];
    if (FROM_SPEC.has(name) || name === "PyType_FromSlots") {
      const given = [metaclass, module, bases].map(argument);
      const type = address(spec) && this.heapType(FROM_SPEC.has(name) ? "spec" : "slots", address(spec), memory, given);
      if (type) return this.#newObject(type);
    } else if (name === "PyType_Ready" || name === "PyModule_AddType") {
      const [type] = this.#typesIn(argument(name === "PyType_Ready" ? 0 : 1), memory, true) ?? [];
      if (type && "name" in type && isModule) this.#add(type.name.split(".").at(-1)!, type);
      if (type) return undefined;
    } else if (name === "PyTuple_Pack") return this.#tuple(run, path);
    else if (isModule && name === "PyModule_GetDict") return this.#newObject("module's dict");
    else if (isModule && name === "PyModule_GetState") return this.#state ??= run.library.allocate(Area.ZEROED_HEAP);
    else if (isModule && ADDS.test(name)) return void this.#add(text(1), this.#meaningOf(argument(2)));
    else if (isModule && name === "PyModule_AddStringConstant") return void this.#addConstant(text(1), text(2));
    else if (isModule && name === "PyModule_AddIntConstant") {
      const bits = this.image.system === "windows" ? 32 : 64;
      const value = argument(2);
      return void this.#addConstant(text(1), typeof value === "bigint" ? BigInt.asIntN(bits, value) : null);
    }
    if (isPythonName(name) && !ROUTINE.test(name) && !/^PyErr_(Set|Format|NoMemory)/.test(name)) {
      this.otherCalls.add(name);
    }
  }
}

/** What an object's field or slot was read as. */
function pointerIn(read: unknown): Value {
  return read ? (read as { pointer: Value }).pointer : 0n;
}
