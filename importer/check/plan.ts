// Works out which trials a module allows, by looking at it and at what its calls give.

import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import { Obj } from "../../runtime/core/objects/object.ts";
import { INTERPRETER_KINDS, type InterpreterKind } from "../../runtime/core/state/interpreter.ts";
import { within } from "../../runtime/core/state/thread.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { SourceLocation } from "../../runtime/facts/location.ts";
import { didYouMean } from "../../runtime/facts/suggest.ts";
import { ObjectHandle } from "../host/handle.ts";
import { PythonError } from "../host/python_error.ts";
import { Runtime } from "../host/runtime.ts";
import { repeated, resultOf, type Source, trialsOf, usesOf } from "./instance_trials.ts";
import { type Callable, type ModuleSurvey, surveyModule, surveyType, type TypeSurvey } from "./survey.ts";
import { isDefect, literal, type Run, run, type Scenario, type Subject, type Trial } from "./trial.ts";

/** What could not be tried, and why. */
export interface Gap {
  readonly message: string;
  readonly origin: SourceLocation | null;
}

/** How many steps from the module an instance may be: a type's, its iterator's, and what that gives. */
const DEEPEST_SOURCE = 3;

function objectOf(result: unknown): Obj | null {
  return result instanceof ObjectHandle ? result.object : null;
}

function argumentsIn(scenario: Scenario | undefined): Readonly<Record<string, unknown>> {
  const { args = {}, ...rest } = scenario?.exports ?? {};
  const trials = Object.entries(rest).filter(([, each]) => typeof each === "function");
  if (scenario && !scenario.exports.args && !trials.length) {
    throw new InputError(`${scenario.file}: a scenario exports \`args\`, or functions, and this has neither`);
  }
  const [waits] = trials.find(([, code]) => code!.constructor !== Function) ?? [];
  if (waits) {
    throw new InputError(`${scenario!.file}: ${waits} must be a plain function, neither async nor a generator`);
  }
  if (typeof args === "object" && args && Object.values(args).every(Array.isArray)) {
    return args as Record<string, unknown>;
  }
  throw new InputError(
    `${scenario!.file}: args must give an array for each name, as in { Ring: [3], "Ring.push": [[]] }`,
  );
}

export class Plan {
  readonly trials: Trial[] = [];
  readonly gaps: Gap[] = [];
  /** The types of which an instance has been found. */
  readonly #seen = new Set<string>();
  /** The names that the scenario could give arguments for. */
  readonly #callables = new Set<string>();
  /** The expressions over `module` that have worked. */
  readonly #calls: string[] = [];
  readonly #arguments: Readonly<Record<string, unknown>>;

  constructor(readonly subject: Subject) {
    this.#arguments = argumentsIn(subject.scenario);
    const module = this.#look(["return module;"], surveyModule).result;
    if (!module) return;
    for (const [name, type] of module.types) this.#planType(name, type);
    for (const callable of module.functions) this.#planFunction(callable);
    for (const name of module.values) this.#follow(plainSource(name, `module.get(${literal(name)})`), 1);
    this.#planScenario();
    this.#planImports(module);
    for (const { name, origin, isCallable } of module.types.values()) {
      if (!isCallable && !this.#seen.has(name)) {
        this.gaps.push({ message: `no call was found that gives a '${name}'`, origin });
      }
    }
    const stray = Object.keys(this.#arguments).find((name) => !this.#callables.has(name));
    if (stray && !this.gaps.length) {
      throw new InputError(
        `${subject.scenario!.file}: args has "${stray}", which the module does not${
          didYouMean(stray, [...this.#callables])
        }`,
      );
    }
  }

  #look<T>(steps: readonly string[], see: (object: Obj) => T): Run & { result: T | null } {
    return run(this.subject, steps, (result) => {
      const object = objectOf(result);
      return object && within((result as ObjectHandle).interpreter, () => see(object));
    }) as Run & { result: T | null };
  }

  #argumentsOf(name: string): string {
    this.#callables.add(name);
    return Object.hasOwn(this.#arguments, name) ? `, ...scenario.args[${literal(name)}]` : "";
  }

  /** Plans the trials of what a source gives, if that is a new kind of instance. Says whether it gives anything. */
  #follow(
    source: Source,
    depth: number,
    { always = false, callable }: { always?: boolean; callable?: Pick<Callable, "origin"> } = {},
  ): boolean {
    const { result: type, failure } = this.#look(
      [...source.setup, `return ${source.make};`],
      ({ type }) => surveyType(type),
    );
    if (callable && failure instanceof PythonError && !isDefect(failure) && failure.matches("TypeError")) {
      this.gaps.push({ message: `${source.label} raises ${failure}`, origin: callable.origin });
    }
    if (!type || !always && this.#seen.has(type.name)) return !failure;
    const isFirst = !this.#seen.has(type.name) && !source.setup.length;
    this.#seen.add(type.name);
    const owner = source.owner ?? type.name.split(".").at(-1)!;
    const all = usesOf(type, (method) => this.#argumentsOf(`${owner}.${method}`));
    const uses = all.filter(({ callable, code }) => !callable?.needsArgument || code.includes("scenario"));
    for (const { label, callable } of isFirst ? all.filter((use) => !uses.includes(use)) : []) {
      this.gaps.push({ message: `${label(owner)} needs an argument`, origin: callable!.origin });
    }
    this.trials.push(...trialsOf(source, type, uses));
    for (const use of depth < DEEPEST_SOURCE ? uses : []) {
      // What a scenario has filled may give other results than an empty instance does.
      const again = source.isScenario && use.code.includes('"iter"');
      this.#follow({ ...resultOf(source, use), owner: undefined }, depth + 1, {
        always: again,
        callable: isFirst ? use.callable : undefined,
      });
    }
    return true;
  }

  #planCall(name: string, options: { always?: boolean; callable: Pick<Callable, "origin"> }): boolean {
    const args = this.#argumentsOf(name);
    const source = plainSource(`${name}(${args && "…"})`, `module.method(${literal(name)}${args})`);
    this.trials.push({ title: `calls ${source.label}`, steps: [repeated(source.make), "runtime.collect();"] });
    const works = this.#follow(source, 1, options);
    if (works) this.#calls.push(source.make);
    return works;
  }

  #planFunction(callable: Callable): void {
    if (!callable.needsArgument || this.#argumentsOf(callable.name)) this.#planCall(callable.name, { callable });
    else this.gaps.push({ message: `${callable.name}() needs an argument`, origin: callable.origin });
  }

  #planType(name: string, type: TypeSurvey): void {
    if (!type.isCallable) return;
    const works = this.#planCall(name, { always: true, callable: type });
    const args = this.#argumentsOf(name);
    if (type.slots.includes("tp_init")) this.#planInit(name, works ? args : null);
    if (!works || !type.isExtensible) return;
    const setup = [
      `const Sub = runtime.main.import("types").method("new_class", "Sub", [module.get(${literal(name)})]);`,
    ];
    const source = {
      label: `a subclass of ${name}`,
      owner: type.name.split(".").at(-1),
      setup,
      make: `Sub.call(${args.slice(2)})`,
      teardown: ["Sub.release();"],
    };
    this.trials.push({ title: `calls ${source.label}`, steps: [...setup, repeated(source.make)] });
    this.#follow({ ...source, label: `Sub(${args && "…"})` }, DEEPEST_SOURCE, { always: true });
  }

  /** `__init__` is a method like any other: it can be left out, or called again. `args` is null if none are known. */
  #planInit(name: string, args: string | null): void {
    const type = `module.get(${literal(name)})`;
    const bare = plainSource(`${name}.__new__(${name})`, `${type}.method("__new__", ${type})`);
    this.#follow({ ...bare, isUnusual: true }, DEEPEST_SOURCE, { always: true });
    if (args === null) return;
    this.trials.push({
      title: `calls __init__ again on a ${name}`,
      steps: [`const x = ${type}.call(${args.slice(2)});`, repeated(`x.method("__init__"${args})`), "x.release();"],
      isUnusual: true,
    });
  }

  #planScenario(): void {
    for (const [name, code] of Object.entries(this.subject.scenario?.exports ?? {})) {
      if (typeof code !== "function") continue;
      const source = {
        ...plainSource(`the scenario's ${name}()`, `scenario[${literal(name)}](module, runtime)`),
        isScenario: true,
      };
      const { failure } = run(this.subject, [`${source.make};`]);
      if (failure instanceof PythonError && !isDefect(failure)) {
        throw new InputError(`${this.subject.scenario!.file}: ${name}() lets an exception out: ${failure}`);
      }
      this.trials.push({ title: `runs ${source.label}`, steps: [`${source.make};`, "runtime.collect();"] });
      this.#follow(source, 1, { always: true });
    }
  }

  #planImports({ isMainOnly: isExpected }: ModuleSurvey): void {
    const name = literal(this.subject.name);
    const callsOn = (module: string): string[] =>
      this.#calls.map((call) => `attempt(() => ${call.replace("module", module)})?.release();`);
    const again = { rule: "fails-second-import", text: "a second import fails", isExpected } as const;
    const forget = `runtime.main.forget(${name});`;
    const importAgain = [`const second = runtime.main.import(${name});`, ...callsOn("second")];
    const dropFirst = ["module.release();", "runtime.collect();"];
    this.trials.push(
      {
        title: "imports it again",
        steps: [forget, ...importAgain, ...callsOn("module"), ...dropFirst, ...callsOn("second")],
        failure: again,
      },
      {
        title: "drops it, and imports it again",
        steps: [...callsOn("module"), forget, ...dropFirst, ...importAgain],
        failure: again,
      },
    );
    for (const kind of INTERPRETER_KINDS.slice(1)) {
      if (!this.#loadsAlone(kind)) continue;
      this.trials.push({
        title: `imports it in ${kind === "isolated" ? "an" : "a"} ${kind} interpreter after main`,
        steps: [
          ...callsOn("module"),
          `const interpreter = runtime.newInterpreter("${kind}");`,
          `const second = interpreter.import(${name});`,
          ...callsOn("second"),
          "interpreter.end();",
          ...callsOn("module"),
        ],
        failure: {
          rule: "fails-after-main",
          text: "once main has imported it, it fails in a subinterpreter",
          isExpected,
        },
      });
    }
  }

  #loadsAlone(kind: InterpreterKind): boolean {
    try {
      new Runtime(this.subject.options).newInterpreter(kind as "isolated").import(this.subject.name);
    } catch (thrown) {
      if (thrown instanceof PythonError) return isDefect(thrown) && thrown.hint!.rule !== "init-failed-in-main";
      if (!(thrown instanceof ExtensionCrash)) throw thrown;
    }
    return true;
  }
}

function plainSource(label: string, make: string): Source {
  return { label, setup: [], make, teardown: [] };
}
