// Modules, and the small classes that go with importing.
import { unraisable } from "../../core/errors/indicator.ts";
import { error, typeError } from "../../core/errors/raise.ts";
import { hold, put } from "../../core/lifetime/counts.ts";
import * as types from "../../core/objects/builtin_types.ts";
import { ModuleObj, type StateFunctions } from "../../core/objects/module.ts";
import { Obj } from "../../core/objects/object.ts";
import { bool, dictOf, None, str, StrObj, strOrNone } from "../../core/objects/values.ts";
import { builtinClear, builtinDealloc } from "../instances/destroy.ts";
import { getInstanceDict, setInstanceDict } from "../instances/dict.ts";
import { findAttribute, getAttribute } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { dictUpdate } from "../protocols/dict.ts";
import { repr, reprOnce } from "../protocols/text.ts";
import { adapt } from "../slots/adapters.ts";
import { genericNew } from "../types/construct.ts";
import { describe } from "./describe.ts";

/** `importlib.machinery.ModuleSpec`. A package has `searchPath`. */
export function newSpec(name: string, origin: string | null = null, searchPath: Obj = None): Obj {
  const spec = new Obj(types.specType);
  const loader = origin === null ? None : new Obj(types.loaderType);
  if (origin !== null) put(loader, "dict", dictOf([["name", str(name)], ["path", str(origin)]]));
  put(
    spec,
    "dict",
    dictOf([
      ["name", str(name)],
      ["loader", loader],
      ["origin", strOrNone(origin)],
      ["loader_state", None],
      ["submodule_search_locations", searchPath],
    ]),
  );
  return spec;
}

function moduleRepr({ dict: { entries } }: ModuleObj): string {
  const spec = entries.get("__spec__")?.dict?.entries;
  const name = (spec ?? entries).get(spec ? "name" : "__name__") ?? str("?");
  const file = (spec ? spec.get("origin") : entries.get("__file__")) ?? None;
  return `<module ${repr(name)}${file === None ? "" : ` from ${repr(file)}`}>`;
}

function getModuleAttribute(module: ModuleObj, name: string): Obj {
  const found = findAttribute(module, name);
  if (found) return found;
  const fallback = module.dict.entries.get("__getattr__");
  if (fallback) return call(hold(fallback), [str(name)]);
  throw error("AttributeError", `module ${module.name === null ? "" : `'${module.name}' `}has no attribute '${name}'`);
}

/** As in CPython, state functions wait until the state that they look after exists. */
function stateFunction(module: ModuleObj, name: keyof StateFunctions): unknown {
  return module.stateSize <= 0 || module.state ? module.stateFunctions?.[name] : null;
}

function runStateFunction(module: ModuleObj, name: "clear" | "free"): void {
  const code = stateFunction(module, name);
  if (code) unraisable(() => adapt("destructor", code)(module));
}

describe<ModuleObj>(types.moduleType, () => ({
  instantiate: (type) => new ModuleObj(type),
  slots: {
    tp_new: (type) => genericNew(type),
    tp_traverse(self, visit) {
      const code = stateFunction(self, "traverse");
      if (code) adapt("traverseproc", code)(self, visit);
      self.traverse(visit);
    },
    tp_clear: (self) => (runStateFunction(self, "clear"), builtinClear(self)),
    tp_dealloc: (self) => builtinDealloc(self, () => runStateFunction(self, "free")),
    tp_init(self, args, keywords) {
      if (args.length > 2) throw typeError(`module() takes at most 2 arguments (${args.length} given)`);
      const name = args[0] ?? keywords?.get("name");
      if (!name) throw typeError("module() missing required argument 'name' (pos 1)");
      if (!(name instanceof StrObj)) throw typeError(`module() argument 'name' must be str, not ${name.type.tp_name}`);
      self.initialize(name, args[1] ?? keywords?.get("doc"));
    },
    tp_repr: (self) => str(moduleRepr(self)),
    tp_getattro: getModuleAttribute,
  },
  members: { __dict__: (self) => self.dict },
}));

describe(types.specType, () => ({
  slots: {
    tp_init(self, [name, loader], keywords) {
      if (!loader) throw typeError("ModuleSpec.__init__() missing required positional arguments: 'name' and 'loader'");
      put(self, "dict", newSpec("").dict);
      self.dict!.entries.set("name", name).set("loader", loader).set("origin", keywords?.get("origin") ?? None);
    },
    tp_repr(self) {
      const shown = ["name", "loader", "origin"].filter((name) =>
        name !== "origin" || getAttribute(self, name) !== None
      );
      return str(`ModuleSpec(${shown.map((name) => `${name}=${repr(getAttribute(self, name))}`).join(", ")})`);
    },
  },
  getters: {
    __dict__: [getInstanceDict, setInstanceDict],
    has_location: (self) => bool(getAttribute(self, "origin") !== None),
    parent(self) {
      const name = getAttribute(self, "name");
      if (getAttribute(self, "submodule_search_locations") !== None || !(name instanceof StrObj)) return name;
      return str(name.value.slice(0, Math.max(name.value.lastIndexOf("."), 0)));
    },
  },
  attributes: { __module__: str("_frozen_importlib") },
}));

describe(types.loaderType, () => ({ attributes: { __module__: str("_frozen_importlib_external") } }));

describe(types.namespaceType, () => ({
  slots: {
    tp_new: (type) => genericNew(type),
    tp_init(self, [source], keywords) {
      put(self, "dict", dictOf(keywords ?? []));
      if (source) dictUpdate(self.dict!, source);
    },
    tp_repr(self) {
      const name = self.type === types.namespaceType ? "namespace" : self.type.tp_name;
      const fields = (): string =>
        [...self.dict?.entries ?? []].map(([key, value]) => `${key}=${repr(value)}`).join(", ");
      return str(`${name}(${reprOnce(self, "...", fields)})`);
    },
  },
  members: { __dict__: getInstanceDict },
}));
