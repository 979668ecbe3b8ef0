// Random programs that make, link and drop objects, and watch their counts and their deaths.
import type { Builder } from "./builder.ts";
import { type Kind, type SpecKind, TypeMaker } from "./graph_types.ts";

const plain = { members: [], hasDict: false, hasWeakRefs: false, hasId: false };
const LIST: Kind = { ...plain, variable: "list", builtin: "list" };
const DICT: Kind = { ...plain, variable: "dict", builtin: "dict" };
const TUPLE: Kind = { ...plain, variable: "tuple", builtin: "tuple" };
const CLASS: Kind = { ...plain, variable: "type", builtin: "type", hasDict: true, hasWeakRefs: true };
const MODULE: Kind = { ...CLASS, variable: "module", builtin: "module" };
const OPAQUE: Kind = { ...plain, variable: "object", builtin: "object" };

const CALLBACKS = ["first", "second"];

function defineModules(types: TypeMaker): void {
  const { make } = types;
  const table = (name: string, items: string[][]): string => make.define(name, { is: "PyMethodDef[]", items });
  const empty = make.define("none", { is: "PyModuleDef_Slot[]", items: [] });
  const helpers = make.define("helpers", {
    is: "PyModuleDef",
    name: "helpers",
    methods: table("callbacks", CALLBACKS.map((name) => [name, make.function(name, "binary"), "METH_VARARGS"])),
  });
  make.step("PyModule_Create", [helpers], { as: "helpers" });
  for (const name of CALLBACKS) make.step("get", ["$helpers", name], { as: name });
  const def = make.define("def", {
    is: "PyModuleDef",
    name: "demo",
    size: 8,
    slots: empty,
    methods: table("methods", [["keep", make.function("keep", "binary", { actions: [["store", 0]] }), "METH_O"]]),
    traverse: types.function("traverse_state", "traverse", [["visit", 0]]),
    clear: types.function("clear_state", "clear", [["log"], ["clear", 0]]),
    free: types.function("free_state", "free", [["log"], ["clear", 0]]),
  });
  make.step("spec", ["demo"], { as: "spec" });
  make.step("PyModule_FromDefAndSpec", [def, "$spec"], { as: "m" });
  make.step("PyModule_ExecDef", ["$m", def]);
}

class Program {
  /** The variables that are bound, and what each holds. */
  readonly bound = new Map<string, Kind>([["m", MODULE]]);
  readonly classes: Kind[] = [];
  readonly weakRefs: string[] = [];
  #made = 0;

  constructor(readonly make: Builder) {}

  addClass(kind: Kind): void {
    this.classes.push(kind);
    this.bound.set(kind.variable, CLASS);
  }

  #any(test: (kind: Kind) => boolean = () => true): string | undefined {
    const names = [...this.bound].filter(([, kind]) => test(kind)).map(([name]) => name);
    // Mostly instances, since a class that holds them keeps them all until the end.
    const instances = names.filter((name) => /^x/.test(name));
    return names.length ? this.make.pick(instances.length && this.make.below(5) ? instances : names) : undefined;
  }

  #bind(kind: Kind, verb: string, ...args: (string | null)[]): string {
    const name = `x${++this.#made}`;
    this.make.step(verb, args, { as: name });
    this.bound.set(name, kind);
    return name;
  }

  instantiate(): void {
    const alive = this.classes.filter(({ variable }) => this.bound.has(variable));
    const kind = this.make.pick(alive.length && this.make.below(5) ? alive : [LIST, DICT]);
    const name = this.#bind(kind, "call", `$${kind.variable}`);
    if (kind.hasId) this.make.step("set", [`$${name}`, "id", this.#made]);
  }

  pack(): void {
    const items = [this.#any(), this.#any()].flatMap((name) => name ? [`$${name}`] : []);
    if (items.length) this.#bind(TUPLE, "tuple", ...items);
  }

  link(isCut = false): void {
    const { make } = this;
    const [holder, held] = [this.#any((kind) => kind !== TUPLE && kind !== OPAQUE), this.#any()];
    if (!holder) return;
    const { members, hasDict, builtin } = this.bound.get(holder)!;
    const [target, value] = [`$${holder}`, isCut ? "$None" : `$${held}`];
    const ways = [
      ...[...members, ...hasDict ? ["p", "q"] : []].map((name) => ["set", target, name, value]),
      ...builtin === "list" ? [isCut ? ["method", target, "clear"] : ["method", target, "append", value]] : [],
      ...builtin === "dict" ? ["k1", "k2"].map((key) => ["operator", "setitem", target, key, value]) : [],
      ...builtin === "module" ? [["method", target, "keep", value]] : [],
    ];
    const [verb, ...args] = make.pick(ways);
    make.step(verb, args);
  }

  refer(): void {
    const referent = this.#any(({ hasWeakRefs }) => hasWeakRefs);
    const callback = this.make.pick([null, ...CALLBACKS.map((name) => `$${name}`)]);
    if (referent) this.weakRefs.push(this.#bind(OPAQUE, "PyWeakref_NewRef", `$${referent}`, callback));
  }

  drop(name = this.#any()): void {
    if (name && this.bound.delete(name)) this.make.step("drop", [name]);
  }

  look(): void {
    const { make } = this;
    const references = this.weakRefs.filter((name) => this.bound.has(name));
    const name = this.#any();
    if (references.length && !make.below(3)) make.step("call", [`$${make.pick(references)}`]);
    else if (name) {
      make.step(
        make.pick(["Py_REFCNT", "Py_REFCNT", "Py_REFCNT", "PyObject_GC_IsTracked", "PyObject_GC_IsFinalized"]),
        [`$${name}`],
      );
    }
  }
}

/** `faults` is the chance, in percent, that a function or a type is faulty. */
export function randomGraph(make: Builder, _modern: boolean, faults = make.pick([0, 0, 8, 8, 20])): void {
  const types = new TypeMaker(make, faults);
  const program = new Program(make);
  defineModules(types);
  const fromSpecs: SpecKind[] = [];
  for (const name of ["A", "B"].slice(0, 1 + make.below(2))) {
    fromSpecs.push(types.define(name, fromSpecs.length && make.below(2) ? fromSpecs[0] : null));
  }
  fromSpecs.forEach((kind) => program.addClass(kind));
  for (const variable of make.some(40, ["P", "Q"])) {
    const base = make.below(4) ? make.pick(program.classes) : OPAQUE;
    make.step("class", [variable, `$${base.variable}`], { as: variable });
    if (make.chance(20)) make.step("set", [`$${variable}`, "__del__", "$first"]);
    program.addClass({ ...base, variable, hasDict: true, hasWeakRefs: true });
  }
  const collect = (): void => make.step("collect", []);
  const moves = [
    [3, () => program.instantiate()],
    [1, () => program.pack()],
    [8, () => program.link()],
    [1, () => program.link(true)],
    [2, () => program.refer()],
    [3, () => program.drop()],
    [4, () => program.look()],
    [1, collect],
  ] as const;
  const weighted = moves.flatMap(([weight, move]) => Array<() => void>(weight).fill(move));
  for (let count = 2 + make.below(3); count > 0; count--) program.instantiate();
  for (let count = 8 + make.below(25); count > 0; count--) make.pick(weighted)();
  const watchers = make.some(50, program.weakRefs);
  for (const name of make.shuffled([...program.bound.keys()].filter((each) => !watchers.includes(each)))) {
    program.drop(name);
    if (!make.below(8)) collect();
  }
  collect();
  make.step("forget", ["revived"]);
  collect();
  for (const name of watchers.filter((each) => program.bound.has(each))) make.step("call", [`$${name}`]);
}
