// Trace events as an indented story.
import type { TraceEvent } from "../../mod.ts";
import { line, type Part, shortPaths } from "../terminal.ts";

const OPENINGS = { import: "import", create: "create the module", exec: "run the exec slot of", type: "make a type" };
const OUTCOME_STYLES = { applied: "green", skipped: "yellow", refused: "red" } as const;

function sentence(event: TraceEvent): Part[] {
  switch (event.event) {
    case "begin": {
      const where = event.step === "import" ? ` in the ${event.interpreter} interpreter` : "";
      return [["bold", `${OPENINGS[event.step]} ${event.name}`.trim()], where];
    }
    case "end":
      return event.ok
        ? event.step === "import" ? [["green", "done"], `: ${event.name} is in sys.modules`] : []
        : [["red", "failed"]];
    case "found":
      return [`found ${shortPaths(event.file)}`];
    case "hook":
      return [
        `look for ${event.symbol}: `,
        event.found ? ["green", "found"] : ["yellow", "not there"],
        event.found ? ", call it" : "",
      ];
    case "switch":
      return [`switch from the ${event.from} to the ${event.to} interpreter: ${event.why}`];
    case "slot":
      return [
        `${"  ".repeat(event.depth)}${event.slot}: `,
        [OUTCOME_STYLES[event.outcome], event.outcome],
        event.why ? ` (${event.why})` : "",
      ];
    case "check":
      return [`check ${event.check}: `, event.passed ? ["green", "passed"] : ["red", "not passed"], ` (${event.why})`];
    case "token":
      return [`the module's token is ${event.source}`];
    case "state":
      return [`allocate ${event.size} bytes of module state`];
    case "type":
      return [
        `made ${event.name}, on ${event.base}: ${event.basicsize} bytes${
          event.itemsize ? `, and ${event.itemsize} an item` : ""
        }`,
      ];
    case "note":
      return [event.text];
  }
}

/** A listener that prints each event as it happens, so that the story stops where a crash or a hang does. */
export function traceWriter(): (event: TraceEvent) => void {
  let depth = 0;
  return (event) => {
    const parts = sentence(event);
    if (parts.length) line("  ".repeat(depth), ...parts);
    depth += event.event === "begin" ? 1 : event.event === "end" ? -1 : 0;
  };
}
