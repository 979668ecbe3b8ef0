import { decref, incref } from "../lifetime/counts.ts";
import { isTracked, mayBeInCycle, track } from "../lifetime/tracking.ts";
import { Obj, type Visit } from "./object.ts";

/** How many attribute names the instances of one class can share. */
const MOST_SHARED_KEYS = 30;

/** Nearly all keys are strings, which the first test tells much faster. */
function isObject(key: unknown): key is Obj {
  return typeof key !== "string" && key instanceof Obj;
}

/** A map that holds a reference to each value, and to each key that is an object. */
export class Entries<Key = string | Obj> extends Map<Key, Obj> {
  /** A `str` key is stored as its JavaScript string. This has the object too, where there has been one. */
  keyObjects: Map<Key, Obj> | null = null;
  /** A dict that the collector gets only once it holds something that could lead back to it. */
  trackWhenNeeded: Obj | null = null;
  /** The attribute names of a class's instances, in the order in which any of them first had each. */
  sharedKeys: Set<Key> | null = null;

  override set(key: Key, value: Obj): this {
    const old = this.get(key);
    super.set(key, incref(value));
    if (!old && isObject(key)) incref(key);
    if (!old && this.sharedKeys) this.#share(key);
    const dict = this.trackWhenNeeded;
    if (dict && !isTracked(dict) && (mayBeInCycle(value) || isObject(key) && mayBeInCycle(key))) track(dict);
    if (old) decref(old);
    return this;
  }

  #share(key: Key): void {
    const keys = this.sharedKeys!;
    if (typeof key === "string" && (keys.has(key) || keys.size < MOST_SHARED_KEYS)) keys.add(key);
    else this.sharedKeys = null;
  }

  /** Keeps the object of a `str` key that is or will be in the map, unless it has one. */
  keepKey(key: Key, object: Obj): Obj {
    if (!(this.keyObjects ??= new Map()).has(key)) this.keyObjects.set(key, incref(object));
    return this.keyObjects.get(key)!;
  }

  #objectOf(key: Key): Obj | undefined {
    return isObject(key) ? key : this.keyObjects?.get(key);
  }

  override delete(key: Key): boolean {
    const [value, keyObject] = [this.get(key), this.#objectOf(key)];
    if (!value) return false;
    super.delete(key);
    this.keyObjects?.delete(key);
    if (keyObject) decref(keyObject);
    decref(value);
    return true;
  }

  /** Visits the keys and the values, in the order in which CPython stores them. */
  traverse(visit: Visit): void {
    const visitEntry = (value: Obj | undefined, key: Key): void => {
      const keyObject = this.#objectOf(key);
      if (keyObject) visit(keyObject);
      if (value) visit(value);
    };
    if (!this.sharedKeys) this.forEach(visitEntry);
    else for (const key of this.sharedKeys) visitEntry(this.get(key), key);
  }

  override clear(): void {
    if (!this.size) return;
    const held: Obj[] = [];
    this.traverse((object) => held.push(object));
    super.clear();
    this.keyObjects = null;
    for (const object of held) decref(object);
  }
}
