// The outline of a fake extension, from importing it on 3.15.
import { StaticTypeObj } from "../../runtime/behaviour/types/static_type.ts";
import * as capi from "../../runtime/capi/mod.ts";
import { objectType, typeType } from "../../runtime/core/objects/builtin_types.ts";
import { ModuleObj } from "../../runtime/core/objects/module.ts";
import { TypeObj } from "../../runtime/core/objects/type.ts";
import { IntObj, StrObj } from "../../runtime/core/objects/values.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { mapValues } from "../../runtime/facts/profiles/derive.ts";
import type { PySlot } from "../../runtime/facts/structs.ts";
import { builtinSizes } from "../binary/describe.ts";
import type { Handover } from "../binary/handover.ts";
import { encodeName, hookName } from "../hooks.ts";
import { fromHost } from "../host/boundary.ts";
import type { ExtensionFile } from "../host/extension_file.ts";
import { startProcess } from "../host/runtime.ts";
import { link } from "../link/link.ts";
import type { Static } from "../link/evaluate.ts";
import { basesFirst, type Identity, type Outline, type TypeOutline, type TypeReference } from "./outline.ts";

function nameInCapi(value: unknown): string | undefined {
  // An old spelling such as `PyObject_Del` sorts before the name that it stands for.
  const names = Object.keys(capi).filter((name) => capi[name as keyof typeof capi] === value);
  return names.find((name) => name === (value as { name?: string }).name) ?? names.at(-1);
}

function handoverOf({ def, definition }: ModuleObj, isSinglePhase: boolean): Handover {
  const init = isSinglePhase ? "single-phase" : def ? "multi-phase" : "export-hook";
  const slots = (definition as { slots?: PySlot[] } | null)?.slots;
  return { init, address: 0, ...def ? { def } : { slots }, abiChecks: [], gaps: [], execs: [] };
}

function outlineTypes(made: ReadonlyMap<TypeObj, object>, module: ModuleObj): TypeOutline[] {
  const outlines = new Map<TypeObj, TypeOutline>();
  const referenceTo = (type: TypeObj): TypeReference | null => {
    const symbol = type.isBuiltin && nameInCapi(type);
    return made.has(type) ? outline(type) : symbol ? { symbol } : null;
  };
  const outline = (type: TypeObj): TypeOutline => {
    if (outlines.has(type)) return outlines.get(type)!;
    const struct = made.get(type)!;
    const bases = type.bases.filter((base) => base !== objectType).map(referenceTo);
    outlines.set(type, {
      style: type instanceof StaticTypeObj ? "static" : Array.isArray(struct) ? "slots" : "spec",
      name: type.tp_name,
      struct,
      bases: bases.every((base) => base !== null) ? bases : null,
      metaclass: type.type === typeType || type.type === type ? null : referenceTo(type.type),
      hasModule: type.module !== null,
      wasSeenMade: true,
      addedAs: [...module.dict.entries].flatMap(([name, value]) => value === type ? [name as string] : []),
      unread: [],
    });
    return outlines.get(type)!;
  };
  return basesFirst([...made.keys()].map(outline));
}

function functionsIn(value: unknown, found = new Set<unknown>()): CallableFunction[] {
  if (typeof value === "function") return [value];
  if (!value || found.has(value) || !Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype) {
    return [];
  }
  found.add(value);
  return Object.values(value).flatMap((each) => functionsIn(each, found));
}

export function outlineFake({ name, path, options }: ExtensionFile): Outline {
  const { process, importer } = startProcess(options);
  const made = new Map<TypeObj, object>();
  let [depth, isSinglePhase] = [0, true];
  // The types of the modules that it imports are theirs.
  process.trace = (event) => {
    if ("step" in event && event.step === "import") depth += event.event === "begin" ? 1 : -1;
    if ("step" in event && event.step === "create" && event.name === name) isSinglePhase = false;
  };
  // Making a static type ready fills its tables in.
  const copy = (value: unknown, field: string): unknown => field.startsWith("tp_as_") && value ? { ...value } : value;
  process.watchType = (type, struct) =>
    depth === 1 && made.set(type, type instanceof StaticTypeObj ? mapValues(type.given, copy) : struct);
  const module = fromHost(process.main, () => importer.importModule(name));
  if (!(module instanceof ModuleObj)) {
    throw new InputError(`${path}: what it makes is no module, so it cannot be ported`);
  }
  const statics: readonly Static[] = importer.libraries.opened.get(path)?.statics ?? [];
  const types = outlineTypes(made, module);
  const handover = handoverOf(module, isSinglePhase && module.def !== null);
  const identify = (value: object): Identity => {
    const original = [...made].find(([type, struct]) => struct === value && type instanceof StaticTypeObj)?.[0] ??
      value;
    const imported = nameInCapi(value);
    const ownName =
      typeof value === "function" && !/^(value|pfunc|get|set|(ml|m|sl)_\w+|[a-z]{2}_\w+)$/.test(value.name)
        ? value.name
        : statics.find(({ read }) => read() === original)?.name;
    const isImported = Boolean(imported);
    return { key: value, name: imported ?? (ownName || null), isUsable: isImported, isImported, isConstant: false };
  };
  const functions = [...new Set(functionsIn([handover, types.map(({ struct }) => struct)]))];
  const own = new Set(["__name__", "__doc__", "__package__", "__loader__", "__spec__", "__file__"]);
  for (const { ml_name } of module.def?.m_methods ?? []) own.add(ml_name!);
  const added = [...module.dict.entries].filter(([key, value]) =>
    !own.has(key as string) && !made.has(value as TypeObj)
  );
  const constantIn = (value: unknown): bigint | string | null =>
    value instanceof IntObj && value.type.name === "int" &&
      BigInt.asIntN(32, BigInt(value.value)) === BigInt(value.value)
      ? BigInt(value.value)
      : value instanceof StrObj && !value.value.includes("\0")
      ? value.value
      : null;
  return {
    file: path,
    module: name,
    hooks: new Map([[hookName(handover.def ? "PyInit" : "PyModExport", encodeName(name)), handover]]),
    types,
    constants: new Map(
      added.flatMap(([key, value]) => constantIn(value) === null ? [] : [[key as string, constantIn(value)!]]),
    ),
    otherAttributes: added.filter(([, value]) => constantIn(value) === null).map(([key]) => key as string),
    otherCalls: [],
    symbols: link(path).uses.filter(({ isCapi }) => isCapi).map((use) => use.name),
    sizes: builtinSizes(process.profile),
    identify,
    usersOf({ struct }) {
      const mention = new RegExp(`\\b${identify(struct).name?.replace(/\W/g, "\\$&")}\\b`);
      return functions.filter((code) => mention.test(String(code))).flatMap((code) => identify(code).name ?? []);
    },
  };
}
