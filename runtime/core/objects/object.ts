import type { PyObject } from "../../facts/structs.ts";
import type { Memory } from "../memory/memory.ts";
import type { InterpreterState } from "../state/interpreter.ts";
import { thread } from "../state/thread.ts";
import type { TypeObj } from "./type.ts";
import type { DictObj } from "./values.ts";

/**
 * An interpreter's objects between two collections. Marking moves an object to the next generation, and the old one
 * then stops being live. So any object can be found dead later, without a list of all objects.
 */
export class Generation {
  live = true;
  constructor(readonly interpreter: InterpreterState) {}
}

export type Visit = (object: Obj | null | undefined) => void;
export type Keywords = ReadonlyMap<string, Obj> | null;

/** Every Python object. Extensions see it as the opaque `PyObject`. */
export class Obj implements PyObject {
  // Assigned, not defined: field initialisers that so many subclasses share are several times slower.
  declare type: TypeObj;
  /** Null for an immortal object. */
  declare home: Generation | null;
  /** How many references extension code owns. The runtime's own are traced, not counted. */
  declare refs: number;
  declare ledgerIndex: number;
  declare dict: DictObj | null;
  /** The instance's bytes, made when first needed. */
  declare memory: Memory | null;

  constructor(type: TypeObj) {
    this.type = type;
    this.home = thread.home;
    this.refs = 0;
    this.ledgerIndex = -1;
    this.dict = this.memory = null;
  }

  get ob_type(): TypeObj {
    return this.type;
  }

  /** Visits the references that the runtime holds for this object. */
  trace(visit: Visit): void {
    visit(this.type);
    visit(this.dict);
  }
}
