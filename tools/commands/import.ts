import { extensionFile, noProfileFor } from "../../importer/host/extension_file.ts";
import { type Handle, InputError, type Interpreter, type PythonWarning, Runtime, type TraceEvent } from "../../mod.ts";
import { INTERPRETER_KINDS } from "../../runtime/core/state/interpreter.ts";
import type { Arguments, Command } from "../command.ts";
import { ABI, loadProfile, PROFILE, TIMEOUT, WARNINGS, warningsOption, withTimeout } from "../options.ts";
import { showCaveats } from "../render/binary.ts";
import { showFailure, showFinding, showLeak, showWarning } from "../render/failure.ts";
import { errorAsJson, isFailure } from "../views/failure.ts";
import { showLayout } from "../render/layout.ts";
import { line, printJson } from "../terminal.ts";
import { viewOf } from "../views/module.ts";
import { traceTeller } from "../views/trace.ts";
import { oneLine } from "../words.ts";

/** One import, shown as it goes, or gathered for JSON. */
class Report {
  readonly json: Record<string, unknown> = { ok: true };
  readonly warnings: PythonWarning[] = [];

  constructor(readonly runtime: Runtime, readonly interpreter: Interpreter, readonly isText: boolean) {}

  /** Runs a step and reports its warnings. Gives undefined if it fails, after noting that in `record`. */
  attempt<T>(record: Record<string, unknown>, step: () => T): T | undefined {
    try {
      const result = step();
      this.#takeWarnings();
      return result;
    } catch (thrown) {
      if (!isFailure(thrown)) throw thrown;
      this.#takeWarnings();
      this.json.ok = record.ok = false;
      record.error ??= errorAsJson(thrown);
      if (this.isText) showFailure(thrown);
      return undefined;
    }
  }

  #takeWarnings(): void {
    const issued = [...this.runtime.main.warnings.splice(0), ...this.interpreter.warnings.splice(0)];
    for (const warning of issued) this.warnings.push(warning);
    if (this.isText) issued.forEach(showWarning);
  }

  showModule(module: Handle, withLayouts: boolean): void {
    const { repr, doc, attributes, layouts } = viewOf(module, withLayouts);
    Object.assign(this.json, { repr, doc, attributes: Object.fromEntries(attributes) });
    if (withLayouts) this.json.layouts = Object.fromEntries(layouts);
    if (!this.isText) return;
    line(["bold", repr]);
    if (doc) line("  ", ["dim", doc.split("\n")[0]]);
    for (const [name, repr] of attributes) line(oneLine(`  ${name}: ${repr}`));
    for (const [name, regions] of layouts) showLayout(name, regions);
  }

  call(module: Handle, name: string): object {
    const record: Record<string, unknown> = { name, ok: true };
    record.repr = this.attempt(record, () => {
      using result = module.method(name);
      return result.repr();
    });
    if (this.isText && record.ok) line(`${name}() = ${record.repr}`);
    return record;
  }
}

function run(args: Arguments): boolean {
  const { name, options, binary } = extensionFile(args.operands[0], args.one("abi"));
  if (binary && args.has("call")) {
    throw new InputError("--call needs a fake extension: a real library's code is never run");
  }
  if (binary && !args.has("profile") && !binary.usualProfile) throw noProfileFor(binary);
  const kind = args.choice("interpreter", INTERPRETER_KINDS) ?? "main";
  const gil = args.choice("gil", ["0", "1"]);
  const isText = !args.has("json");
  const events: TraceEvent[] = [];
  const tell = traceTeller((depth, parts) => line("  ".repeat(depth), ...parts));
  const runtime = new Runtime({
    ...options,
    profile: loadProfile(args.one("profile") ?? binary?.usualProfile?.name),
    abi: args.one("abi"),
    gil: gil && gil === "1",
    warnings: warningsOption(args),
    trace: args.has("trace") ? isText ? tell : (event) => events.push(event) : undefined,
  });
  const report = new Report(runtime, kind === "main" ? runtime.main : runtime.newInterpreter(kind), isText);
  const { json, interpreter, warnings } = report;
  Object.assign(json, { module: name, profile: runtime.profile.name, interpreter: kind });

  const module = report.attempt(json, () => interpreter.import(name));
  if (module) report.attempt(json, () => report.showModule(module, args.has("layout")));
  json.calls = module ? args.all("call").map((each) => report.call(module, each)) : [];
  json.gil = interpreter.gil;
  report.attempt(json, () => runtime.close());

  if (isText) {
    for (const { name, message } of runtime.unraisable) line(["yellow", "Exception ignored"], `: ${name}: ${message}`);
    // After a failure, leaks are its consequence more often than a fault of their own.
    if (json.ok) runtime.leaks.forEach(showLeak);
    runtime.findings.filter(({ rule }) => rule !== "leak").forEach(showFinding);
    if (binary && json.ok) showCaveats(binary);
  } else {
    printJson({
      ...json,
      warnings: warnings.map(({ category, message }) => [category, message]),
      warningHints: warnings.map(({ hint }) => hint),
      unraisable: runtime.unraisable.map(errorAsJson),
      leaks: runtime.leaks,
      findings: runtime.findings,
      ...(args.has("trace") && { trace: events }),
    });
  }
  return json.ok as boolean;
}

export const command: Command = {
  summary: "Import the module that a file's name gives, and show it",
  operands: ["FILE", 1, 1],
  options: {
    profile: PROFILE,
    interpreter: { value: "KIND", help: "main (default), isolated, shared-gil or legacy" },
    abi: ABI,
    gil: { value: "0|1", help: "PYTHON_GIL, for a free-threaded profile" },
    warnings: WARNINGS,
    call: { value: "NAME", repeats: true, help: "call a function with no arguments" },
    trace: { help: "tell each step of the import" },
    layout: { help: "draw an instance of each of the module's types" },
    timeout: TIMEOUT,
  },
  run: (args) => withTimeout(args, () => run(args)),
};
