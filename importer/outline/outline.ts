// An extension's definitions without its code: what `lift` and `port` print.
import type { Handover } from "../binary/handover.ts";

/** One of CPython's own types, by its C name, such as `PyList_Type` or `PyExc_OSError`. */
export interface BuiltinType {
  readonly symbol: string;
}

export type TypeReference = TypeOutline | BuiltinType;

export interface TypeOutline {
  readonly style: "static" | "spec" | "slots";
  readonly name: string;
  /** The `PyTypeObject`'s fields, the `PyType_Spec` or the `PySlot` array. Its objects are in the fields below. */
  readonly struct: object;
  /** Empty for `object`; null where they are not known. */
  readonly bases: readonly TypeReference[] | null;
  readonly metaclass: TypeReference | null;
  /** Whether it is made with its module. */
  readonly hasModule: boolean;
  /** False for one that was only found in the library's data. */
  readonly wasSeenMade: boolean;
  /** The module's attributes that it was seen to become. */
  readonly addedAs: string[];
  /** The fields whose values only running the code would tell. */
  readonly unread: readonly string[];
  /** The fields of a static type that code assigns before it is made ready. */
  readonly assigned?: readonly string[];
}

/** What the original calls one of its functions, tables or structs. */
export interface Identity {
  /** The same for all the readings of one thing. */
  readonly key: unknown;
  /** Its name, or a part of that. */
  readonly name: string | null;
  /** Whether C that follows the original source can use that name, and gets what was read. */
  readonly isUsable: boolean;
  /** Whether it is CPython's, or another library's. */
  readonly isImported: boolean;
  readonly isConstant: boolean;
}

export interface Outline {
  readonly file: string;
  /** The last part of the module's name. */
  readonly module: string;
  /** What each hook hands over, by its symbol. The one that 3.15 calls is last. */
  readonly hooks: ReadonlyMap<string, Handover>;
  /** Each after its bases and its metaclass. */
  readonly types: readonly TypeOutline[];
  readonly constants: ReadonlyMap<string, bigint | string>;
  /** What else its initialisation was seen to add to the module, and to call. */
  readonly otherAttributes: readonly string[];
  readonly otherCalls: readonly string[];
  /** The C API functions that it uses. */
  readonly symbols: readonly string[];
  /** The size of `PyObject`, and of the built-in types where the build is known, by their C names. */
  readonly sizes: Readonly<Record<string, number | undefined>>;
  readonly isCxx?: boolean;
  identify(value: object): Identity;
  /** The functions, but for the hooks, that name a static type or one of its fields. Null is for those with no name. */
  usersOf(type: TypeOutline): (string | null)[];
}

export function isOwn(type: TypeReference): type is TypeOutline {
  return "struct" in type;
}

export function basesFirst(types: Iterable<TypeOutline>): TypeOutline[] {
  const [entered, ordered] = [new Set<TypeOutline>(), new Set<TypeOutline>()];
  const add = (type: TypeReference | null): void => {
    if (!type || !isOwn(type) || entered.has(type)) return;
    entered.add(type);
    [...type.bases ?? [], type.metaclass].forEach(add);
    ordered.add(type);
  };
  for (const type of types) add(type);
  return [...ordered];
}
