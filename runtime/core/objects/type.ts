import { TypeFlag } from "../../facts/flags.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { Layout } from "../../facts/profiles/profile.ts";
import type { PyTypeObject } from "../../facts/structs.ts";
import { decref, put } from "../lifetime/counts.ts";
import { currentProfile } from "../state/thread.ts";
import { Entries } from "./entries.ts";
import type { Member } from "./member.ts";
import type { TypeSlots } from "./natives.ts";
import { Obj, type Visit } from "./object.ts";
import type { TupleObj } from "./values.ts";

const NO_MEMBERS: readonly Member[] = [];

export class TypeObj extends Obj implements PyTypeObject {
  // Slots as C calls them. `capi/types.ts` defines these getters, as they need the gate.
  declare readonly tp_alloc: PyTypeObject["tp_alloc"];
  declare readonly tp_free: PyTypeObject["tp_free"];
  declare readonly tp_new: PyTypeObject["tp_new"];
  declare readonly tp_init: PyTypeObject["tp_init"];
  declare readonly tp_dealloc: PyTypeObject["tp_dealloc"];
  declare readonly tp_traverse: PyTypeObject["tp_traverse"];
  declare readonly tp_clear: PyTypeObject["tp_clear"];
  /** `__name__`; `tp_name` may also hold the module. */
  name: string;
  qualname: string;
  doc: string | null = null;
  flags = 0;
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
  /** Whether the collector has cleared it. */
  wasGarbage = false;
  /** The attribute names that its instances' dicts share. */
  sharedKeys: Set<string | Obj> | null = null;
  /** The entries of `tp_dict`, which for a heap type is `dict`. */
  readonly attributes: Entries<string> = new Entries();
  slots: TypeSlots = {};
  /** The slots that differ from the base's, which are those that a subclass can take from this type. */
  ownSlots: string[] | null = null;
  /** Kept for heap types only, since the built-in ones never change and belong to no runtime. */
  subclasses: Set<TypeObj> | null = null;
  /** The plain weak reference that each base's list of subclasses holds. It is made only once something asks for it. */
  listedAs: Obj | null = null;
  module: Obj | null = null;
  token: unknown = null;
  members: readonly Member[] = NO_MEMBERS;
  /** What `PyType_GetSlot` returns for the method and getset arrays. */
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
    return this.flags >>> 0;
  }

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
    return this === other || this.mro.includes(other);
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
