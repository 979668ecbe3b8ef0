import { TypeFlag } from "../../facts/flags.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { PyObject } from "../../facts/structs.ts";
import { put } from "../lifetime/counts.ts";
import { type Link, NOT_COLLECTING, track } from "../lifetime/tracking.ts";
import type { Memory } from "../memory/memory.ts";
import type { InterpreterState } from "../state/interpreter.ts";
import { temporaries, thread } from "../state/thread.ts";
import type { TypeObj } from "./type.ts";
import type { DictObj } from "./values.ts";
import type { WeakRefObj } from "./weakref.ts";

/** Where an object is. An interpreter's live objects share one, so a single comparison checks a use. */
export interface Home {
  readonly interpreter: InterpreterState;
  readonly live: boolean;
  /** For a freed object: where that happened, and the type of the object whose death took it along. */
  readonly site?: SourceLocation | null;
  readonly holder?: string;
  /** Set on the home that is current while the functions of `Py_AtExit` run. */
  readonly isOver?: boolean;
}

/** Why an object seems to be in more fields than extension code owns references to it. */
export interface Doubt {
  readonly kind: "stored" | "handed" | "released";
  site(): SourceLocation | null;
}

/** What only few objects need. */
export class Extras {
  /** How many pointers to it lie in bytes: an instance's, a module's state, or a block's. */
  stored = 0;
  /** For a type, what the extension's structs call the pointers in an instance. Only a trial notes them. */
  fieldNames: Map<number, string> | null = null;
  /** The bytes that it was last stored in. */
  holder: Memory | null = null;
  doubt: Doubt | null = null;
  /** The first weak reference to it, unless its type keeps that in its bytes. */
  firstWeakRef: WeakRefObj | null = null;
  isFinalized = false;
  /** Whether it has been allocated, and the `tp_new` of its built-in base has yet to set that part up. */
  isRaw = false;
  /** Whether its dealloc released its type, and kept it for later. */
  lacksType = false;
  /** The entry into extension code in which a reference to it was handed over before one was taken. */
  owedIn: number | null = null;
  /** Whether a finding says already why it will leak. */
  isExplained = false;
}

export type Visit = (object: Obj) => unknown;
export type Keywords = ReadonlyMap<string, Obj> | null;

/** Every Python object. Extensions see it as the opaque `PyObject`. */
export class Obj implements PyObject, Link {
  // Assigned, not defined: field initialisers that so many subclasses share are several times slower.
  declare type: TypeObj;
  /** Null for an immortal object. */
  declare home: Home | null;
  /** `ob_refcnt`. */
  declare count: number;
  /** How many of those references extension code owns. */
  declare owned: number;
  declare ledgerIndex: number;
  declare made: SourceLocation | null;
  /** The collector's header. The links are null while it is not tracked. */
  declare previous: Link | null;
  declare next: Link | null;
  declare outsideCount: number;
  /** A built-in type's own dict, or a managed one. A dict at an extension's offset is in `memory`. */
  declare dict: DictObj | null;
  /** The instance's bytes, made when first needed. */
  declare memory: Memory | null;
  declare extras: Extras | null;

  /** Its first reference is a temporary, so it dies when the current call ends unless something takes it. */
  constructor(type: TypeObj) {
    this.type = type;
    this.home = thread.home;
    this.count = 1;
    this.owned = 0;
    this.ledgerIndex = -1;
    this.made = thread.site;
    this.previous = this.next = null;
    this.outsideCount = NOT_COLLECTING;
    this.dict = this.memory = this.extras = null;
    if (!this.home) return;
    temporaries.push(this);
    if (type.home) type.count++;
    if (type.flags & TypeFlag.HAVE_GC) track(this);
  }

  get ob_type(): TypeObj {
    return this.type;
  }

  get more(): Extras {
    return this.extras ??= new Extras();
  }

  /** Whether `dict` belongs to the built-in part, and not to a subclass that manages one. */
  get hasBuiltinDict(): boolean {
    return this.dict !== null && this.type.builtin.layout.dictoffset !== 0;
  }

  /** A module's state. */
  get stateBytes(): Memory | null {
    return null;
  }

  /** The C pointers that the built-in part holds. */
  get pointers(): readonly unknown[] {
    return [];
  }

  /** False for a tuple that is still being filled in. */
  get isComplete(): boolean {
    return true;
  }

  /** The built-in type's `tp_traverse`: visits what the built-in part holds, in CPython's order. */
  traverse(visit: Visit): void {
    if (this.hasBuiltinDict) visit(this.dict!);
  }

  /** The built-in type's `tp_clear`. */
  clear(): void {
    if (this.hasBuiltinDict) put(this as Obj, "dict", null);
  }

  /** What the built-in type's `tp_dealloc` releases. */
  empty(): void {
    this.clear();
  }
}

/** Makes objects that belong to no interpreter and never die. */
export function immortal<T>(make: () => T): T {
  const { home } = thread;
  thread.home = null;
  try {
    return make();
  } finally {
    thread.home = home;
  }
}
