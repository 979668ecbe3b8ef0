// `sys.modules`, and `__import__`.
import { newModule } from "../behaviour/modules/create.ts";
import { getAttribute, getOptionalAttribute } from "../behaviour/protocols/attributes.ts";
import { isTrue } from "../behaviour/protocols/compare.ts";
import { dictGet, dictSet, isAnyDict } from "../behaviour/protocols/dict.ts";
import { itemsOf } from "../behaviour/protocols/iteration.ts";
import { error, isRaised, typeError } from "../core/errors/raise.ts";
import { guarded, newReference } from "../core/gate.ts";
import { hold } from "../core/lifetime/counts.ts";
import { ModuleObj } from "../core/objects/module.ts";
import type { Obj } from "../core/objects/object.ts";
import { None, str, StrObj } from "../core/objects/values.ts";
import { currentInterpreter, currentProcess } from "../core/state/thread.ts";
import { use, useNumber, useOptional, useString } from "../core/use.ts";
import type { PyObject } from "../facts/structs.ts";

function addModule(name: Obj): Obj {
  const { modules } = currentInterpreter();
  const present = dictGet(modules, name);
  if (present instanceof ModuleObj) return present;
  const module = newModule(name);
  dictSet(modules, name, module);
  return module;
}

function textOf(value: Obj, what: string): string {
  if (value instanceof StrObj) return value.value;
  throw typeError(`${what} must be a string`);
}

/** The package of the module whose variables these are. */
function packageOf(globals: Obj | null): string {
  if (globals && !isAnyDict(globals)) throw typeError("globals must be a dict or a frozendict");
  const [given = None, spec = None, name, path] = ["__package__", "__spec__", "__name__", "__path__"]
    .map((key) => globals?.entries.get(key));
  if (given !== None) return textOf(given, "package");
  if (spec !== None) return textOf(getAttribute(spec, "parent"), "__spec__.parent");
  if (!name) throw error("KeyError", "'__name__' not in globals");
  return path ? textOf(name, "__name__") : textOf(name, "__name__").split(".").slice(0, -1).join(".");
}

function baseOf(globals: Obj | null, level: number): string[] {
  const parts = packageOf(globals).split(".");
  if (!parts[0]) throw error("ImportError", "attempted relative import with no known parent package");
  if (level > parts.length) throw error("ImportError", "attempted relative import beyond top-level package");
  return parts.slice(0, parts.length + 1 - level);
}

const load = (parts: readonly string[]): Obj => hold(currentProcess().services.importModule(parts.join(".")));

/** Imports those names of a package that are its submodules. */
function loadSubmodules(parent: Obj, prefix: string, names: Obj, isAll = false): void {
  for (const item of itemsOf(names)) {
    if (!(item instanceof StrObj)) {
      throw typeError(`Item in ${isAll ? `${prefix}.__all__` : "``from list''"} must be str, not ${item.type.name}`);
    }
    const all = item.value === "*" && !isAll && getOptionalAttribute(parent, "__all__");
    if (all) loadSubmodules(parent, prefix, all, true);
    if (item.value === "*" || getOptionalAttribute(parent, item.value)) continue;
    try {
      load([prefix, item.value]);
    } catch (thrown) {
      const absent = isRaised(thrown, "ModuleNotFoundError") && thrown.exception.fields.get("name");
      if (!(absent instanceof StrObj && absent.value === `${prefix}.${item.value}`)) throw thrown;
    }
  }
}

function importAtLevel(name: string, globals: Obj | null, fromList: Obj | null, level: number): Obj {
  if (level < 0) throw error("ValueError", "level must be >= 0");
  const [base, parts] = [level ? baseOf(globals, level) : [], name ? name.split(".") : []];
  const module = load([...base, ...parts]);
  if (!fromList || !isTrue(fromList)) return parts.length > 1 ? load([...base, parts[0]]) : module;
  if (getOptionalAttribute(module, "__path__")) loadSubmodules(module, [...base, ...parts].join("."), fromList);
  return module;
}

/** `sys.modules[name]`, or null with no exception. New reference. */
export function PyImport_GetModule(name: PyObject): PyObject | null {
  return newReference(() => dictGet(currentInterpreter().modules, use(name)) ?? null);
}

/** The module of that name in `sys.modules`, which is an empty one if there was none. New reference. */
export function PyImport_AddModuleRef(name: string): PyObject | null {
  return newReference(() => addModule(str(useString(name))));
}

/** `PyImport_AddModuleRef`, as versions before 3.13 have it. Borrowed reference. */
export function PyImport_AddModule(name: string): PyObject | null {
  return guarded(null, () => addModule(str(useString(name))));
}

/** `__import__`: the top package if `fromList` is null or empty, and else the module itself. New reference. */
export function PyImport_ImportModuleLevelObject(
  name: PyObject,
  globals: PyObject | null,
  locals: PyObject | null,
  fromList: PyObject | null,
  level: number,
): PyObject | null {
  useOptional(locals);
  return newReference(() => {
    const text = name === null ? "" : textOf(use(name), "module name");
    return importAtLevel(text, useOptional(globals), useOptional(fromList), useNumber(level));
  });
}

/** `PyImport_ImportModuleLevelObject` for a C string. New reference. */
export function PyImport_ImportModuleLevel(
  name: string,
  globals: PyObject | null,
  locals: PyObject | null,
  fromList: PyObject | null,
  level: number,
): PyObject | null {
  useOptional(locals);
  return newReference(() =>
    importAtLevel(useString(name), useOptional(globals), useOptional(fromList), useNumber(level))
  );
}
