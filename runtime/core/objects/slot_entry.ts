import type { Place } from "../errors/hint.ts";
import { originOf, type SourceLocation } from "../../facts/location.ts";
import type { Slot } from "../../facts/slots/known.ts";

/** One element of a slot array, of any of the three kinds. */
export class SlotEntry implements Place {
  /** Undefined for an ID that the profile does not know in this kind of array. */
  slot: Slot | undefined = undefined;
  id = 0;
  flags = 0;
  /** Null for NULL; a number for sizes and flags. */
  value: unknown = null;

  /** `parent` is the slot that nests this entry's array. */
  constructor(readonly array: readonly unknown[], readonly index: number, readonly parent: SlotEntry | null) {}

  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  get label(): string {
    return this.slot?.name ?? `slot ${this.id}`;
  }

  get path(): string {
    return `${this.parent ? `${this.parent.path} > ` : "slots"}[${this.index}] ${this.label}`;
  }

  get origin(): SourceLocation | null {
    return originOf(this.array[this.index]) ?? originOf(this.array) ?? this.parent?.origin ?? null;
  }
}

/** An entry whose slot is known. */
export type KnownEntry = SlotEntry & { readonly slot: Slot };
