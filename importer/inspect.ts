// The running half of `check`: imports a module with every fault listed, where an import would stop at the first.
import { ExtensionCrash } from "../runtime/core/errors/crash.ts";
import { type Finding, type Hint, hintFor, type Leak } from "../runtime/core/errors/hint.ts";
import { originOf } from "../runtime/facts/location.ts";
import { advise } from "../runtime/core/errors/report.ts";
import { endProcess } from "../runtime/core/lifetime/collect.ts";
import { traversedReferences } from "../runtime/behaviour/instances/destroy.ts";
import { moduleFromDef } from "../runtime/behaviour/modules/create.ts";
import { ModuleDefObj, ModuleObj } from "../runtime/core/objects/module.ts";
import { Obj } from "../runtime/core/objects/object.ts";
import { targetOf } from "../runtime/facts/profiles/build_target.ts";
import { resolveProfile } from "../runtime/facts/profiles/registry.ts";
import { getAttribute } from "../runtime/behaviour/protocols/attributes.ts";
import { binaryFindings } from "./binary/findings.ts";
import type { BinaryLibrary } from "./binary/library.ts";
import { describeExtension, hookName } from "./hooks.ts";
import { fromHost } from "./host/boundary.ts";
import { binaryFile, type ExtensionFile, extensionFile } from "./host/extension_file.ts";
import { PythonError } from "./host/python_error.ts";
import { type RuntimeOptions, startProcess } from "./host/runtime.ts";
import { callInitHook } from "./init_hook.ts";
import type { Evaluated } from "./link/evaluate.ts";

function isMortal(value: unknown): value is Obj {
  return value instanceof Obj && value.home !== null;
}

function checkState(module: ModuleObj): void {
  const { definition, state } = module;
  const visited = new Set(traversedReferences(module));
  const place = definition?.entries.get("mod_state_traverse") ?? definition?.at("mod_state_size");
  for (const [offset, value] of state?.memory.pointers ?? []) {
    if (!isMortal(value) || visited.has(value)) continue;
    advise(
      "state-not-traversed",
      `the '${value.type.tp_name}' object at offset ${offset} of the module's state is not visited`,
      place,
    );
  }
}

/** An object that a variable holds, directly or in plain JavaScript containers. */
function objectIn(value: unknown, seen = new Set<unknown>()): Obj | undefined {
  if (value instanceof Obj) return isMortal(value) ? value : undefined;
  if (typeof value !== "object" || !value || seen.has(value) || seen.add(value).size > 1000) return undefined;
  const parts = value instanceof Map || value instanceof Set
    ? [...value.values()]
    : ArrayBuffer.isView(value)
    ? []
    : Object.values(Object.getOwnPropertyDescriptors(value)).map((field) => field.value);
  return parts.reduce((found, part) => found ?? objectIn(part, seen), undefined);
}

function checkStatics({ statics }: Evaluated): void {
  for (const { name, location, read } of statics) {
    const held = objectIn(read());
    if (!held) continue;
    advise(
      "objects-in-statics",
      `'${name}' holds a '${held.type.tp_name}' object, but the module claims to support a GIL of its own`,
      { origin: location },
    );
  }
}

/** Reads the def too of a library that has both hooks, since older versions will. */
function checkOtherHook(module: ModuleObj, name: string, file: string, { exports }: Evaluated): void {
  const extension = describeExtension(name, file, getAttribute(module, "__spec__"));
  const hook = exports[hookName("PyInit", extension)];
  if (!hook || !exports[hookName("PyModExport", extension)] || module.def) return;
  const result = callInitHook(extension, hook);
  const def = result instanceof ModuleDefObj ? result.struct : result.def;
  if (result instanceof ModuleDefObj) moduleFromDef(def, extension.spec);
  if (module.token === def) return;
  const place = module.definition?.entries.get("mod_token") ??
    { origin: module.definition?.place.origin ?? originOf(hook) };
  advise("token-differs", "the module's token is its def under PyInit_, but something else under PyModExport_", place);
}

function leakFinding({ type, count, location }: Leak): Finding {
  const references = count === 1
    ? `a reference to a '${type}' object is`
    : `${count} references to '${type}' objects are`;
  return { ...hintFor("leak", { origin: location }), severity: "fault", message: `${references} never released` };
}

type CheckOptions = Pick<RuntimeOptions, "profile" | "abi">;

export function inspectExtension(file: string, options: CheckOptions): Finding[] {
  const extension = extensionFile(file, options.abi);
  return extension.binary ? inspectBinary(extension.binary, options) : importAndInspect(extension, options);
}

/** Without a profile it is checked on the one that it is built for, as far as there is one. */
export function inspectBinary(library: BinaryLibrary, options: CheckOptions = {}): Finding[] {
  const profile = options.profile ? resolveProfile(options.profile) : library.usualProfile;
  const claimed = options.abi && targetOf(resolveProfile(), options.abi).limitedApi >> 16 & 0xff;
  const findings = binaryFindings(library, profile, claimed || null);
  const canBeImported = profile && typeof library.handoverOn(profile) !== "string" &&
    !library.missingOn(profile).length;
  if (!canBeImported) return findings;
  // Its sources may well declare their use of the GIL only where they are built without it.
  const isAboutThisBuild = ({ rule }: Finding): boolean => rule !== "no-gil-slot" || library.isForFreeThreading;
  return [...importAndInspect(binaryFile(library), { profile }).filter(isAboutThisBuild).map(inTermsOfC), ...findings];
}

function inTermsOfC(finding: Finding): Finding {
  const fix = "Build it against this version's headers, and guard a slot that they lack with #ifdef.";
  return finding.rule === "unknown-slot" ? { ...finding, fix } : finding;
}

function importAndInspect({ name, path, options: finding }: ExtensionFile, options: CheckOptions): Finding[] {
  const { process, importer } = startProcess({ ...options, ...finding });
  const findings: Finding[] = process.findings = [];
  const add = (hint: Hint | null, message: string): unknown =>
    findings.push({ ...hint ?? hintFor("extension-raised"), severity: "fault", message });
  try {
    fromHost(process.main, () => {
      const module = importer.importModule(name);
      const library = importer.libraries.opened.get(finding.libraries![name]);
      if (!(module instanceof ModuleObj) || !library) return;
      checkState(module);
      if (module.allowsOwnGil) checkStatics(library);
      // No interpreter that finds an abi3t file would call its `PyInit_`.
      if (importer.libraries.target.tag !== "abi3t") checkOtherHook(module, name, path, library);
    });
    fromHost(process.main, () => endProcess(process));
  } catch (thrown) {
    if (thrown instanceof ExtensionCrash) add(thrown.hint, thrown.reason);
    else if (thrown instanceof PythonError) {
      const isRefusal = thrown.hint && thrown.hint.rule !== "extension-raised";
      add(thrown.hint, isRefusal && thrown.message || String(thrown));
    } else throw thrown;
  }
  for (const { hint, message } of process.main.warnings) if (hint && hint.rule !== "gil-enabled") add(hint, message);
  // A reference that a static or unvisited state holds has been reported once already, and keeps others alive.
  const explainsLeaks = findings.some(({ rule }) => rule === "state-not-traversed" || rule === "objects-in-statics");
  if (!explainsLeaks) findings.push(...process.leaks.map(leakFinding));
  return findings.map((each) => ({ ...each, location: each.location ?? { file: path, line: 1, column: 1 } }));
}
