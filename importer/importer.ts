// What `importlib` does: `sys.modules`, parent packages, specs, and the two phases of loading.
import { newSpec, withName } from "../runtime/behaviour/builtins/importlib.ts";
import { standardModule } from "../runtime/behaviour/builtins/mod.ts";
import { newModule } from "../runtime/behaviour/modules/create.ts";
import { executeModule, moduleName } from "../runtime/behaviour/modules/execute.ts";
import {
  getAttribute,
  getOptionalAttribute,
  setAttribute,
  trySetAttribute,
} from "../runtime/behaviour/protocols/attributes.ts";
import { call } from "../runtime/behaviour/protocols/call.ts";
import { safeText } from "../runtime/behaviour/protocols/exceptions.ts";
import { itemsOf } from "../runtime/behaviour/protocols/iteration.ts";
import { quote, strObject } from "../runtime/behaviour/protocols/text.ts";
import { error, isRaised, nested, typeError, worded } from "../runtime/core/errors/raise.ts";
import { refusal } from "../runtime/core/errors/report.ts";
import { traced, tracer } from "../runtime/core/errors/trace.ts";
import { hold } from "../runtime/core/lifetime/counts.ts";
import { moduleType } from "../runtime/core/objects/builtin_types.ts";
import { ModuleObj } from "../runtime/core/objects/module.ts";
import type { Obj } from "../runtime/core/objects/object.ts";
import { False, ListObj, None, str, StrObj, True } from "../runtime/core/objects/values.ts";
import type { InterpreterState } from "../runtime/core/state/interpreter.ts";
import type { Services } from "../runtime/core/state/process.ts";
import { currentInterpreter, currentProfile } from "../runtime/core/state/thread.ts";
import { LIMITS } from "../runtime/facts/limits.ts";
import type { SourceLocation } from "../runtime/facts/location.ts";
import type { Finder, Found, Library } from "./finder.ts";
import { describeExtension, type Extension, findHook, runExportHook } from "./hooks.ts";
import { InitHooks } from "./init_hook.ts";
import type { Libraries } from "./libraries.ts";
import type { Evaluated } from "./link/evaluate.ts";
import { asBuildError } from "./link/opaque.ts";
import { heldIn } from "./statics.ts";

function parentOf(name: string): string {
  return name.slice(0, Math.max(name.lastIndexOf("."), 0));
}

function specFor(name: string, { origin, folders }: Found): Obj {
  return newSpec(name, origin, folders ? new ListObj(folders.map(str)) : None);
}

/** Gives a module the attributes that its spec implies. Unless `replace`, those that it has already stay. */
function setImportAttributes(module: Obj, name: string, spec: Obj, { origin, folders }: Found, replace: boolean): void {
  // A lookup can run the extension's code, so each of importlib's is made, even where nothing follows from it.
  const isPlain = module.type === moduleType && !module.dict!.entries.has("__getattr__");
  const lacks = (key: string): boolean =>
    replace || ((isPlain ? module.dict!.entries.get(key) : getOptionalAttribute(module, key)) ?? None) === None;
  const offer = (key: string, value: Obj): void => {
    if (lacks(key)) trySetAttribute(module, key, value);
  };
  offer("__name__", str(name));
  offer("__loader__", getAttribute(spec, "loader"));
  offer("__package__", str(folders ? name : parentOf(name)));
  trySetAttribute(module, "__spec__", spec);
  if (lacks("__path__") && folders) {
    trySetAttribute(module, "__path__", getAttribute(spec, "submodule_search_locations"));
  }
  offer("__file__", origin === null ? None : str(origin));
  if (currentProfile().policies.importLooksForCached) lacks("__cached__");
}

function execute(module: Obj): void {
  if (!(module instanceof ModuleObj) || module.state) return;
  if (!("Py_mod_state_size" in currentProfile().slots)) {
    // Before modules could be made from slots alone, executing one took a def and a name.
    if (!module.def) return;
    moduleName(module);
  }
  executeModule(module);
}

export class Importer implements Services {
  readonly initHooks = new InitHooks();

  constructor(readonly finder: Finder, readonly libraries: Libraries) {}

  locate(stack: string): SourceLocation | null {
    return this.libraries.locate(stack);
  }

  staticValues(): unknown[] {
    return [...this.libraries.opened.values()].flatMap(({ statics }) => statics.flatMap(({ read }) => heldIn(read())));
  }

  interpreterEnds(interpreter: InterpreterState): void {
    this.initHooks.forgetCopiesOf(interpreter);
  }

  readonly call: Services["call"] = call;
  readonly textOf: Services["textOf"] = safeText;

  importModule(name: string): Obj {
    if (!name) throw error("ValueError", "Empty module name");
    if (name.startsWith(".")) {
      throw typeError(`the 'package' argument is required to perform a relative import for ${quote(name)}`);
    }
    const present = currentInterpreter().modules.entries.get(name);
    if (present === None) {
      throw withName(error("ModuleNotFoundError", `import of ${name} halted; None in sys.modules`), name);
    }
    try {
      return present ?? nested(() => this.#importAfterParent(name), LIMITS.importDepth);
    } catch (thrown) {
      throw asBuildError(thrown);
    }
  }

  reloadModule(module: Obj): Obj {
    const { entries } = currentInterpreter().modules;
    const given = getOptionalAttribute(getOptionalAttribute(module, "__spec__") ?? None, "name") ??
      getOptionalAttribute(module, "__name__");
    if (!given) throw typeError("reload() argument must be a module");
    const name = strObject(given).value;
    if (entries.get(name) !== module) throw withName(error("ImportError", `module ${name} not in sys.modules`), name);
    const parent = parentOf(name) ? entries.get(parentOf(name)) : null;
    if (parent === undefined) {
      throw withName(error("ImportError", `parent ${quote(parentOf(name))} not in sys.modules`), parentOf(name));
    }
    const found = this.#find(name, parent);
    if (!found) throw withName(error("ModuleNotFoundError", `spec not found for the module ${quote(name)}`), name);
    const spec = specFor(name, found);
    setAttribute(module, "__spec__", spec);
    setImportAttributes(module, name, spec, found, true);
    execute(module);
    return entries.get(name) ?? module;
  }

  #importAfterParent(name: string): Obj {
    const parent = parentOf(name) ? this.importModule(parentOf(name)) : null;
    // Importing the parent may have imported the module too.
    const present = parent && currentInterpreter().modules.entries.get(name);
    if (present) return present;
    const child = name.slice(name.lastIndexOf(".") + 1);
    const unfinished = parent?.dict?.entries.get("__spec__")?.dict?.entries.get("_uninitialized_submodules");
    const list = unfinished instanceof ListObj ? hold(unfinished) : null;
    list?.replace(list.items.length, 0, [str(child)]);
    let module: Obj;
    try {
      module = traced("import", name, () => this.#findAndLoad(name, parent));
    } finally {
      list?.replace(list.items.length - 1, list.items.length, []);
    }
    if (parent) trySetAttribute(parent, child, module);
    return module;
  }

  createModule(spec: Obj): Obj {
    const [name, origin] = ["name", "origin"].map((key) => getAttribute(spec, key));
    if (!(name instanceof StrObj)) throw typeError("module name must be a string");
    if (!(origin instanceof StrObj)) throw worded("origin-not-str");
    return this.#create(name.value, spec, this.#at(name.value, origin.value));
  }

  readonly executeModule: Services["executeModule"] = execute;

  loadModule(name: string, path: string): Obj {
    const found = this.#at(name, path);
    const present = currentInterpreter().modules.entries.get(name);
    if (!present) return this.#load(name, found);
    setImportAttributes(present, name, specFor(name, found), found, true);
    execute(present);
    return present;
  }

  #at(name: string, origin: string): Found {
    const found = this.finder.at(origin);
    if (found) return found;
    throw withName(
      error("ImportError", `${origin}: cannot open shared object file: No such file or directory`),
      name.split(".").at(-1)!,
      origin,
    );
  }

  #find(name: string, parent: Obj | null): Found | null {
    const path = parent && getOptionalAttribute(parent, "__path__");
    if (parent && !path) {
      throw withName(
        refusal("module-not-found/not-a-package", { module: quote(name), parent: quote(parentOf(name)) }),
        name,
      );
    }
    const found = this.finder.find(
      name,
      path && itemsOf(path).flatMap((each) => each instanceof StrObj ? [each.value] : []),
    );
    const fix = found?.library && this.libraries.whyNotFound(found.library);
    if (fix) throw withName(refusal("module-not-found", { module: quote(name), fix }), name);
    return found;
  }

  #findAndLoad(name: string, parent: Obj | null): Obj {
    const { entries } = currentInterpreter().modules;
    const found = this.#find(name, parent);
    if (!found) {
      const standard = standardModule(name);
      if (!standard) throw withName(refusal("module-not-found", { module: quote(name) }), name);
      entries.set(name, standard);
      return standard;
    }
    tracer()?.({ event: "found", name, file: found.origin ?? found.folders![0] ?? "a package" });
    return this.#load(name, found);
  }

  #load(name: string, found: Found): Obj {
    const { entries } = currentInterpreter().modules;
    const spec = specFor(name, found);
    const created = this.#create(name, spec, found);
    // To importlib, None asks for the default module.
    const module = created === None ? newModule(str(name)) : created;
    setImportAttributes(module, name, spec, found, false);
    entries.set(name, module);
    spec.dict!.entries.set("_initializing", True);
    try {
      execute(module);
    } catch (thrown) {
      entries.delete(name);
      throw thrown;
    } finally {
      spec.dict!.entries.set("_initializing", False);
    }
    // An exec slot may have put something else in the module's place.
    const result = entries.get(name);
    if (!result) throw error("KeyError", name);
    return result;
  }

  #open({ name, origin }: Extension, library: Library): Evaluated {
    try {
      return this.libraries.open(library);
    } catch (thrown) {
      throw isRaised(thrown, "ImportError") ? withName(thrown, name.split(".").at(-1)!, origin) : thrown;
    }
  }

  #create(name: string, spec: Obj, { library, origin }: Found): Obj {
    if (!library) return newModule(str(name));
    const extension = describeExtension(name, origin!, spec);
    const again = this.initHooks.reimport(extension);
    if (again) return again;
    const [kind, hook] = findHook(extension, this.#open(extension, library).exports);
    this.libraries.checkObjectLayout(library, hook);
    return kind === "PyModExport" ? runExportHook(extension, hook) : this.initHooks.run(extension, hook);
  }
}
