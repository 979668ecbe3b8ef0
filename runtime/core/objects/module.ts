import type { PyModuleDef } from "../../facts/structs.ts";
import type { Place } from "../errors/hint.ts";
import { incref, put, scoped } from "../lifetime/counts.ts";
import { track } from "../lifetime/tracking.ts";
import type { Address, Memory } from "../memory/memory.ts";
import { currentProfile } from "../state/thread.ts";
import { moduleDefType, moduleType } from "./builtin_types.ts";
import { immortal, Obj } from "./object.ts";
import type { KnownEntry } from "./slot_entry.ts";
import type { TypeObj } from "./type.ts";
import { DictObj, None, StrObj } from "./values.ts";

/** The extension's functions that look after module state, as it gave them. */
export interface StateFunctions {
  traverse: unknown;
  clear: unknown;
  free: unknown;
}

/** Where a module's slots were given, for hints. */
export interface SlotPlaces {
  /** The last entry of each slot, by its name without `Py_`. */
  readonly entries: ReadonlyMap<string, KnownEntry>;
  readonly place: Place;
  at(field: string): Place;
}

export class ModuleObj extends Obj {
  declare dict: DictObj;
  def: PyModuleDef | null = null;
  token: unknown = null;
  stateSize = 0;
  state: Address | null = null;
  stateFunctions: StateFunctions | null = null;
  execs: readonly KnownEntry[] = [];
  requiresGil = true;
  allowsOwnGil = false;
  definition: SlotPlaces | null = null;
  /** Whether the collector has cleared it. */
  wasGarbage = false;

  constructor(type: TypeObj = moduleType) {
    super(type);
    this.dict = scoped(() => incref(new DictObj()));
    // CPython tracks a plain module once it has its dict.
    if (type !== moduleType) return;
    if (currentProfile().policies.moduleDictTrackedFirst) track(this.dict);
    track(this);
  }

  override get stateBytes(): Memory | null {
    return this.state?.memory ?? null;
  }

  override clear(): void {
    this.wasGarbage = true;
    put(this as ModuleObj, "dict", immortal(() => new DictObj()));
  }

  /** `__name__`, if it is a string. */
  get name(): string | null {
    const name = this.dict.entries.get("__name__");
    return name instanceof StrObj ? name.value : null;
  }

  initialize(name: Obj, doc: Obj = None): this {
    this.dict.entries.set("__name__", name).set("__doc__", doc)
      .set("__package__", None).set("__loader__", None).set("__spec__", None);
    return this;
  }
}

/** What `PyModuleDef_Init` returns. In C that is the static struct itself, so it is made immortal. */
export class ModuleDefObj extends Obj {
  constructor(readonly struct: PyModuleDef) {
    super(moduleDefType);
  }
}
