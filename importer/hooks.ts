// Looks for a library's hook, and runs the export hook (PEP 793).
import type Punycode from "punycode";
import { withName } from "../runtime/behaviour/builtins/importlib.ts";
import { moduleFromSlots } from "../runtime/behaviour/modules/create.ts";
import { countingRuns } from "../runtime/behaviour/modules/reruns.ts";
import { quote } from "../runtime/behaviour/protocols/text.ts";
import { ExtensionCrash } from "../runtime/core/errors/crash.ts";
import { Raised } from "../runtime/core/errors/raised.ts";
import { refusal } from "../runtime/core/errors/report.ts";
import { tracer } from "../runtime/core/errors/trace.ts";
import { badReturn, enter, failure } from "../runtime/core/gate.ts";
import { ModuleObj } from "../runtime/core/objects/module.ts";
import type { Obj } from "../runtime/core/objects/object.ts";
import { currentProfile, thread } from "../runtime/core/state/thread.ts";
import { originOf } from "../runtime/facts/location.ts";
import { DRAFT_HOOK_RETURNS_LEGACY, DRAFT_HOOK_TAKES_SPEC } from "../runtime/facts/profiles/drafts.ts";
import type { Profile } from "../runtime/facts/profiles/profile.ts";
import { lazily } from "./files.ts";

export type HookKind = Profile["hooks"][number];

/** A module that is being loaded from a library. */
export interface Extension {
  readonly name: string;
  readonly origin: string;
  readonly spec: Obj;
  /** The last part of the name, as hooks spell it. */
  readonly encodedName: string;
  readonly isAscii: boolean;
}

type EncodedName = Pick<Extension, "isAscii" | "encodedName">;

export function encodeName(name: string): EncodedName {
  const last = name.slice(name.lastIndexOf(".") + 1);
  const isAscii = /^\p{ASCII}*$/u.test(last);
  return {
    isAscii,
    encodedName: (isAscii ? last : lazily<typeof Punycode>("punycode/punycode.js").encode(last)).replaceAll("-", "_"),
  };
}

export function describeExtension(name: string, origin: string, spec: Obj): Extension {
  return { name, origin, spec, ...encodeName(name) };
}

export function hookName(kind: HookKind, { isAscii, encodedName }: EncodedName): string {
  return `${kind}${isAscii ? "" : "U"}_${encodedName}`;
}

function missingHook(extension: Extension, exports: Record<string, unknown>): Raised {
  const { hooks } = currentProfile();
  const wanted = hooks.map((kind) => hookName(kind, extension));
  const present = Object.keys(exports).filter((name) => /^Py(ModExport|Init)U?_/.test(name) && exports[name]);
  const ignored = present.find((name) => name.endsWith(`_${extension.encodedName}`));
  const fix = `Export a function named ${wanted.join(" or ")}.` +
    (ignored
      ? ` This interpreter does not look for ${ignored}.`
      : present.length
      ? ` The library has ${present.join(", ")}.`
      : "");
  const start = extension.origin.startsWith("<") ? null : { file: extension.origin, line: 1, column: 1 };
  const hook = exports[ignored ?? present[0]];
  const raised = refusal("missing-hook", { hooks: wanted.join(" or "), fix }, { origin: originOf(hook) ?? start });
  if (ignored?.startsWith("PyModExport")) noteDraft(raised, hook, null);
  return withName(raised, extension.name.split(".").at(-1)!, extension.origin);
}

export function findHook(extension: Extension, exports: Record<string, unknown>): [HookKind, unknown] {
  for (const kind of currentProfile().hooks) {
    const symbol = hookName(kind, extension);
    const hook = exports[symbol];
    tracer()?.({ event: "hook", symbol, found: Boolean(hook) });
    if (hook) return [kind, hook];
  }
  throw missingHook(extension, exports);
}

/** Adds to a failure's hint that the hook is one of a draft's, if it looks so. */
function noteDraft(thrown: unknown, hook: unknown, slots: unknown): void {
  const { exportHookTakesSpec, legacyModuleSlots } = currentProfile().policies;
  const draft = !legacyModuleSlots && Array.isArray(slots) && slots[0]?.slot !== undefined
    ? DRAFT_HOOK_RETURNS_LEGACY
    : !exportHookTakesSpec && typeof hook === "function" && hook.length > 0 && DRAFT_HOOK_TAKES_SPEC;
  const holder = thrown instanceof Raised ? thrown.exception : thrown instanceof ExtensionCrash ? thrown : null;
  if (draft && holder?.hint) holder.hint = { ...holder.hint, draft };
}

export function runExportHook(extension: Extension, hook: unknown): Obj {
  let slots: unknown = null;
  try {
    countingRuns("export hook", hook, extension.name, () => {
      slots = enter(hook, currentProfile().policies.exportHookTakesSpec ? extension.spec : undefined);
      if (slots !== null && !Array.isArray(slots)) throw badReturn(hook, slots, "a slot array or null");
      if (!slots || thread.error) {
        throw failure(hook, !slots, { name: "export", details: () => ({ module: quote(extension.name) }) });
      }
    });
    const module = moduleFromSlots(slots, extension.spec, true);
    if (module instanceof ModuleObj && !module.token) {
      module.token = slots;
      tracer()?.({ event: "token", source: "the exported slot array, by default" });
    }
    return module;
  } catch (thrown) {
    noteDraft(thrown, hook, slots);
    throw thrown;
  }
}
