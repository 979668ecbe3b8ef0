import type { SourceLocation } from "../../facts/location.ts";
import type { Obj } from "../objects/object.ts";
import { thread } from "../state/thread.ts";

interface Taking {
  site: SourceLocation | null;
  call: number;
  request: number;
  /** Whether it went into a field, or is an instance's reference to its type. */
  isHeld: boolean;
}

/** The objects of one interpreter that extension code owns, and the line that took each reference. */
export class Ledger {
  // Parallel arrays with swap-removal: nearly every C API call passes through here.
  // The arrays never shrink, since an array that is emptied and refilled is reallocated each time.
  readonly #objects: (Obj | null)[] = [];
  #count = 0;
  readonly #firstSites: (SourceLocation | null)[] = [];
  readonly #firstRequests: number[] = [];
  readonly #firstHeld: boolean[] = [];
  readonly #laterTakings = new Map<Obj, Taking[]>();

  get objects(): Obj[] {
    return this.#objects.slice(0, this.#count) as Obj[];
  }

  add(object: Obj, isHeld = false): void {
    if (object.owned++ === 0) {
      const index = object.ledgerIndex = this.#count++;
      this.#objects[index] = object;
      this.#firstSites[index] = thread.site;
      this.#firstRequests[index] = thread.requests;
      this.#firstHeld[index] = isHeld;
      return;
    }
    const taking = { site: thread.site, call: thread.calls, request: thread.requests, isHeld };
    if (object.owned === 2) this.#laterTakings.set(object, [taking]);
    else this.#laterTakings.get(object)!.push(taking);
  }

  remove(object: Obj, wasHeld = false): void {
    if (--object.owned > 0) return this.#removeOneOfSeveral(object, wasHeld);
    const last = this.#objects[--this.#count]!;
    this.#objects[this.#count] = null;
    if (last === object) return;
    last.ledgerIndex = object.ledgerIndex;
    this.#objects[last.ledgerIndex] = last;
    this.#firstSites[last.ledgerIndex] = this.#firstSites[this.#count];
    this.#firstRequests[last.ledgerIndex] = this.#firstRequests[this.#count];
    this.#firstHeld[last.ledgerIndex] = this.#firstHeld[this.#count];
  }

  /** Notes that the newest of an object's references has gone into a field. */
  hold(object: Obj): void {
    if (object.owned > 1) this.#laterTakings.get(object)!.at(-1)!.isHeld = true;
    else this.#firstHeld[object.ledgerIndex] = true;
  }

  /** References have no identity, so guess: one taken in this call was a temporary; otherwise one that was held goes. */
  #removeOneOfSeveral(object: Obj, wasHeld: boolean): void {
    const takings = this.#laterTakings.get(object)!;
    const index = object.ledgerIndex;
    const newest = takings.at(-1)!;
    if (takings.length > 64 || !wasHeld && !newest.isHeld && newest.call === thread.calls) takings.pop();
    else {
      // A dealloc leaves its fields as they are. Elsewhere, one that a field has let go of is the likeliest.
      const isHeld = thread.dying !== null ||
        takings.filter((each) => each.isHeld).length + Number(this.#firstHeld[index]) >
          (object.extras?.stored ?? 0);
      const later = takings.findLastIndex((each) => each.isHeld === isHeld);
      if (later >= 0) takings.splice(later, 1);
      else {
        const next = takings.shift()!;
        this.#firstSites[index] = next.site;
        this.#firstRequests[index] = next.request;
        this.#firstHeld[index] = next.isHeld;
      }
    }
    if (!takings.length) this.#laterTakings.delete(object);
  }

  /** Whether one of an object's references was taken during a request of the host's, or a later one. */
  wasTakenSince(object: Obj, request: number): boolean {
    if (!object.owned) return false;
    return (this.#laterTakings.get(object)?.at(-1)?.request ?? this.#firstRequests[object.ledgerIndex]) >= request;
  }

  /** Those that went into fields come first. */
  sitesOf(object: Obj): (SourceLocation | null)[] {
    const first = { site: this.#firstSites[object.ledgerIndex], isHeld: this.#firstHeld[object.ledgerIndex] };
    return [first, ...this.#laterTakings.get(object) ?? []].sort((a, b) => Number(b.isHeld) - Number(a.isHeld))
      .map(({ site }) => site);
  }
}
