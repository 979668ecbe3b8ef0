// The built-in containers that are no tuple, list or dict.
import { Entries } from "./entries.ts";
import { Obj, type Visit } from "./object.ts";
import { type Integer, str } from "./values.ts";

/** Finds its keys as a dict does, but is none. */
class KeyedObj extends Obj {
  readonly entries: Entries = new Entries();
  keysByHash: Map<Integer, Obj[]> | null = null;

  override traverse(visit: Visit): void {
    this.entries.traverse(visit);
  }

  override clear(): void {
    this.entries.clear();
  }

  keyObject(key: string | Obj): Obj {
    return typeof key === "string" ? this.entries.keyObjects?.get(key) ?? str(key) : key;
  }
}

/** A `set` or a `frozenset`. Its elements are the keys, and every value is None. */
export class SetObj extends KeyedObj {
  readonly keyRole = "set element";
}

export class FrozenDictObj extends KeyedObj {
  readonly keyRole = "frozendict key";
}
