// What is valid in a case file, but is most likely mistyped, and makes a step or a case be skipped.
import { profiles, Runtime } from "../../mod.ts";
import { didYouMean } from "../../runtime/facts/suggest.ts";
import { counted, place } from "../words.ts";
import { variablesOf } from "./case.ts";
import type { CaseInFile } from "./case_file.ts";
import { expectationFor } from "./compare.ts";

function at({ file, line }: CaseInFile): string {
  return place({ file, line, column: 1 });
}

function builtinNames(): string[] {
  using runtime = new Runtime();
  return ["module", ...runtime.main.import("builtins").keys()];
}

/** Each use of a variable that no earlier step in that interpreter has bound. */
export function unboundVariables(cases: readonly CaseInFile[]): string[] {
  const builtins = builtinNames();
  return cases.flatMap((entry) =>
    entry.case.steps.flatMap((step, index, steps) => {
      const bound = steps.slice(0, index).flatMap((earlier) => earlier.in === step.in && earlier.as || []);
      return [...new Set(variablesOf(entry.case, step))].filter((name) =>
        !bound.includes(name) && !builtins.includes(name)
      ).map((name) =>
        `${at(entry)}: steps[${index}]: no earlier step${step.in ? ` in ${step.in}` : ""} binds "${name}"${
          didYouMean(name, bound) || didYouMean(name, builtins)
        }, so this one is skipped`
      );
    })
  );
}

/** Each version that slotlab does not know, in the cases that have no results for `against`. */
export function unknownVersions(cases: readonly CaseInFile[], against: string): string[] {
  const known = [...profiles.map(({ name }) => name), against];
  const skipped = new Map<string, CaseInFile[]>();
  for (const entry of cases.filter((each) => !expectationFor(each.case, against))) {
    const names = new Set(entry.case.expect?.flatMap(({ on }) => on).filter((name) => !known.includes(name)));
    for (const name of names) skipped.set(name, [...skipped.get(name) ?? [], entry]);
  }
  return [...skipped].map(([name, all]) =>
    `${at(all[0])}: expect: unknown version "${name}"${didYouMean(name, known)}; skipped ${
      counted(all.length, "case")
    } with it`
  );
}
