// A trial as a `deno test`.

import { pathToFileURL } from "node:url";
import type { Finding } from "../../runtime/core/errors/hint.ts";
import { resolveProfile } from "../../runtime/facts/profiles/registry.ts";
import type { PythonError } from "../host/python_error.ts";
import { literal, preludeFor, type Subject, type Trial } from "./trial.ts";

export const TEST_HEADER = `// @ts-nocheck
import assert from "node:assert/strict";
import { PythonError, Runtime } from "slotlab";
`;

/** `defects` are the exceptions that the trial caught and that no extension raises on purpose. */
export function testFor(
  { name, options, scenario }: Subject,
  trial: Trial,
  finding: Finding,
  defects: readonly PythonError[],
): string {
  const { profile, ...rest } = options;
  const given = { profile: resolveProfile(profile).name, ...rest };
  const texts = JSON.stringify([...new Set(defects.map(String))]);
  const attempt = [
    "const attempt = (action) => {",
    "  try {",
    "    return action();",
    "  } catch (error) {",
    `    if (!(error instanceof PythonError)${
      defects.length ? ` || ${texts}.includes(String(error))` : ""
    }) throw error;`,
    "  }",
    "};",
  ];
  const uses = (word: string): boolean => trial.steps.some((step) => step.includes(word));
  const lines = [
    ...scenario && uses("scenario")
      ? [`const scenario = await import(${literal(pathToFileURL(scenario.file).href)});`]
      : [],
    ...uses("attempt(") ? attempt : [],
    `const runtime = new Runtime(${JSON.stringify(given)});`,
    ...preludeFor(name),
    ...trial.steps,
    "runtime.close();",
    `assert.deepEqual(runtime.findings.filter(({ rule }) => rule === ${literal(finding.rule)}), []);`,
    ...defects.length ? ["assert.deepEqual(runtime.unraisable.map(String), []);"] : [],
  ];
  const title = literal(`${name}: no ${finding.rule} in a trial that ${trial.title}`);
  return `Deno.test(${title}, ${lines[0].includes("await") ? "async " : ""}() => {\n${
    lines.map((line) => `  ${line}\n`).join("")
  }});\n`;
}
