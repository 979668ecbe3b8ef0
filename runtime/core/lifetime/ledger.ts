import type { SourceLocation } from "../../facts/location.ts";
import type { Obj } from "../objects/object.ts";
import { thread } from "../state/thread.ts";

interface Taking {
  site: SourceLocation | null;
  call: number;
  request: number;
}

/** The objects of one interpreter that extension code owns, and the line that took each reference. */
export class Ledger {
  // Parallel arrays with swap-removal: nearly every C API call passes through here.
  // The arrays never shrink, since an array that is emptied and refilled is reallocated each time.
  readonly #objects: (Obj | null)[] = [];
  #count = 0;
  readonly #firstSites: (SourceLocation | null)[] = [];
  readonly #firstRequests: number[] = [];
  readonly #laterTakings = new Map<Obj, Taking[]>();

  get objects(): Obj[] {
    return this.#objects.slice(0, this.#count) as Obj[];
  }

  add(object: Obj): void {
    if (object.owned++ === 0) {
      const index = object.ledgerIndex = this.#count++;
      this.#objects[index] = object;
      this.#firstSites[index] = thread.site;
      this.#firstRequests[index] = thread.requests;
      return;
    }
    const taking = { site: thread.site, call: thread.calls, request: thread.requests };
    if (object.owned === 2) this.#laterTakings.set(object, [taking]);
    else this.#laterTakings.get(object)!.push(taking);
  }

  remove(object: Obj): void {
    if (--object.owned > 0) return this.#removeOneOfSeveral(object);
    const last = this.#objects[--this.#count]!;
    this.#objects[this.#count] = null;
    if (last === object) return;
    last.ledgerIndex = object.ledgerIndex;
    this.#objects[last.ledgerIndex] = last;
    this.#firstSites[last.ledgerIndex] = this.#firstSites[this.#count];
    this.#firstRequests[last.ledgerIndex] = this.#firstRequests[this.#count];
  }

  /** References have no identity, so guess: one taken in this call was a temporary; otherwise an older one goes. */
  #removeOneOfSeveral(object: Obj): void {
    const takings = this.#laterTakings.get(object)!;
    if (takings.at(-1)!.call === thread.calls || takings.length > 64) takings.pop();
    else {({ site: this.#firstSites[object.ledgerIndex], request: this.#firstRequests[object.ledgerIndex] } = takings
        .shift()!);}
    if (!takings.length) this.#laterTakings.delete(object);
  }

  /** Whether one of an object's references was taken during a request of the host's, or a later one. */
  wasTakenSince(object: Obj, request: number): boolean {
    if (!object.owned) return false;
    return (this.#laterTakings.get(object)?.at(-1)?.request ?? this.#firstRequests[object.ledgerIndex]) >= request;
  }

  sitesOf(object: Obj): (SourceLocation | null)[] {
    return [this.#firstSites[object.ledgerIndex], ...(this.#laterTakings.get(object) ?? []).map(({ site }) => site)];
  }
}
