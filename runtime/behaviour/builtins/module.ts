// Modules, and `SimpleNamespace`.
import { unraisable } from "../../core/errors/indicator.ts";
import { error, typeError, worded } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { hold, put } from "../../core/lifetime/counts.ts";
import * as types from "../../core/objects/builtin_types.ts";
import { ModuleObj, type StateFunctions } from "../../core/objects/module.ts";
import { Obj } from "../../core/objects/object.ts";
import { dictOf, ListObj, None, str, StrObj } from "../../core/objects/values.ts";
import { builtinClear, builtinDealloc } from "../instances/destroy.ts";
import { getInstanceDict } from "../instances/dict.ts";
import { findAttribute, getOptionalAttribute } from "../protocols/attributes.ts";
import { call } from "../protocols/call.ts";
import { isTrue } from "../protocols/compare.ts";
import { dictUpdate } from "../protocols/dict.ts";
import { contains } from "../protocols/iteration.ts";
import { repr, reprOnce } from "../protocols/text.ts";
import { adapt } from "../slots/adapters.ts";
import { genericNew } from "../types/construct.ts";
import { checkTotalCount, describe } from "./describe.ts";
import { keysOf } from "./dict.ts";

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
  throw missingAttribute(module, name);
}

/** A module that is still being imported says so, as a circular import is then the likely cause. */
function missingAttribute({ name: module, dict }: ModuleObj, name: string): Raised {
  if (module === null) return error("AttributeError", `module has no attribute '${name}'`);
  const ofSpec = (key: string): Obj => getOptionalAttribute(dict.entries.get("__spec__") ?? None, key) ?? None;
  const cause = "(most likely due to a circular import)";
  if (isTrue(ofSpec("_initializing"))) {
    const origin = isTrue(ofSpec("has_location")) && ofSpec("origin");
    if (origin instanceof StrObj) return worded("partial-module", { module, name, origin: origin.value });
    return error("AttributeError", `partially initialized module '${module}' has no attribute '${name}' ${cause}`);
  }
  const submodules = ofSpec("_uninitialized_submodules");
  if (submodules !== None && contains(submodules, str(name))) {
    return error("AttributeError", `cannot access submodule '${name}' of module '${module}' ${cause}`);
  }
  return error("AttributeError", `module '${module}' has no attribute '${name}'`);
}

function moduleDir({ dict }: ModuleObj): Obj {
  const own = dict.entries.get("__dir__");
  return own ? call(hold(own), []) : new ListObj(keysOf(dict));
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
      checkTotalCount("module", args, keywords, 2);
      const name = args[0] ?? keywords?.get("name");
      if (!name) throw typeError("module() missing required argument 'name' (pos 1)");
      if (!(name instanceof StrObj)) throw typeError(`module() argument 'name' must be str, not ${name.type.tp_name}`);
      self.initialize(name, args[1] ?? keywords?.get("doc"));
    },
    tp_repr: (self) => str(moduleRepr(self)),
    tp_getattro: getModuleAttribute,
  },
  methods: { __dir__: [0, 0, moduleDir] },
  members: { __dict__: (self) => self.dict },
}));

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
