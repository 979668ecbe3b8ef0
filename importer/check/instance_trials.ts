// The trials of one way to get an instance.

import type { Callable, TypeSurvey } from "./survey.ts";
import { literal, type Trial } from "./trial.ts";

/** A way to get an instance. */
export interface Source {
  /** As Python would write it. */
  readonly label: string;
  readonly setup: readonly string[];
  /** An expression that gives a handle, and keeps no other. */
  readonly make: string;
  /** Releases what `setup` holds. */
  readonly teardown: readonly string[];
  /** The name under which a scenario gives its methods' arguments, if that is not its type's. */
  readonly owner?: string;
  readonly isScenario?: boolean;
  readonly isUnusual?: boolean;
}

/** Something to do with an object, whose result may be another instance. */
export interface Use {
  readonly label: (subject: string) => string;
  /** An expression over the handle `x`. */
  readonly code: string;
  readonly callable?: Callable;
}

const OPERATOR = `runtime.main.import("operator")`;

/** The function that reaches each slot which needs nothing but the instance. */
const BUILTIN_FOR_SLOT: Readonly<Record<string, string>> = {
  tp_repr: "repr",
  tp_str: "str",
  tp_hash: "hash",
  tp_iter: "iter",
  sq_length: "len",
  mp_length: "len",
  nb_bool: "bool",
  nb_int: "int",
  nb_float: "float",
  nb_absolute: "abs",
  bf_getbuffer: "memoryview",
};

/** The sign and the function of each slot that takes any two objects. */
const OPERATORS: Readonly<Record<string, readonly [sign: string, name: string]>> = {
  tp_richcompare: ["==", "eq"],
  nb_add: ["+", "add"],
  nb_subtract: ["-", "sub"],
  nb_multiply: ["*", "mul"],
  nb_lshift: ["<<", "lshift"],
  nb_and: ["&", "and_"],
  nb_or: ["|", "or_"],
  nb_inplace_add: ["+=", "iadd"],
  sq_concat: ["+", "concat"],
  sq_contains: ["contains", "contains"],
};

const OTHER_SLOT_USES: Readonly<Record<string, readonly [label: string, code: string]>> = {
  tp_call: ["$()", "x.call()"],
  tp_iternext: ["next($)", `builtins.method("next", x)`],
  nb_negative: ["-$", `${OPERATOR}.method("neg", x)`],
  nb_invert: ["~$", `${OPERATOR}.method("invert", x)`],
  mp_subscript: ["$[0]", `${OPERATOR}.method("getitem", x, 0)`],
  sq_item: ["$[0]", `${OPERATOR}.method("getitem", x, 0)`],
};

function operatorUses(slot: string): Use[] {
  const [sign, name] = OPERATORS[slot];
  const call = (operands: string): string => `${OPERATOR}.method("${name}", ${operands})`;
  const stranger = `builtins.method("object")`;
  return [
    { label: (x) => `${x} ${sign} itself`, code: call("x, x") },
    { label: (x) => `${x} ${sign} object()`, code: call(`x, ${stranger}`) },
    ...slot.startsWith("nb_") ? [{ label: (x: string) => `object() ${sign} ${x}`, code: call(`${stranger}, x`) }] : [],
  ];
}

/** `argumentsOf` gives the source text of a method's arguments, each after a comma. */
export function usesOf(type: TypeSurvey, argumentsOf: (method: string) => string): Use[] {
  const builtins = new Set(type.slots.flatMap((slot) => BUILTIN_FOR_SLOT[slot] ?? []));
  return [
    ...type.attributes.map((name): Use => ({ label: (x) => `${x}.${name}`, code: `x.get(${literal(name)})` })),
    ...type.methods.map((callable): Use => ({
      label: (x) => `${x}.${callable.name}(${argumentsOf(callable.name) && "…"})`,
      code: `x.method(${literal(callable.name)}${argumentsOf(callable.name)})`,
      callable,
    })),
    ...[...builtins].map((name): Use => ({ label: (x) => `${name}(${x})`, code: `builtins.method("${name}", x)` })),
    ...type.slots.filter((slot) => slot in OTHER_SLOT_USES).map((slot): Use => {
      const [label, code] = OTHER_SLOT_USES[slot];
      return { label: (x) => label.replace("$", () => x), code };
    }),
    ...type.slots.filter((slot) => slot in OPERATORS).flatMap(operatorUses),
  ];
}

/** The result of a use, as a source. */
export function resultOf(source: Source, { label, code }: Use): Source {
  const make = `((x) => { try { return ${code}; } finally { x.release(); } })(${source.make})`;
  return { ...source, label: label(source.label), make };
}

/** Doing a thing again shows what the first time has spoilt, and takes a short iterator to its end. */
export function repeated(code: string, times = 3): string {
  return `for (let round = 0; round < ${times}; round++) attempt(() => ${code})?.release();`;
}

export function trialsOf(
  { label, setup, make, teardown, isUnusual }: Source,
  type: TypeSurvey,
  uses: readonly Use[],
): Trial[] {
  const start = [...setup, `const x = ${make};`];
  const COLLECT = "runtime.collect();";
  const dropping = (title: string, ...steps: string[]): Trial => ({
    title,
    steps: [...start, ...steps, COLLECT, "x.release();", ...teardown, COLLECT],
  });
  const places = [...type.holders, ...type.hasDict ? ["anything"] : []];
  const describe = (name: string): string => type.holders.includes(name) ? `its attribute ${name}` : "its dict";
  const set = (name: string, value: string): string => `attempt(() => x.set(${literal(name)}, ${value}));`;
  const remove = (name: string): string => `attempt(() => builtins.method("delattr", x, ${literal(name)}));`;
  const trials = [
    dropping(`makes and drops ${label}`),
    ...uses.map(({ label: labelOf, code }) =>
      dropping(`evaluates ${labelOf(label)}`, repeated(code, /"next"/.test(code) ? 20 : 3))
    ),
    ...!type.hasWeakRefs ? [] : [{
      title: `drops ${label} while a weak reference to it lives`,
      steps: [
        ...start,
        `const reference = runtime.main.import("weakref").method("ref", x);`,
        "x.release();",
        "reference.call().release();",
      ],
    }],
    ...places.flatMap((name) => [
      dropping(
        `drops ${label} with a list in ${describe(name)}`,
        set(name, "[]"),
        set(name, "[]"),
        repeated(`x.get(${literal(name)})`),
      ),
      dropping(`drops ${label} in a cycle through ${describe(name)}`, set(name, "x")),
    ]),
    ...type.holders.map((name) => dropping(`deletes ${label}.${name}`, set(name, "[]"), remove(name), remove(name))),
    ...type.holders.map((name) => ({
      ...dropping(`uses ${label} after del of its ${name}`, remove(name), ...uses.map(({ code }) => repeated(code, 1))),
      isUnusual: true,
    })),
    { title: `ends with ${label} alive in the module`, steps: [...start, `attempt(() => module.set("kept", x));`] },
    ...places.map((name) => ({
      // After a collection the module and its types are older than the instance, and so are cleared before it.
      title: `ends with ${label} in a cycle through ${describe(name)}`,
      steps: [...setup, COLLECT, `const x = ${make};`, set(name, "[x, module]")],
    })),
  ];
  return trials.map((trial) => ({ isUnusual, ...trial, instance: make }));
}
