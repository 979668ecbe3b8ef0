import { PrivateFlag, TypeFlag } from "../../facts/flags.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { Layout } from "../../facts/profiles/profile.ts";
import type { PyTypeObject } from "../../facts/structs.ts";
import type { TypeFields } from "../../facts/type_struct.ts";
import { decref, put } from "../lifetime/counts.ts";
import { currentProfile, thread } from "../state/thread.ts";
import { Entries } from "./entries.ts";
import type { Member } from "./member.ts";
import type { TypeSlots } from "./natives.ts";
import { Obj, type Visit } from "./object.ts";
import type { TupleObj } from "./values.ts";

const NO_MEMBERS: readonly Member[] = [];

/** The prefixes of the slots that C keeps in tables, and the field that points to each. */
export const TABLE_FIELDS = {
  am: "tp_as_async",
  nb: "tp_as_number",
  sq: "tp_as_sequence",
  mp: "tp_as_mapping",
  bf: "tp_as_buffer",
} as const;

// The fields that C reads and the runtime does not. `capi/type_fields.ts` defines them, as they need the gate.
export interface TypeObj
  extends Readonly<Omit<TypeFields, "tp_name" | "tp_basicsize" | "tp_itemsize" | "tp_flags" | "tp_base">> {}

export class TypeObj extends Obj implements PyTypeObject {
  /** `__name__`; `tp_name` may also hold the module. */
  name: string;
  qualname: string;
  doc: string | null = null;
  flags = 0;
  /** The flags that CPython sets for itself, and has no public name for. */
  privateFlags = 0;
  base: TypeObj | null = null;
  bases: readonly TypeObj[] = [];
  mro: readonly TypeObj[] = [];
  /** A heap type's `tp_bases` and `tp_mro`, which hold the references. The collector takes the second away. */
  basesTuple: TupleObj | null = null;
  mroTuple: TupleObj | null = null;
  /** The nearest built-in type, whose part of an instance the runtime keeps. */
  builtin: TypeObj = this;
  /** Whether an instance holds nothing and does nothing when it dies. */
  isPlainValue = false;
  /** Whether it is a heap type whose instances are untracked, and are freed by `object`'s own functions. */
  hasPlainDealloc = false;
  /** Whether it is unhashable only because it compares and gives no hash. */
  losesHash = false;
  /** Whether the collector has cleared it. */
  wasGarbage = false;
  /** The attribute names that its instances' dicts share. */
  sharedKeys: Set<string | Obj> | null = null;
  /** The entries of `tp_dict`, which for all but the built-in types is `dict`. */
  attributes: Entries<string> = new Entries();
  slots: TypeSlots = {};
  /** The slots that differ from the base's, which are those that a subclass can take from this type. */
  ownSlots: string[] | null = null;
  /** Not kept for the built-in types, which never change and belong to no runtime. */
  subclasses: Set<TypeObj> | null = null;
  /** The plain weak reference that each base's list of subclasses holds. It is made only once something asks for it. */
  listedAs: Obj | null = null;
  module: Obj | null = null;
  token: unknown = null;
  members: readonly Member[] = NO_MEMBERS;
  /** The names that `__slots__` gave, in the order of their fields. */
  slotNames: readonly string[] | null = null;
  /** What `PyType_GetSlot` returns for the method and getset arrays, and a static type's `tp_as_*` tables. */
  tables: Record<string, unknown> | null = null;
  /** Null for a built-in type, whose sizes are the current profile's, under `layoutName`. */
  ownLayout: Layout | null = null;
  layoutName = "object";
  vectorcallOffset = 0;
  /** Whether the size was given relative to the base's (PEP 697). */
  extendsBase = false;
  /** Why an instance overruns its allocation. As with CPython's debug allocator, that is noticed when it is freed. */
  flaw: string | null = null;
  /** Makes the JavaScript object that holds an instance's built-in part. */
  instantiate: (type: TypeObj) => Obj = plainInstance;
  origin: SourceLocation | null = null;

  constructor(metatype: TypeObj, public tp_name: string) {
    super(metatype);
    this.name = this.qualname = tp_name.slice(tp_name.lastIndexOf(".") + 1);
  }

  get layout(): Layout {
    return this.ownLayout ?? currentProfile().layouts[this.layoutName];
  }

  get tp_basicsize(): number {
    return this.layout.basicsize;
  }

  get tp_itemsize(): number {
    return this.layout.itemsize;
  }

  get tp_flags(): number {
    return this.shownFlags;
  }

  get shownFlags(): number {
    if (!this.isBuiltin || this.isHeapType) return (this.flags | this.privateFlags) >>> 0;
    const tag = thread.home?.interpreter.process.profile.policies.versionTagIsFlagged
      ? PrivateFlag.VALID_VERSION_TAG
      : 0;
    return (this.flags | this.privateFlags | PrivateFlag.STATIC_BUILTIN | tag) >>> 0;
  }

  /** Whether it is one of the runtime's own types, and neither a heap type nor an extension's static one. */
  get isBuiltin(): boolean {
    return this.builtin === this;
  }

  /** Whether the pointer to a table of slots is set, even if the table is empty. */
  hasTable(prefix: keyof typeof TABLE_FIELDS): boolean {
    if (!this.isBuiltin) return this.isHeapType || Boolean(this.tables?.[TABLE_FIELDS[prefix]]);
    return Object.entries(this.slots).some(([field, code]) => Boolean(code) && field.startsWith(`${prefix}_`));
  }

  /** `PyType_Ready`, which only a static type can be in need of. */
  makeReady(): void {}

  get tp_base(): TypeObj | null {
    return this.base;
  }

  get isHeapType(): boolean {
    return (this.flags & TypeFlag.HEAPTYPE) !== 0;
  }

  has(flag: number): boolean {
    return (this.flags & flag) !== 0;
  }

  isSubtypeOf(other: TypeObj): boolean {
    if (this === other || this.mro.includes(other)) return true;
    // A type that is not ready has only its chain of bases.
    return !this.mro.length && (!other.base && other.isBuiltin || Boolean(this.tp_base?.isSubtypeOf(other)));
  }

  /** Finds an attribute along the MRO, without calling descriptors. */
  lookup(name: string): Obj | undefined {
    for (const type of this.mro) {
      const found = type.attributes.get(name);
      if (found) return found;
    }
    return undefined;
  }

  override traverse(visit: Visit): void {
    if (!this.home) return;
    for (const each of [this.dict, this.mroTuple, this.basesTuple, this.base, this.module]) if (each) visit(each);
  }

  override clear(): void {
    this.wasGarbage = true;
    this.attributes.clear();
    for (const field of ["module", "mroTuple"] as const) put(this as TypeObj, field, null);
  }

  override empty(): void {
    for (const base of this.bases) {
      base.subclasses?.delete(this);
      if (this.listedAs) decref(this.listedAs);
    }
    if (this.base) decref(this.base);
    for (const field of ["dict", "basesTuple", "mroTuple", "module"] as const) put(this as TypeObj, field, null);
  }
}

function plainInstance(type: TypeObj): Obj {
  return new Obj(type);
}
