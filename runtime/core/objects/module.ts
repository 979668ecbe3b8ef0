import type { PyModuleDef } from "../../facts/structs.ts";
import type { ModuleDefinition } from "../../behaviour/modules/definition.ts";
import type { Address } from "../memory/memory.ts";
import type { KnownEntry } from "./slot_entry.ts";
import { moduleDefType, moduleType } from "./builtin_types.ts";
import { Obj } from "./object.ts";
import type { TypeObj } from "./type.ts";
import { DictObj, None, StrObj } from "./values.ts";

/** The extension's functions that look after module state, as it gave them. */
export interface StateFunctions {
  traverse: unknown;
  clear: unknown;
  free: unknown;
}

export class ModuleObj extends Obj {
  override dict: DictObj = new DictObj();
  def: PyModuleDef | null = null;
  token: unknown = null;
  stateSize = 0;
  state: Address | null = null;
  stateFunctions: StateFunctions | null = null;
  execs: readonly KnownEntry[] = [];
  requiresGil = true;
  allowsOwnGil = false;
  /** For the places of its slots, in hints. */
  definition: ModuleDefinition | null = null;

  constructor(type: TypeObj = moduleType) {
    super(type);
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

/** What `PyModuleDef_Init` returns. In C that is the static struct itself, so it is immortal. */
export class ModuleDefObj extends Obj {
  constructor(readonly struct: PyModuleDef) {
    super(moduleDefType);
    this.home = null;
  }
}
