// Trace events as an indented story.
import type { TraceEvent } from "../../mod.ts";
import { oneLine, type Part, shortPaths } from "../words.ts";

const OPENINGS = { import: "import", create: "create the module", exec: "run the exec slot of", type: "make the type" };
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
        : [["red", "failed"], ` to ${OPENINGS[event.step]} ${event.name}`.trimEnd()];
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
        event.why ? ["dim", ` (${event.why})`] : "",
      ];
    case "check":
      return [`check ${event.check}: `, event.passed ? ["green", "passed"] : ["red", "not passed"], [
        "dim",
        ` (${event.why})`,
      ]];
    case "token":
      return [`the module's token is ${event.source}`, ["dim", " (types find their module by it)"]];
    case "state":
      return [`allocate ${event.size} bytes of module state`];
    case "type":
      return [
        `made ${event.name}, a subclass of ${event.base}: an instance has ${event.basicsize} bytes${
          event.itemsize ? `, plus ${event.itemsize} for each item` : ""
        }`,
      ];
    case "note":
      return [event.text];
  }
}

/** A listener that tells each event as it happens, so that the story stops where a crash or a hang does. */
export function traceTeller(tell: (depth: number, parts: Part[]) => void): (event: TraceEvent) => void {
  let depth = 0;
  return (event) => {
    const parts = sentence(event).map((part): Part =>
      typeof part === "string" ? oneLine(part) : [part[0], oneLine(part[1])]
    );
    if (parts.length) tell(depth, parts);
    depth += event.event === "begin" ? 1 : event.event === "end" ? -1 : 0;
  };
}
