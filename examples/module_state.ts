// The export hook with state: each import of a module starts afresh.
import { Runtime } from "slotlab";

using runtime = new Runtime({ path: [`${import.meta.dirname}/../extensions`] });

const first = runtime.main.import("counter");
first.method("increment");
runtime.main.forget("counter");
const second = runtime.main.import("counter");

console.log("first:", first.method("increment").repr());
console.log("second:", second.method("increment").repr());
