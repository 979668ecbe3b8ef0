// What `slotlab/capi` is for one build, and the check of a unit's undefined symbols against it.
import * as capi from "../../runtime/capi/mod.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { refusal } from "../../runtime/core/errors/report.ts";
import { shortLocation } from "../../runtime/facts/location.ts";
import { fixForMissingSymbol } from "../../runtime/facts/profiles/availability.ts";
import {
  abiInfoFor,
  type BuildTarget,
  isCPythonName,
  isInProfile,
  lacksSymbol,
} from "../../runtime/facts/profiles/build_target.ts";
import { DRAFT_HOOK_TAKES_SPEC, DRAFT_NAMES } from "../../runtime/facts/profiles/drafts.ts";
import { MACRO_ADVICE } from "../../runtime/facts/profiles/macros.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { hiddenField, isOpaque, noItems, outsideStableAbi } from "../../runtime/facts/profiles/stable_abi.ts";
import { SLOTS } from "../../runtime/facts/slots/table.ts";
import { didYouMean } from "../../runtime/facts/suggest.ts";
import { isConditionWord } from "./conditions.ts";
import { opaqueOverrides } from "./opaque.ts";
import type { Unit, Use } from "./unit.ts";

export type SymbolTable = Readonly<Record<string, unknown>>;

const CAPI_ENTRIES = Object.entries(capi);
const tables = new WeakMap<Profile, Map<string | null, SymbolTable>>();
/** The tables against which each unit is known to link. */
const resolved = new WeakMap<Unit, WeakSet<SymbolTable>>();

/**
 * Constants that the headers lack keep 3.15's numbers, as if from a compatibility header. Functions do not, nor
 * the macros that call them.
 */
function buildTable(profile: Profile, target: BuildTarget): SymbolTable {
  const { headers, version, limitedApi, tag } = target;
  const isFreeThreaded = headers.freeThreaded;
  const defined = (name: string): boolean => {
    if (name === "Py_LIMITED_API") return limitedApi !== 0;
    if (isCPythonName(name) || Object.hasOwn(capi, name)) {
      return limitedApi ? !outsideStableAbi(name, target) : isInProfile(name, headers);
    }
    // What a profile adds is only in its own headers.
    return headers === profile && !limitedApi && Object.hasOwn(all, name);
  };
  const ofThisBuild = {
    // A build from before the four oldest numbers were split uses those numbers, even for a slot that it lacks.
    ...!headers.slots.Py_mod_exec?.alias && { Py_mod_gil: SLOTS.Py_mod_gil.alias },

    PY_VERSION_HEX: version,
    PY_MAJOR_VERSION: version >>> 24,
    PY_MINOR_VERSION: version >> 16 & 0xff,
    Py_Version: profile.version,
    Py_GIL_DISABLED: Number(isFreeThreaded),
    Py_LIMITED_API: limitedApi,
    Py_TARGET_ABI3T: tag === "abi3t" ? limitedApi : 0,
    PyABIInfo_VAR: () => abiInfoFor(target),
    defined,
    ...opaqueOverrides(target),
  };
  const all: Record<string, unknown> = Object.create(null);
  const offer = ([name, value]: [string, unknown]): unknown => lacksSymbol(name, profile) || (all[name] = value);
  for (const entries of [CAPI_ENTRIES, Object.entries(headers.flags), Object.entries(ofThisBuild)]) {
    entries.forEach(offer);
  }
  for (const [name, { id }] of Object.entries(headers.slots)) all[name] = id;
  for (const [name, code] of Object.entries(profile.symbols)) if (typeof code === "function") all[name] = code;
  return all;
}

export function symbolTable(profile: Profile, target: BuildTarget): SymbolTable {
  if (!tables.has(profile)) tables.set(profile, new Map());
  const byTarget = tables.get(profile)!;
  if (!byTarget.has(target.name)) byTarget.set(target.name, buildTable(profile, target));
  return byTarget.get(target.name)!;
}

/** The uses of the C API that a compiler would keep: not under a false `#if`, nor in code that nothing uses. */
function compiledUses({ uses }: Unit, table: SymbolTable): Use[] {
  const verdicts = new Map<string, boolean>();
  const holds = (guard: string): boolean => {
    if (!verdicts.has(guard)) verdicts.set(guard, Boolean(new Function("capi", `return ${guard}`)(table)));
    return verdicts.get(guard)!;
  };
  const byDeclaration = new Map<string | null, Use[]>();
  for (const use of uses.filter(({ guards }) => guards.every(holds))) {
    if (!byDeclaration.get(use.within)?.push(use)) byDeclaration.set(use.within, [use]);
  }
  const reached = new Set<string | null>([null]);
  for (const name of reached) for (const use of byDeclaration.get(name) ?? []) if (!use.isCapi) reached.add(use.name);
  return [...reached].flatMap((name) => byDeclaration.get(name) ?? []).filter(({ isCapi }) => isCapi).sort((a, b) =>
    a.site - b.site
  );
}

function whyUnknown(name: string, table: SymbolTable): string {
  if (!isCPythonName(name)) {
    return `slotlab/capi has no ${name}${didYouMean(name, Object.keys(table))}`;
  }
  const advice = MACRO_ADVICE.get(name);
  return `CPython has ${name}, but slotlab does not provide it${advice ? `; ${advice}` : ""}`;
}

/** Why a Stable ABI build would not compile, or could not work, for this use. */
function whyRefused({ name, struct }: Use, target: BuildTarget): string | null {
  if (struct) return hiddenField(struct, name, target);
  if (name === "Py_tp_itemsize" && isOpaque("PyVarObject", target)) return `${name} is given, ${noItems(target)}`;
  return isConditionWord(name) ? null : outsideStableAbi(name, target);
}

/** A library that does not link is never run, so only its text can show that its export hook has a parameter. */
const HOOK_WITH_PARAMETER = /\bPyModExportU?_\w+(?: = (?:function ?\w*)?)?\(\w+\) (?:\{|=>)/;

/** Why the compiler would refuse a use, if it would. */
function whyNotCompiled(use: Use, table: SymbolTable, profile: Profile, target: BuildTarget): string | null {
  const isKnown = use.struct || Object.hasOwn(table, use.name) || lacksSymbol(use.name, profile);
  return whyRefused(use, target) ?? (isKnown ? null : whyUnknown(use.name, table));
}

function firstOfEachName(uses: readonly Use[]): Use[] {
  const seen = new Set<string>();
  return uses.filter(({ name }) => !seen.has(name) && seen.add(name));
}

/** The loader's message names one symbol, so the hint lists the rest. */
function alsoMissing({ sites }: Unit, others: readonly Use[]): string {
  const places = others.map(({ name, site }) => `${name} (${shortLocation(sites[site])})`);
  return others.length ? ` Also missing: ${places.join(", ")}.` : "";
}

/**
 * What the compiler would refuse is an `InputError`; what the dynamic loader would refuse is an `ImportError`. Either
 * is about the first such name, and lists the others.
 */
export function resolveSymbols(unit: Unit, profile: Profile, target: BuildTarget): SymbolTable {
  const table = symbolTable(profile, target);
  if (resolved.get(unit)?.has(table)) return table;
  const compiled = firstOfEachName(compiledUses(unit, table));
  const isDraft = ({ name }: Use): boolean => Object.hasOwn(DRAFT_NAMES, name) && !isInProfile(name, target.headers);
  const refused = compiled.flatMap((use) => {
    const problem = whyNotCompiled(use, table, profile, target);
    return problem ? [{ use, problem }] : [];
  });
  const unlinked = compiled.filter((use) =>
    !use.struct && (isDraft(use) || !(use.name in table)) && !refused.some((each) => each.use === use)
  );
  if (refused.length) {
    const [first, ...rest] = refused;
    const others = [...rest, ...unlinked.map((use) => ({ use, problem: `${profile.name} has no ${use.name}` }))]
      .sort((a, b) => a.use.site - b.use.site).map(({ use, problem }) => new InputError(problem, unit.sites[use.site]));
    throw new InputError(first.problem, unit.sites[first.use.site], others);
  }
  if (!unlinked.length) return resolved.set(unit, (resolved.get(unit) ?? new WeakSet()).add(table)), table;
  const draft = unlinked.find(isDraft);
  const missing = draft ?? unlinked[0];
  const details = { file: unit.file, symbol: missing.name };
  const raised = refusal(draft ? "draft-api" : "undefined-symbol", details, { origin: unit.sites[missing.site] });
  const hasDraftHook = !profile.policies.exportHookTakesSpec && HOOK_WITH_PARAMETER.test(unit.code);
  const note = draft ? DRAFT_NAMES[draft.name] : hasDraftHook && DRAFT_HOOK_TAKES_SPEC;
  const hint = raised.exception.hint!;
  const remedy = draft ? null : fixForMissingSymbol(missing.name, profile);
  const fix = (remedy ?? hint.fix) + alsoMissing(unit, unlinked.filter((use) => use !== missing));
  raised.exception.hint = { ...hint, fix, ...note && { draft: note } };
  throw raised;
}
