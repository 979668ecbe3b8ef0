// `ModuleSpec` and `ExtensionFileLoader`.
import { error, typeError, warn } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { put } from "../../core/lifetime/counts.ts";
import { FunctionObj } from "../../core/objects/callables.ts";
import { exceptionTypes } from "../../core/objects/exception.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import { type Keywords, Obj } from "../../core/objects/object.ts";
import {
  bool,
  DictObj,
  dictOf,
  False,
  ListObj,
  None,
  normalized,
  NotImplemented,
  str,
  StrObj,
  strOrNone,
  True,
} from "../../core/objects/values.ts";
import { currentProcess, currentProfile } from "../../core/state/thread.ts";
import { getInstanceDict, setInstanceDict } from "../instances/dict.ts";
import { getAttribute, setAttribute } from "../protocols/attributes.ts";
import { Comparison, equals, hash, isTrue } from "../protocols/compare.ts";
import { repr, strObject } from "../protocols/text.ts";
import { describe, nativeMethod } from "./describe.ts";

import * as types from "../../core/objects/builtin_types.ts";

function specFields(name: Obj, loader: Obj, origin: Obj, searchPath: Obj, state: Obj = None): DictObj {
  return dictOf([
    ["name", name],
    ["loader", loader],
    ["origin", origin],
    ["loader_state", state],
    ["submodule_search_locations", searchPath],
    ["_uninitialized_submodules", new ListObj([])],
    ["_set_fileattr", False],
    ["_cached", None],
  ]);
}

/** `importlib.machinery.ModuleSpec`. A package has `searchPath`. */
export function newSpec(name: string, origin: string | null = null, searchPath: Obj = None): Obj {
  const spec = new Obj(types.specType);
  const loader = origin === null ? None : new Obj(types.loaderType);
  if (origin !== null) put(loader, "dict", dictOf([["name", str(name)], ["path", str(origin)]]));
  put(spec, "dict", specFields(str(name), loader, strOrNone(origin), searchPath));
  if (origin !== null) spec.dict!.entries.set("_set_fileattr", True);
  return spec;
}

/** The arguments of an `__init__` that is written in Python. */
function required(self: Obj, names: readonly string[], args: readonly Obj[], keywords: Keywords): Obj[] {
  const method = `${self.type.name}.__init__()`;
  if (args.length > names.length) {
    throw typeError(`${method} takes ${names.length + 1} positional arguments but ${args.length + 1} were given`);
  }
  const values = names.map((name, index) => args[index] ?? keywords?.get(name));
  const missing = names.filter((_, index) => !values[index]).map((name) => `'${name}'`);
  if (!missing.length) return values;
  const noun = missing.length > 1 ? "arguments" : "argument";
  throw typeError(`${method} missing ${missing.length} required positional ${noun}: ${missing.join(" and ")}`);
}

function comparing(fields: readonly string[]): TypeSlots["tp_richcompare"] {
  return (self, other, comparison) => {
    if (comparison !== Comparison.EQ && comparison !== Comparison.NE) return NotImplemented;
    if (other.type !== self.type && self.type === types.specType) return NotImplemented;
    const isEqual = other.type === self.type &&
      fields.every((name) => equals(getAttribute(self, name), getAttribute(other, name)));
    return bool(isEqual === (comparison === Comparison.EQ));
  };
}

describe(types.specType, () => ({
  slots: {
    tp_init(self, args, keywords) {
      const [name, loader] = required(self, ["name", "loader"], args, keywords);
      const [origin, state, isPackage] = ["origin", "loader_state", "is_package"].map((key) =>
        keywords?.get(key) ?? None
      );
      put(self, "dict", specFields(name, loader, origin, isTrue(isPackage) ? new ListObj([]) : None, state));
    },
    tp_repr(self) {
      const shown = ["name", "loader", "origin", "submodule_search_locations"]
        .filter((name, index) => index < 2 || getAttribute(self, name) !== None);
      return str(`ModuleSpec(${shown.map((name) => `${name}=${repr(getAttribute(self, name))}`).join(", ")})`);
    },
    tp_richcompare: comparing(["name", "loader", "origin", "submodule_search_locations", "cached", "has_location"]),
  },
  getters: {
    __dict__: [getInstanceDict, setInstanceDict],
    has_location: [
      (self) => getAttribute(self, "_set_fileattr"),
      (self, value) => setAttribute(self, "_set_fileattr", value && bool(isTrue(value))),
    ],
    // Only source files are ever cached.
    cached: [(self) => getAttribute(self, "_cached"), (self, value) => setAttribute(self, "_cached", value)],
    parent(self) {
      const name = getAttribute(self, "name");
      if (getAttribute(self, "submodule_search_locations") !== None || !(name instanceof StrObj)) return name;
      return str(name.value.slice(0, Math.max(name.value.lastIndexOf("."), 0)));
    },
  },
  attributes: { __module__: str("_frozen_importlib") },
}));

/** An `ImportError` with its `name`, and perhaps its `path`. */
export function withName(raised: Raised, name: string, path?: string): Raised {
  const { fields } = raised.exception;
  fields.set("name", str(name));
  if (path !== undefined) fields.set("path", str(path));
  return raised;
}

function checkName(loader: Obj, asked: Obj = None): void {
  const name = getAttribute(loader, "name");
  if (asked === None || equals(name, asked)) return;
  const [own, other] = [name, asked].map((each) => strObject(each).value);
  throw withName(error("ImportError", `loader for ${own} cannot handle ${other}`), other);
}

function loadModule(self: Obj, asked?: Obj): Obj {
  checkName(self, asked);
  const message =
    "the load_module() method is deprecated and slated for removal in Python 3.15; use exec_module() instead";
  warn(exceptionTypes.DeprecationWarning, message);
  const [name, path] = ["name", "path"].map((key) => strObject(getAttribute(self, key)).value);
  return currentProcess().services.loadModule(name, path);
}

describe(types.loaderType, () => ({
  slots: {
    tp_init(self, args, keywords) {
      const [name, path] = required(self, ["name", "path"], args, keywords);
      put(self, "dict", dictOf([["name", name], ["path", path]]));
    },
    tp_richcompare: comparing(["__dict__"]),
    tp_hash: (self) => normalized(BigInt(hash(getAttribute(self, "name"))) ^ BigInt(hash(getAttribute(self, "path")))),
  },
  methods: {
    create_module: [1, 1, (_, spec) => currentProcess().services.createModule(spec)],
    exec_module: [1, 1, (_, module) => currentProcess().services.executeModule(module)],
    is_package: [1, 1, (self) => bool(/(^|[\\/])__init__\.[^\\/]+$/.test(strObject(getAttribute(self, "path")).value))],
    get_code: [1, 1, () => None],
    get_source: [1, 1, () => None],
    get_filename: [0, 1, (self, name) => (checkName(self, name), getAttribute(self, "path"))],
  },
  getters: {
    __dict__: [getInstanceDict, setInstanceDict],
    load_module(self) {
      if (currentProfile().policies.loaderHasLoadModule) {
        return new FunctionObj(nativeMethod("load_module", [0, 1, loadModule]), self);
      }
      throw error("AttributeError", "'ExtensionFileLoader' object has no attribute 'load_module'");
    },
  },
  attributes: { __module__: str("_frozen_importlib_external") },
}));
