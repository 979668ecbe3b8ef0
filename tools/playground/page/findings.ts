// What `check` found: as a list, and as marks for the editor.
import type { SourceLocation } from "../../../mod.ts";
import { nameAt } from "../project.ts";
import type { ShownFinding } from "../protocol.ts";
import { byId, element, fieldList, fill, type GoTo, marked, placeButton } from "./dom.ts";
import type { Mark } from "./editor.ts";

export function placeOf({ file, line, column }: SourceLocation): string {
  return `${nameAt(file)}:${line}:${column}`;
}

export function markFor({ location, severity, rule, message, fields }: ShownFinding): Mark {
  const fix = fields.find(({ label }) => label === "fix")?.text;
  return { location, severity: severity === "fault" ? "error" : "info", message: `${rule}: ${message}\nfix: ${fix}` };
}

export function tallyOf(findings: readonly ShownFinding[]): string {
  return (["fault", "note"] as const).map((kind) => {
    const { length } = findings.filter(({ severity }) => severity === kind);
    return `${length} ${kind}${length === 1 ? "" : "s"}`;
  }).join(", ");
}

export function showFindings(findings: readonly ShownFinding[], goTo: GoTo): void {
  const items = findings.map(({ location, severity, rule, message, fields }) =>
    element(
      "li",
      {},
      placeButton(placeOf(location), location, goTo),
      " ",
      marked([severity === "fault" ? "red" : "dim", `${severity}, ${rule}`]),
      `: ${message}`,
      fieldList(fields, goTo),
    )
  );
  fill(byId("findings"), ...items);
}
