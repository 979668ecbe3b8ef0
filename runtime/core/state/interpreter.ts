import type { PyModuleDef } from "../../facts/structs.ts";
import type { PythonWarning } from "../errors/hint.ts";
import { Ledger } from "../lifetime/ledger.ts";
import type { ModuleObj } from "../objects/module.ts";
import { Generation, type Obj } from "../objects/object.ts";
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
  home: Generation = new Generation(this);
  /** `sys.modules`. */
  readonly modules: DictObj = new DictObj();
  /** What `PyState_FindModule` finds. */
  readonly modulesByDef = new Map<PyModuleDef, ModuleObj>();
  /** Objects that other interpreters can reach, which therefore outlive this one. */
  readonly shared = new Set<Obj>();
  firstPin: Pin | null = null;
  readonly ledger: Ledger = new Ledger();
  /** The objects that have something to do when they die. */
  tracked: Obj[] = [];
  readonly warnings: PythonWarning[] = [];
  warningsAreErrors = false;
  ended = false;
  /** Interpreters that share a GIL share this object. */
  readonly gil: { enabled: boolean };

  constructor(readonly process: Process, readonly kind: InterpreterKind, readonly id: number) {
    this.modules.home = this.home;
    const ownsGil = kind === "main" || kind === "isolated";
    this.gil = ownsGil ? { enabled: process.forcedGil ?? !process.profile.freeThreaded } : process.main.gil;
  }

  get checksExtensions(): boolean {
    return this.kind === "legacy" ? this.process.profile.policies.legacyChecksExtensions : this.kind !== "main";
  }

  pin(pin: Pin): void {
    pin.next = this.firstPin;
    if (pin.next) pin.next.previous = pin;
    this.firstPin = pin;
  }

  unpin(pin: Pin): void {
    const { previous, next } = pin;
    if (next) next.previous = previous;
    if (previous) previous.next = next;
    else if (this.firstPin === pin) this.firstPin = next;
    pin.previous = pin.next = null;
  }
}
