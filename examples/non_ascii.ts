// A module whose name is not ASCII has its hook's name in punycode.
import { Runtime } from "slotlab";

using runtime = new Runtime({
  path: [`${import.meta.dirname}/../extensions`],
  trace: (step) => step.event === "hook" && console.log("looked for", step.symbol),
});

console.log("maß =", runtime.main.import("größe").get("maß").repr());
