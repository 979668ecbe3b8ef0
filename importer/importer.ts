// What `importlib` does: `sys.modules`, parent packages, specs, and the two phases of loading.
import { standardModule } from "../runtime/behaviour/builtins/mod.ts";
import { newSpec } from "../runtime/behaviour/builtins/module.ts";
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
import { error, nested, typeError } from "../runtime/core/errors/raise.ts";
import type { Raised } from "../runtime/core/errors/raised.ts";
import { refusal } from "../runtime/core/errors/report.ts";
import { traced, tracer } from "../runtime/core/errors/trace.ts";
import { moduleType } from "../runtime/core/objects/builtin_types.ts";
import { ModuleObj } from "../runtime/core/objects/module.ts";
import type { Obj } from "../runtime/core/objects/object.ts";
import { ListObj, None, str, StrObj } from "../runtime/core/objects/values.ts";
import type { InterpreterState } from "../runtime/core/state/interpreter.ts";
import type { Services } from "../runtime/core/state/process.ts";
import { currentInterpreter, currentProfile } from "../runtime/core/state/thread.ts";
import { LIMITS } from "../runtime/facts/limits.ts";
import type { SourceLocation } from "../runtime/facts/location.ts";
import type { Finder, Found } from "./finder.ts";
import { describeExtension, findHook, runExportHook } from "./hooks.ts";
import { InitHooks } from "./init_hook.ts";
import type { Libraries } from "./libraries.ts";
import { asBuildError } from "./link/opaque.ts";
import { heldIn } from "./statics.ts";

function parentOf(name: string): string {
  return name.slice(0, Math.max(name.lastIndexOf("."), 0));
}

function named(raised: Raised, name: string): Raised {
  raised.exception.fields.set("name", str(name));
  return raised;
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
    if (present === None) throw error("ModuleNotFoundError", `import of ${name} halted; None in sys.modules`);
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
    if (entries.get(name) !== module) throw named(error("ImportError", `module ${name} not in sys.modules`), name);
    const parent = parentOf(name) ? entries.get(parentOf(name)) : null;
    if (parent === undefined) throw error("ImportError", `parent ${quote(parentOf(name))} not in sys.modules`);
    const found = this.#find(name, parent);
    if (!found) throw error("ModuleNotFoundError", `spec not found for the module ${quote(name)}`);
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
    const module = traced("import", name, () => this.#load(name, parent));
    if (parent) trySetAttribute(parent, name.slice(name.lastIndexOf(".") + 1), module);
    return module;
  }

  #find(name: string, parent: Obj | null): Found | null {
    const path = parent && getOptionalAttribute(parent, "__path__");
    if (parent && !path) {
      throw named(
        refusal("module-not-found/not-a-package", { module: quote(name), parent: quote(parentOf(name)) }),
        name,
      );
    }
    const found = this.finder.find(
      name,
      path && itemsOf(path).flatMap((each) => each instanceof StrObj ? [each.value] : []),
    );
    const fix = found?.library && this.libraries.whyNotFound(found.library);
    if (fix) throw named(refusal("module-not-found", { module: quote(name), fix }), name);
    return found;
  }

  #load(name: string, parent: Obj | null): Obj {
    const { entries } = currentInterpreter().modules;
    const found = this.#find(name, parent);
    if (!found) {
      const standard = standardModule(name);
      if (!standard) throw named(refusal("module-not-found", { module: quote(name) }), name);
      entries.set(name, standard);
      return standard;
    }
    tracer()?.({ event: "found", name, file: found.origin ?? found.folders![0] ?? "a package" });
    const spec = specFor(name, found);
    const created = this.#create(name, spec, found);
    // To importlib, None asks for the default module.
    const module = created === None ? newModule(str(name)) : created;
    setImportAttributes(module, name, spec, found, false);
    entries.set(name, module);
    try {
      execute(module);
    } catch (thrown) {
      entries.delete(name);
      throw thrown;
    }
    // An exec slot may have put something else in the module's place.
    const result = entries.get(name);
    if (!result) throw error("KeyError", name);
    return result;
  }

  #create(name: string, spec: Obj, { library, origin }: Found): Obj {
    if (!library) return newModule(str(name));
    const extension = describeExtension(name, origin!, spec);
    const again = this.initHooks.reimport(extension);
    if (again) return again;
    const [kind, hook] = findHook(extension, this.libraries.open(library).exports);
    this.libraries.checkObjectLayout(library, hook);
    return kind === "PyModExport" ? runExportHook(extension, hook) : this.initHooks.run(extension, hook);
  }
}
