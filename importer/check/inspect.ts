// The running half of `check`: imports a module with every fault listed, where an import would stop at the first.
import { orStandIn } from "../../runtime/behaviour/inspection.ts";
import { moduleFromDef } from "../../runtime/behaviour/modules/create.ts";
import { getAttribute } from "../../runtime/behaviour/protocols/attributes.ts";
import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import { type Finding, type Hint, hintFor } from "../../runtime/core/errors/hint.ts";
import { advise } from "../../runtime/core/errors/report.ts";
import { isMortal } from "../../runtime/core/lifetime/fields.ts";
import { endProcess } from "../../runtime/core/lifetime/shutdown.ts";
import { mayBeInCycle } from "../../runtime/core/lifetime/tracking.ts";
import { reportSkippedState } from "../../runtime/core/lifetime/traversal_audit.ts";
import { ModuleDefObj, ModuleObj } from "../../runtime/core/objects/module.ts";
import { Obj } from "../../runtime/core/objects/object.ts";
import { currentProcess } from "../../runtime/core/state/thread.ts";
import { useAnyType } from "../../runtime/core/use.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { originOf } from "../../runtime/facts/location.ts";
import { targetOf } from "../../runtime/facts/profiles/build_target.ts";
import { freeThreadedTwinOf, resolveProfile } from "../../runtime/facts/profiles/registry.ts";
import { binaryFindings } from "../binary/findings.ts";
import type { BinaryLibrary } from "../binary/library.ts";
import { staticTypesFrom } from "../binary/type_structs.ts";
import { describeExtension, hookName } from "../hooks.ts";
import { fromHost } from "../host/boundary.ts";
import { binaryFile, type ExtensionFile, extensionFile } from "../host/extension_file.ts";
import { PythonError } from "../host/python_error.ts";
import { Runtime, type RuntimeOptions, startProcess } from "../host/runtime.ts";
import { callInitHook } from "../init_hook.ts";
import type { Evaluated } from "../link/evaluate.ts";
import { heldIn } from "../statics.ts";
import { hunt, identityOf, type TrialFinding } from "./hunt.ts";
import type { Scenario } from "./trial.ts";

function checkState(module: ModuleObj): void {
  const visited = new Set<Obj>();
  module.type.slots.tp_traverse!(module, (each) => visited.add(each));
  for (const [offset, value] of module.stateBytes?.pointers ?? []) {
    if (isMortal(value) && mayBeInCycle(value) && !visited.has(value)) reportSkippedState(module, offset, value);
  }
}

function checkStatics({ statics }: Evaluated): void {
  for (const type of currentProcess().staticTypes) {
    const message = `the module claims to support a GIL of its own, but has the static type ${type.tp_name}`;
    advise("static-types-with-own-gil", message, type);
  }
  for (const { name, location, read } of statics) {
    const held = heldIn(read()).find(isMortal);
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

type CheckOptions = Pick<RuntimeOptions, "profile" | "abi">;

/** A source may well declare its use of the GIL only where it is built without one. */
function declaresGilElsewhere({ name, options: finding }: ExtensionFile, { profile, abi }: CheckOptions): boolean {
  const twin = freeThreadedTwinOf(resolveProfile(profile));
  if (!twin || abi) return false;
  const { main } = new Runtime({ ...finding, profile: twin });
  try {
    main.import(name);
  } catch (thrown) {
    if (thrown instanceof PythonError || thrown instanceof ExtensionCrash || thrown instanceof InputError) return false;
    throw thrown;
  }
  return !main.gil;
}

/** What one import shows, with every fault listed. */
export function inspectExtension(file: string, options: CheckOptions): Finding[] {
  const extension = extensionFile(file, options.abi);
  if (extension.binary) return inspectBinary(extension.binary, options);
  return importAndInspect(extension, options).filter(({ rule }) =>
    rule !== "no-gil-slot" || !declaresGilElsewhere(extension, options)
  );
}

/** That, and what using a fake extension shows. */
export function tryExtension(file: string, options: CheckOptions, scenario?: Scenario): TrialFinding[] {
  const { name, path, binary, options: finding } = extensionFile(file, options.abi);
  const listed = inspectExtension(file, options);
  if (binary) return listed;
  const start = { file: path, line: 1, column: 1 };
  const tried = hunt({ name, scenario, options: { ...options, ...finding } }).map((each) => ({
    ...each,
    location: each.location ?? start,
  }));
  const isSame = (a: Finding, b: Finding): boolean =>
    identityOf(a) === identityOf(b) || /^dealloc-/.test(a.rule) && a.message === b.message;
  return [
    ...listed.map((each) => ({ ...tried.find((other) => isSame(each, other)), ...each })),
    ...tried.filter((each) => !listed.some((other) => isSame(each, other))),
  ];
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
  library.readiesTypes = false;
  const listed = importAndInspect(binaryFile(library), { profile });
  library.readiesTypes = listed.some(({ severity }) => severity === "fault");
  return [...listed.filter(isAboutThisBuild).map(inTermsOfC), ...findings];
}

function inTermsOfC(finding: Finding): Finding {
  const fix = "Build it against this version's headers, and guard a slot that they lack with #ifdef.";
  return finding.rule === "unknown-slot" ? { ...finding, fix } : finding;
}

/** A failure is listed, and the next type is tried. */
function readyStaticTypes({ binary }: BinaryLibrary): void {
  for (const type of staticTypesFrom(binary.typeStructs)) {
    orStandIn(() => (useAnyType(type).makeReady(), null), () => null);
  }
}

function importAndInspect({ name, path, binary, options: finding }: ExtensionFile, options: CheckOptions): Finding[] {
  const { process, importer } = startProcess({ ...options, ...finding });
  const { findings } = process;
  process.isChecking = true;
  const add = (hint: Hint | null, message: string): unknown =>
    findings.push({ ...hint ?? hintFor("extension-raised"), severity: "fault", message });
  try {
    fromHost(process.main, () => {
      const module = importer.importModule(name);
      const library = importer.libraries.opened.get(finding.libraries![name]);
      if (!(module instanceof ModuleObj) || !library) return;
      if (binary) readyStaticTypes(binary);
      checkState(module);
      if (module.allowsOwnGil && !binary) checkStatics(library);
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
  return findings.map((each) => ({ ...each, location: each.location ?? { file: path, line: 1, column: 1 } }));
}
