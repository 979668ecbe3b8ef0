// A hint or a finding, as labelled fields.
import type { TrialFinding } from "../../importer/check/hunt.ts";
import { IMPORTING } from "../../importer/check/trial.ts";
import type { Hint, SourceLocation } from "../../mod.ts";
import { place } from "../words.ts";

export type Field = readonly [label: string, value: string | SourceLocation];

function present(fields: readonly (readonly [string, Field[1] | false | null | undefined])[]): Field[] {
  return fields.flatMap(([label, value]) => value ? [[label, value] as const] : []);
}

/** Where the object at fault was made, freed and used. */
function placesOf({ places = {}, location }: Hint): Field[] {
  return Object.entries(places).filter(([what, where]) =>
    what !== "used" || !location || place(where) !== place(location)
  );
}

export function fieldsOfHint(hint: Hint | null): Field[] {
  if (!hint) return [];
  const { location, path, rule, why, fix, draft } = hint;
  return present([["at", location], ...placesOf(hint), ["slot", path], ["rule", rule], ["why", why], ["fix", fix], [
    "draft",
    draft,
  ]]);
}

/** What follows a finding's own line, which has its place, its rule and its message. */
export function fieldsOfFinding(finding: TrialFinding): Field[] {
  const { trial, path, fix, draft } = finding;
  return present([
    ["trial", trial !== IMPORTING.title && trial],
    ...placesOf(finding),
    ["slot", path?.includes(">") && path],
    ["fix", fix],
    ["draft", draft],
  ]);
}

export function faultsFirst<T extends Pick<TrialFinding, "severity">>(findings: readonly T[]): T[] {
  return findings.toSorted((a, b) => Number(b.severity === "fault") - Number(a.severity === "fault"));
}
