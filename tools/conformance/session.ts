// One interpreter's part in a case: its variables, and what each step does with them.
import type * as capi from "../../capi.ts";
import type { Argument, Handle, Interpreter } from "../../mod.ts";
import { type Case, marked, staticsOf, type Step, type Value } from "./case.ts";
import type { CaseLibrary, Scope } from "./library.ts";
import { API, LAYOUT_FLAGS } from "./vocabulary.ts";

/** A step's value: an object, or something that is already in its recorded form. */
export type StepValue = { object: Handle } | { recorded: unknown };

export function withoutAddresses(text: string): string {
  return text.replace(/<library [^>]*>/g, "LIBRARY").replace(/ at 0x[0-9a-f]*/g, " at ADDRESS");
}

export class Session {
  /** The names of the `free` functions that have run, until a collection shows them. */
  readonly freed: string[] = [];
  readonly #variables = new Map<string, Handle>();
  readonly #standard = new Map<string, Handle>();
  #temporaries: Handle[] = [];

  constructor(readonly interpreter: Interpreter, readonly library: CaseLibrary) {}

  /** Holds an object until the step is over. */
  #hold(handle: Handle): Handle {
    this.#temporaries.push(handle);
    return handle;
  }

  finishStep(): void {
    for (const handle of this.#temporaries.splice(0)) handle.release();
  }

  #fromModule(module: string, name: string): Handle | undefined {
    const key = `${module}.${name}`;
    if (!this.#standard.has(key)) {
      const imported = this.#hold(this.interpreter.import(module));
      if (imported.has(name)) this.#standard.set(key, imported.get(name));
    }
    return this.#standard.get(key);
  }

  #builtin(name: string, ...args: Argument[]): Handle {
    return this.#hold(this.#fromModule("builtins", name)!.call(...args));
  }

  variable(name: string): Handle | undefined {
    return this.#variables.get(name) ??
      (name === "module" ? this.#fromModule("types", "ModuleType") : this.#fromModule("builtins", name));
  }

  bind(name: string, handle: Handle | null): void {
    this.#variables.get(name)?.release();
    if (handle) this.#variables.set(name, this.interpreter.value(handle));
    else this.#variables.delete(name);
  }

  #argument(value: Value): Argument {
    const name = marked(value, "$");
    if (name) return this.variable(name)!;
    if (typeof value !== "object" || value === null) return value;
    if ("int" in value) return BigInt(value.int);
    return this.#hold(
      this.interpreter.run(() => this.library.api.PyFloat_FromDouble((value as { float: number }).float)),
    );
  }

  /** Runs a step that is written in Python. */
  perform({ do: verb, args: values = [], kwargs = {} }: Step): StepValue {
    const { interpreter } = this;
    const args = values.map((value) => this.#argument(value));
    const [name] = args as string[];
    const first = (): Handle => this.#hold(interpreter.value(args[0]));
    const actions: Record<string, () => Argument | void> = {
      import: () => this.#hold(interpreter.import(name)),
      reload: () => this.#hold(interpreter.reload(first())),
      imported: () => interpreter.isImported(name),
      forget: () => interpreter.forget(name),
      spec: () => this.#hold(interpreter.spec(name)),
      tuple: () => this.#builtin("tuple", args),
      class: () => this.#newClass(name, args.slice(1)),
      get: () => this.#builtin("getattr", ...args),
      set: () => this.#builtin("setattr", ...args),
      del: () => this.#builtin("delattr", ...args),
      is: () => first().is(this.#hold(interpreter.value(args[1]))),
      call: () => this.#hold(first().callWith(args.slice(1), kwargs)),
      method: () => this.#hold(this.#builtin("getattr", args[0], args[1]).callWith(args.slice(2), kwargs)),
      operator: () =>
        this.#hold(
          (this.#fromModule("builtins", name) ?? this.#hold(interpreter.import("operator")).get(name)).call(
            ...args.slice(1),
          ),
        ),
      warnings: () => void (interpreter.warningsAreErrors = name === "error"),
    };
    if (verb === "keys") return { recorded: first().keys() };
    if (verb === "layout") return { recorded: this.#layout(first()) };
    return { object: this.#hold(interpreter.value(actions[verb]() ?? null)) };
  }

  #newClass(name: string, bases: readonly Argument[]): Handle {
    const { api } = this.library;
    const ml_meth = (_: unknown, namespace: capi.PyObject): capi.PyObject | null =>
      api.PyObject_CallMethod(namespace, "update", "({ss})", "__module__", "__main__");
    const body = this.#hold(
      this.interpreter.run(() => api.PyCFunction_New({ ml_name: "body", ml_meth, ml_flags: api.METH_O }, null)),
    );
    return this.#hold(this.#fromModule("types", "new_class")!.call(name, this.#builtin("tuple", bases), null, body));
  }

  #attribute(object: Handle, ...path: string[]): Handle {
    return path.reduce((holder, name) => this.#hold(holder.get(name)), object);
  }

  /** A name that an object's dict holds, which an extension can have made any object. */
  #nameIn(holder: Handle, key: string): unknown {
    const name = this.#hold(this.#builtin("vars", holder).method("get", key));
    return ["NoneType", "str", "int", "bool"].includes(name.typeName)
      ? this.describe(name)
      : { instance: name.typeName };
  }

  #layout(type: Handle): object {
    const read = (object: Handle, ...path: string[]): unknown => this.#attribute(object, ...path).toJS();
    const flagBits = this.library.api as unknown as Record<string, number>;
    return {
      name: read(type, "__name__"),
      module: this.#nameIn(type, "__module__"),
      metaclass: type.typeName,
      base: read(type, "__base__", "__name__"),
      mro: this.#attribute(type, "__mro__").items().map((base) => read(this.#hold(base), "__name__")),
      basicsize: read(type, "__basicsize__"),
      itemsize: read(type, "__itemsize__"),
      flags: LAYOUT_FLAGS.filter((name) => Number(read(type, "__flags__")) & flagBits[`Py_TPFLAGS_${name}`]),
    };
  }

  /** Runs a step that is a C API call. */
  callApi(each: Case, step: Step, index: number): StepValue {
    const { library, library: { api } } = this;
    const scope: Scope = { parameters: [], variable: (name) => this.variable(name)!.pointer };
    const kind = API[step.do][1];
    let recorded: unknown;
    const ml_meth = (): capi.PyObject | null => {
      for (const name of staticsOf(each, step)) library.bindVariables(name, scope);
      const out = api.box<never>();
      const result = library.call({ call: step.do, args: step.args! }, scope, ...kind.startsWith("out") ? [out] : []);
      if (api.PyErr_Occurred()) return null;
      if (kind.endsWith("pointer")) recorded = { pointer: library.nameOf(kind === "pointer" ? result : out.value) };
      switch (kind) {
        case "new":
          return result as capi.PyObject | null;
        case "borrowed":
        case "optional":
        case "def":
          return api.Py_NewRef(result as capi.PyObject | null ?? api.Py_None);
        case "readied":
          return api.Py_XNewRef(library.object(step.args![0], scope));
        case "size":
        case "out size":
          return api.PyLong_FromLong(kind === "size" ? result as number : out.value);
        case "offset":
          return api.PyLong_FromLong((result as capi.Pointer).offset);
        case "out type":
        case "out object":
          return out.value ?? api.Py_None;
        default:
          return api.Py_None;
      }
    };
    // As on a real interpreter, the step is a C function, and errors may name it.
    const code = this.#hold(
      this.interpreter.run(() =>
        api.PyCFunction_New({ ml_name: `step_${index}`, ml_meth, ml_flags: api.METH_NOARGS }, null)
      ),
    );
    const object = this.#hold(code.call());
    return recorded ? { recorded } : { object };
  }

  /** An object in its recorded form. */
  describe(object: Handle): unknown {
    const { api } = this.library;
    const type = object.pointer.ob_type;
    if (object.pointer === api.Py_None || type === api.PyBool_Type || type === api.PyUnicode_Type) return object.toJS();
    if (type === api.PyLong_Type) return typeof object.toJS() === "bigint" ? { int: object.toString() } : object.toJS();
    if (type === api.PyFloat_Type) {
      return { float: Number.isFinite(object.toNumber()) ? object.toNumber() : object.repr() };
    }
    if (type === api.PyTuple_Type) return { tuple: object.items().map((item) => this.describe(this.#hold(item))) };
    // `isinstance` and `vars` may run the extension's code, which the recorded calls then show.
    if (this.#builtin("isinstance", object, this.variable("type")!).toBoolean()) {
      return { type: this.#attribute(object, "__name__").toJS() };
    }
    if (!this.#builtin("isinstance", object, this.variable("module")!).toBoolean()) {
      return { instance: object.typeName };
    }
    return { module: this.#nameIn(object, "__name__") };
  }
}
