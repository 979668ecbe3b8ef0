// `matrix`, `import --trace --layout` and `check`, as the page shows them.
import { extensionFile } from "../../../importer/host/extension_file.ts";
import { type ImportOutcome, type Interpreter, matrix, Runtime } from "../../../mod.ts";
import { INTERPRETER_KINDS } from "../../../runtime/core/state/interpreter.ts";
import { DEFAULT_PROFILE, resolveProfile } from "../../../runtime/facts/profiles/registry.ts";
import { check } from "../../check/check.ts";
import { isFailure } from "../../views/failure.ts";
import { faultsFirst, type Field, fieldsOfFinding, fieldsOfHint } from "../../views/hint.ts";
import { type MatrixRow, reasonsFor, tableOf, wordFor } from "../../views/matrix.ts";
import { endOf, type ModuleView, rowsOf, viewOf } from "../../views/module.ts";
import { traceTeller } from "../../views/trace.ts";
import { oneLine, place, shortPaths } from "../../words.ts";
import { pathOf, type Project } from "../project.ts";
import type { CellAddress, CellView, MatrixView, ShownField, ShownFinding } from "../protocol.ts";

function shownField([label, value]: Field): ShownField {
  return typeof value === "string" ? { label, text: value } : { label, text: place(value), location: value };
}

/** Null where it fails: the cell's reasons say why. */
function moduleIn(interpreter: Interpreter, name: string): ModuleView | null {
  try {
    return viewOf(interpreter.import(name), true);
  } catch (thrown) {
    if (isFailure(thrown)) return null;
    throw thrown;
  }
}

function cellView({ entry, choices }: Project, address: CellAddress, outcome: ImportOutcome): CellView {
  const { profile, interpreter, isAfterMain } = address;
  const { name, options } = extensionFile(pathOf(entry));
  const trace: CellView["trace"][number][] = [];
  const tell = traceTeller((depth, parts) => trace.push([depth, parts]));
  const runtime = new Runtime({ ...options, profile, abi: choices.abi ?? undefined, trace: tell });
  if (isAfterMain) moduleIn(runtime.main, name);
  const module = moduleIn(interpreter === "main" ? runtime.main : runtime.newInterpreter(interpreter), name);
  return {
    address,
    verdict: wordFor(outcome, runtime.profile),
    reasons: reasonsFor(outcome).map(({ text, hint }) => ({ text, fields: fieldsOfHint(hint).map(shownField) })),
    trace,
    module: module && { doc: module.doc, lines: module.attributes.map(([name, repr]) => oneLine(`${name}: ${repr}`)) },
    layouts: module?.layouts.map(([name, regions]) => ({
      name: oneLine(name),
      regions: regions.map((region) => ({ kind: region.kind, offset: region.offset, rows: rowsOf(region) })),
      end: endOf(regions),
    })) ?? [],
  };
}

/** Failing the cell that is wanted, it is one of the newest version, with something to explain if there is any. */
function cellToShow(rows: readonly MatrixRow[], wanted: CellAddress | null): CellAddress {
  const all = rows.flatMap(({ profile, isAfterMain, verdicts }) =>
    verdicts.flatMap((verdict, column) =>
      verdict ? { address: { profile, interpreter: INTERPRETER_KINDS[column], isAfterMain }, verdict } : []
    )
  );
  const same = all.filter(({ address }) =>
    address.profile === wanted?.profile && address.interpreter === wanted.interpreter
  );
  const newest = all.filter(({ address }) => resolveProfile(address.profile).version === DEFAULT_PROFILE.version);
  const found = same.find(({ address }) => address.isAfterMain === wanted?.isAfterMain) ?? same[0] ??
    newest.find(({ verdict }) => verdict.numbers.length) ?? newest[0] ?? all[0];
  return found.address;
}

export function matrixView(project: Project, wanted: CellAddress | null): MatrixView {
  const { entry, choices } = project;
  const profiles = choices.profiles.map((name) => resolveProfile(name));
  const cells = matrix(pathOf(entry), { profiles, abi: choices.abi ?? undefined });
  const { rows, reasons } = tableOf(cells, profiles);
  const address = cellToShow(rows, wanted);
  const cell = cells.find(({ profile, interpreter }) =>
    profile === address.profile && interpreter === address.interpreter
  )!;
  return {
    rows,
    reasons: reasons.map(({ text }) => text),
    cell: cellView(project, address, address.isAfterMain ? cell.afterMain! : cell),
  };
}

export function checkView({ entry, choices }: Project): ShownFinding[] {
  const findings = check([pathOf(entry)], { profile: choices.checkOn, abi: choices.abi ?? undefined });
  return faultsFirst(findings).map((finding) => ({
    severity: finding.severity,
    rule: finding.rule,
    message: oneLine(shortPaths(finding.message)),
    location: finding.location!,
    fields: fieldsOfFinding(finding).map(shownField),
  }));
}
