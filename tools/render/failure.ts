// Exceptions, crashes and warnings, each with its hint under CPython's own line.
import { PythonError } from "../../importer/host/python_error.ts";
import type { Hint, Leak, PythonWarning } from "../../mod.ts";
import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import type { Finding } from "../../runtime/core/errors/hint.ts";
import { line, WIDTH, wrap } from "../terminal.ts";
import { type Field, fieldsOfHint } from "../views/hint.ts";
import { place } from "../words.ts";

export function showField(label: string, text: string, indent = "  "): void {
  wrap(text, WIDTH - indent.length - 7).forEach((each, index) =>
    line(indent, ["dim", (index ? "" : `${label}:`).padEnd(7)], each)
  );
}

export function showFields(fields: readonly Field[]): void {
  for (const [label, value] of fields) {
    if (typeof value === "string") showField(label, value);
    else line("  ", ["dim", `${label}:`.padEnd(6)], " ", ["cyan", place(value)]);
  }
}

function showHint(hint: Hint | null): void {
  showFields(fieldsOfHint(hint));
}

export function showFailure(error: PythonError | ExtensionCrash): void {
  const message = error instanceof ExtensionCrash ? error.reason : error.message;
  line(["red", error.name], message && `: ${message}`);
  for (let { cause } = error; cause instanceof PythonError; cause = cause.cause) {
    showField("cause", `${cause.name}: ${cause.message}`);
  }
  showHint(error.hint);
}

export function showWarning({ category, message, hint }: PythonWarning): void {
  line(["yellow", category], `: ${message}`);
  showHint(hint);
}

export function showFinding(finding: Finding): void {
  line(["yellow", "Finding"], `: ${finding.message}`);
  showHint(finding);
}

export function showLeak({ type, count, location }: Leak): void {
  const references = count === 1 ? `a reference to a '${type}' object` : `${count} references to '${type}' objects`;
  line(
    ["yellow", "leak"],
    `: ${references}, taken`,
    ...location ? [" at ", ["cyan", place(location)] as const] : [" by the extension"],
  );
}
