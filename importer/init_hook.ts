// `PyInit_`: multi-phase modules, and single-phase ones with the process-wide cache that re-imports them.
import { moduleFromDef, newModule } from "../runtime/behaviour/modules/create.ts";
import { checkInterpreter, InterpreterSupport, settleGil } from "../runtime/behaviour/modules/isolation.ts";
import { countingRuns } from "../runtime/behaviour/modules/reruns.ts";
import { dictUpdate } from "../runtime/behaviour/protocols/dict.ts";
import { writeUnraisable } from "../runtime/core/errors/findings.ts";
import { Raised } from "../runtime/core/errors/raised.ts";
import { advise, refusal } from "../runtime/core/errors/report.ts";
import { tracer } from "../runtime/core/errors/trace.ts";
import { enter, failure, objectResult } from "../runtime/core/gate.ts";
import { Entries } from "../runtime/core/objects/entries.ts";
import { ModuleDefObj, ModuleObj } from "../runtime/core/objects/module.ts";
import { Obj } from "../runtime/core/objects/object.ts";
import { DictObj, str } from "../runtime/core/objects/values.ts";
import type { InterpreterState } from "../runtime/core/state/interpreter.ts";
import { currentInterpreter, currentProcess, thread, within } from "../runtime/core/state/thread.ts";
import { originOf } from "../runtime/facts/location.ts";
import { RULES } from "../runtime/facts/rules.ts";
import type { PyModuleDef } from "../runtime/facts/structs.ts";
import type { Extension } from "./hooks.ts";

interface Cached {
  readonly def: PyModuleDef;
  readonly hook: unknown;
  readonly requiresGil: boolean;
}

type SinglePhaseModule = ModuleObj & { def: PyModuleDef };

function isSinglePhase({ isAscii }: Extension, result: Obj): boolean {
  return isAscii && result instanceof ModuleObj && result.def !== null;
}

/** Calls the hook, and checks that it gave a def or a module that was made from one. */
export function callInitHook(extension: Extension, hook: unknown): ModuleDefObj | SinglePhaseModule {
  return countingRuns("init hook", hook, extension.encodedName, () => callAndCheck(extension, hook));
}

function callAndCheck(extension: Extension, hook: unknown): ModuleDefObj | SinglePhaseModule {
  const process = currentProcess();
  const details = { name: extension.encodedName };
  const place = { origin: originOf(hook) };
  const phase = { name: "init", details: () => details } as const;
  const outerContext = process.packageContext;
  process.packageContext = extension.name;
  let returned: unknown;
  try {
    returned = enter(hook);
  } finally {
    process.packageContext = outerContext;
  }
  // As in CPython, what comes with an exception is not looked at, and so not released.
  if (returned && thread.error) throw failure(hook, false, phase);
  if (typeof returned === "object" && returned && !(returned instanceof Obj || returned instanceof Promise)) {
    throw refusal("bad-init-result/uninitialized", details, place);
  }
  const result = objectResult(hook, returned, phase);
  if (result instanceof ModuleDefObj) return result;
  // Where the hook runs in the importing interpreter, whatever is no def counts as single-phase before it is looked at.
  if (!process.profile.policies.initRunsInMain && !isSinglePhase(extension, result)) {
    checkInterpreter(extension.encodedName, InterpreterSupport.NONE, place, true);
  }
  if (!extension.isAscii) throw refusal("bad-init-result/non-ascii", details, place);
  if (!(result instanceof ModuleObj)) throw refusal("bad-init-result", details, place);
  if (!result.def) throw refusal("bad-init-result/no-def", details, place);
  return result as SinglePhaseModule;
}

export class InitHooks {
  /** Single-phase modules that have been loaded, by file and name. */
  readonly #cache = new Map<string, Cached>();
  /** The first module's dict, for each def whose size of -1 says that its hook must not run again. */
  readonly #copies = new Entries<PyModuleDef>();

  /** A single-phase module that this process has loaded before, made again for this interpreter. */
  reimport(extension: Extension): ModuleObj | null {
    const cached = this.#cache.size ? this.#cache.get(keyOf(extension)) : undefined;
    if (!cached) return null;
    checkInterpreter(extension.name, InterpreterSupport.NONE, { origin: originOf(cached.hook) }, true);
    return this.#remake(extension, cached);
  }

  run(extension: Extension, hook: unknown): Obj {
    const interpreter = currentInterpreter();
    const place = { origin: originOf(hook) };
    const switches = interpreter.kind !== "main" && interpreter.process.profile.policies.initRunsInMain;
    if (interpreter.process.profile.hooks.includes("PyModExport")) {
      advise("soft-deprecated", "the PyInit_ hook is soft-deprecated", place);
    }
    const result = switches ? this.#callInMain(extension, hook) : callInitHook(extension, hook);
    let module: Obj;
    if (result instanceof ModuleDefObj) {
      module = moduleFromDef(result.struct, extension.spec);
    } else {
      tracer()?.({ event: "note", text: "the hook returned a module: single-phase initialisation" });
      checkInterpreter(extension.encodedName, InterpreterSupport.NONE, place, true);
      if (result.requiresGil) {
        advise("no-gil-slot", `module ${extension.name} does not declare its use of the GIL`, place);
      }
      if (!switches) this.#remember(extension, hook, result);
      module = switches
        ? this.#remake(extension, this.#cache.get(keyOf(extension))!)!
        : register(extension, result.def, result);
    }
    const declared = module instanceof ModuleObj ? module : null;
    const imported = result instanceof ModuleObj ? "single-phase" : declared ? "multi-phase" : "no module";
    settleGil(extension.name, declared?.requiresGil ?? true, declared?.definition?.at("mod_gil") ?? place, imported);
    return module;
  }

  /** An interpreter that made a module's first copy takes that copy with it. */
  forgetCopiesOf({ modulesByDef, kind }: InterpreterState): void {
    if (kind === "main") { for (const table of [this.#copies, this.#cache]) table.clear(); }
    for (const { def } of modulesByDef.values() as Iterable<ModuleObj>) if (def) this.#copies.delete(def);
  }

  /** Nobody can know beforehand whether the hook is safe to run in a subinterpreter. */
  #callInMain(extension: Extension, hook: unknown): ModuleDefObj | SinglePhaseModule {
    const { kind, process } = currentInterpreter();
    tracer()?.({ event: "switch", from: kind, to: "main", why: "PyInit_ may be single-phase, so it runs there" });
    try {
      return within(process.main, () => {
        const result = callInitHook(extension, hook);
        if (result instanceof ModuleObj) this.#remember(extension, hook, result);
        return result;
      });
    } catch (thrown) {
      if (!(thrown instanceof Raised)) throw thrown;
      const { type, hint, site } = thrown.exception;
      const text = within(process.main, () => writeUnraisable(thrown.exception));
      const fix = `In the main interpreter, the hook raised ${type.name} (${text}). ${
        (hint ?? RULES["extension-raised"]).fix
      }`;
      throw refusal("init-failed-in-main", { fix }, { origin: site ?? originOf(hook) });
    } finally {
      tracer()?.({ event: "switch", from: "main", to: kind, why: "the hook has returned" });
    }
  }

  #remember(extension: Extension, hook: unknown, module: SinglePhaseModule): void {
    const { def, requiresGil } = module;
    const interpreter = currentInterpreter();
    module.dict.entries.set("__file__", str(extension.origin));
    if (def.m_size === -1) this.#copies.set(def, dictUpdate(new DictObj(), module.dict));
    if (def.m_size === -1 || interpreter.kind === "main") this.#cache.set(keyOf(extension), { def, hook, requiresGil });
  }

  #remake(extension: Extension, { def, hook, requiresGil }: Cached): ModuleObj | null {
    if (def.m_size !== -1) {
      tracer()?.({ event: "note", text: "a single-phase module with its own state: its hook runs again" });
      const { initRunsInMain } = currentProcess().profile.policies;
      // The older importer does not tell the hook its package the second time, nor set the file itself.
      const module = callInitHook(
        initRunsInMain ? extension : { ...extension, name: extension.encodedName },
        hook,
      ) as SinglePhaseModule;
      if (initRunsInMain) module.dict.entries.set("__file__", str(extension.origin));
      return register(extension, def, module);
    }
    const copy = this.#copies.get(def);
    if (!copy) return null;
    tracer()?.({ event: "note", text: "a single-phase module with global state: the first module's dict is copied" });
    // A module that is there already is filled in again.
    const present = currentInterpreter().modules.entries.get(extension.name);
    const module = present instanceof ModuleObj ? present : newModule(str(extension.name));
    dictUpdate(module.dict, copy);
    module.requiresGil = requiresGil;
    return register(extension, def, module);
  }
}

function keyOf({ origin, name }: Extension): string {
  return `${origin}\0${name}`;
}

function register({ name }: Extension, def: PyModuleDef, module: ModuleObj): ModuleObj {
  const { modules, modulesByDef } = currentInterpreter();
  modulesByDef.set(def, module);
  modules.entries.set(name, module);
  return module;
}
