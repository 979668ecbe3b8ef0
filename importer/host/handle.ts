import { getAttribute, getOptionalAttribute, setAttribute } from "../../runtime/behaviour/protocols/attributes.ts";
import { call } from "../../runtime/behaviour/protocols/call.ts";
import { isTrue } from "../../runtime/behaviour/protocols/compare.ts";
import { asDouble, asIndex } from "../../runtime/behaviour/protocols/convert.ts";
import { itemsOf } from "../../runtime/behaviour/protocols/iteration.ts";
import { repr, strObject } from "../../runtime/behaviour/protocols/text.ts";
import { type Region, regionsOf } from "../../runtime/behaviour/types/regions.ts";
import { typeError } from "../../runtime/core/errors/raise.ts";
import { decref, incref } from "../../runtime/core/lifetime/counts.ts";
import type { Obj } from "../../runtime/core/objects/object.ts";
import { TypeObj } from "../../runtime/core/objects/type.ts";
import * as values from "../../runtime/core/objects/values.ts";
import type { InterpreterState, Pin } from "../../runtime/core/state/interpreter.ts";
import { thread } from "../../runtime/core/state/thread.ts";
import { use } from "../../runtime/core/use.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { PyObject } from "../../runtime/facts/structs.ts";
import { fromHost } from "./boundary.ts";
import { toJavaScript, toPython, Wrapper } from "./values.ts";

/**
 * What a host can pass to Python. A whole `number` or a `bigint` is an `int`, another `number` a `float`, null is
 * `None`, an array a `list`, bytes are `bytes`, and a plain object a `dict`.
 */
export type Argument = Handle | null | boolean | number | bigint | string | Uint8Array | readonly Argument[] | {
  readonly [key: string]: Argument;
};

/** What `Handle.toJS` gives: a `tuple` or `list` is an array, a `dict` a `Map`, and any other object a `Handle`. */
export type Converted =
  | Handle
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Converted[]
  | Map<Converted, Converted>;

/**
 * A Python object that the host holds. Like a Python variable it keeps the object alive, until it is released.
 *
 * ```ts
 * import { Runtime } from "slotlab";
 *
 * using runtime = new Runtime({ path: ["extensions"] });
 * const counter = runtime.main.import("counter");
 * if (counter.method("increment").toNumber() !== counter.get("version").toNumber()) throw new Error("not 1");
 * ```
 */
export interface Handle extends Disposable {
  /** The name of the object's type. */
  readonly typeName: string;
  /** The object as the C API takes it, for `Interpreter.run`. Borrowed reference. */
  readonly pointer: PyObject;
  /** `getattr`. */
  get(name: string): Handle;
  /** `hasattr`. */
  has(name: string): boolean;
  /** `setattr`. */
  set(name: string, value: Argument): void;
  /** `delattr`. */
  delete(name: string): void;
  /** Calls the object. */
  call(...args: Argument[]): Handle;
  /** Calls the object, with keyword arguments too. */
  callWith(args: readonly Argument[], keywords: Readonly<Record<string, Argument>>): Handle;
  /** Calls one of the object's methods, or a module's functions. */
  method(name: string, ...args: Argument[]): Handle;
  /** `sorted(vars(object))`. */
  keys(): string[];
  /** `list(object)`. */
  items(): Handle[];
  /** `is`. */
  is(other: Handle): boolean;
  /** For a type, the parts of an instance; null for any other object. */
  layout(): Region[] | null;
  /** `repr(object)`. */
  repr(): string;
  /** `str(object)`. */
  toString(): string;
  /** An `int` or a `float` as a number. */
  toNumber(): number;
  /** An `int` of any size. */
  toBigInt(): bigint;
  /** `bool(object)`. */
  toBoolean(): boolean;
  /** The value, converted all the way down. */
  toJS(): Converted;
  /** Gives its reference up, so the object dies if that was the last. `using` does the same. */
  release(): void;
}

export class ObjectHandle extends Wrapper implements Handle, Pin {
  previous: Pin | null = null;
  next: Pin | null = null;
  #released = false;
  readonly #isPinned: boolean;

  constructor(readonly interpreter: InterpreterState, readonly object: Obj) {
    super();
    // A plain value does nothing when it dies, so the end of its interpreter need not find its handles.
    this.#isPinned = incref(object).home !== null && !object.type.isPlainValue;
    if (this.#isPinned) interpreter.pin(this);
  }

  override unwrap(): Obj {
    if (this.#released) throw new InputError("the handle has been released");
    const { object } = this;
    if (this.#isPinned && this.interpreter.ended && object.home?.live === false) {
      throw new InputError(`the handle's interpreter has ended`);
    }
    const isForeignValue = !this.#isPinned && object.home &&
      object.home.interpreter.gil !== thread.home!.interpreter.gil;
    return isForeignValue ? copyOf(object) : use(object);
  }

  #with<T>(action: (object: Obj) => T): T {
    return fromHost(this.interpreter, () => action(this.unwrap()));
  }

  #derive(action: (object: Obj) => Obj): Handle {
    return this.#with((object) => new ObjectHandle(this.interpreter, action(object)));
  }

  get typeName(): string {
    return this.object.type.name;
  }

  get pointer(): PyObject {
    return this.#with((object) => object);
  }

  get(name: string): Handle {
    return this.#derive((object) => getAttribute(object, name));
  }

  has(name: string): boolean {
    return this.#with((object) => getOptionalAttribute(object, name) !== null);
  }

  set(name: string, value: Argument): void {
    this.#with((object) => setAttribute(object, name, toPython(value)));
  }

  delete(name: string): void {
    this.#with((object) => setAttribute(object, name, null));
  }

  call(...args: Argument[]): Handle {
    const { interpreter } = this;
    return fromHost(
      interpreter,
      () => new ObjectHandle(interpreter, call(this.unwrap(), args.length ? args.map(toPython) : args as [])),
    );
  }

  callWith(args: readonly Argument[], keywords: Readonly<Record<string, Argument>>): Handle {
    return this.#derive((object) => {
      const named = Object.entries(keywords).map(([name, value]) => [name, toPython(value)] as const);
      return call(object, args.map(toPython), named.length ? new Map(named) : null);
    });
  }

  method(name: string, ...args: Argument[]): Handle {
    return this.#derive((object) => call(getAttribute(object, name), args.map(toPython)));
  }

  keys(): string[] {
    return this.#with((object) => {
      const dict = getOptionalAttribute(object, "__dict__");
      if (!dict) throw typeError("vars() argument must have __dict__ attribute");
      return itemsOf(dict).map((key) => strObject(key).value).sort();
    });
  }

  items(): Handle[] {
    return this.#with((object) => itemsOf(object).map((item) => new ObjectHandle(this.interpreter, item)));
  }

  is(other: Handle): boolean {
    return other instanceof ObjectHandle && this.object === other.object;
  }

  layout(): Region[] | null {
    return this.#with((object) => object instanceof TypeObj ? regionsOf(object) : null);
  }

  repr(): string {
    return this.#with(repr);
  }

  override toString(): string {
    return this.#with((object) => strObject(object).value);
  }

  toNumber(): number {
    return this.#with(asDouble);
  }

  toBigInt(): bigint {
    return this.#with((object) => BigInt(asIndex(object).value));
  }

  toBoolean(): boolean {
    return this.#with(isTrue);
  }

  toJS(): Converted {
    return this.#with((object) => toJavaScript(object, (each) => new ObjectHandle(this.interpreter, each)));
  }

  release(): void {
    const { interpreter, object } = this;
    const holdsReference = this.#isPinned ? interpreter.unpin(this) : !this.#released && !interpreter.ended;
    this.#released = true;
    if (!holdsReference || !object.home || interpreter.ended) return;
    if (object.count > 1) object.count--;
    else fromHost(interpreter, () => decref(object));
  }

  [Symbol.dispose](): void {
    this.release();
  }

  /** What `console.log` shows, in place of the runtime's insides. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.#released || this.interpreter.ended ? `Handle(${this.typeName}, gone)` : `Handle(${this.repr()})`;
  }
}

/** A plain value can go to another interpreter, as a new object. */
function copyOf(object: Obj): Obj {
  return object instanceof values.FloatObj
    ? new values.FloatObj(object.value)
    : toPython((object as values.IntObj | values.StrObj).value);
}
