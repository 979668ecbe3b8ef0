import type { PyModuleDef } from "../../facts/structs.ts";
import type { PythonWarning } from "../errors/hint.ts";
import { Ledger } from "../lifetime/ledger.ts";
import { TrackedList } from "../lifetime/tracking.ts";
import { Entries } from "../objects/entries.ts";
import { type Home, immortal, type Obj } from "../objects/object.ts";
import { DictObj } from "../objects/values.ts";
import type { Process } from "./process.ts";

/**
 * `isolated` has its own GIL and checks extensions, `shared-gil` shares main's GIL and checks them, and `legacy` shares
 * the GIL and checks nothing.
 */
export type InterpreterKind = "main" | "isolated" | "shared-gil" | "legacy";

/** Every kind of interpreter, in the order that tables show them. */
export const INTERPRETER_KINDS: readonly InterpreterKind[] = ["main", "isolated", "shared-gil", "legacy"];

/** An object that a host holds. Pins form a linked list, as hosts make and drop one for nearly every call. */
export interface Pin {
  readonly object: Obj;
  previous: Pin | null;
  next: Pin | null;
}

export class InterpreterState {
  readonly home: Home = { interpreter: this, live: true };
  /** `sys.modules`. It never dies. */
  readonly modules: DictObj = Object.assign(immortal(() => new DictObj()), { home: this.home });
  /** What `PyState_FindModule` finds. */
  readonly modulesByDef: Entries<PyModuleDef> = new Entries();
  oldestPin: Pin | null = null;
  #newestPin: Pin | null = null;
  readonly ledger: Ledger = new Ledger();
  /** The tracked objects that have survived a collection, and those that have been tracked since. */
  readonly old: TrackedList = new TrackedList();
  readonly young: TrackedList = new TrackedList();
  /** `gc.garbage`. */
  readonly garbage: Obj[] = [];
  isCollecting = false;
  /** Whether the collector is calling `tp_clear`. */
  isClearing = false;
  /** `PyGC_Collect` heeds it, and `gc.collect()` does not. */
  isCollectorEnabled = true;
  readonly warnings: PythonWarning[] = [];
  warningsAreErrors: boolean;
  ended = false;
  /** Interpreters that share a GIL share this object. */
  readonly gil: { enabled: boolean };

  constructor(readonly process: Process, readonly kind: InterpreterKind, readonly id: number) {
    this.warningsAreErrors = process.warningsAreErrors;
    const ownsGil = kind === "main" || kind === "isolated";
    this.gil = ownsGil ? { enabled: process.forcedGil ?? !process.profile.freeThreaded } : process.main.gil;
  }

  get checksExtensions(): boolean {
    return this.kind === "legacy" ? this.process.profile.policies.legacyChecksExtensions : this.kind !== "main";
  }

  pin(pin: Pin): void {
    pin.previous = this.#newestPin;
    if (pin.previous) pin.previous.next = pin;
    this.#newestPin = pin;
    this.oldestPin ??= pin;
  }

  /** Says whether it was pinned. */
  unpin(pin: Pin): boolean {
    const { previous, next } = pin;
    if (!previous && this.oldestPin !== pin) return false;
    if (previous) previous.next = next;
    else this.oldestPin = next;
    if (next) next.previous = previous;
    else this.#newestPin = previous;
    pin.previous = pin.next = null;
    return true;
  }
}
