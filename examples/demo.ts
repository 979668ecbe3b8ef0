// An extension is imported, used, and refused by a subinterpreter.
import { PythonError, Runtime } from "slotlab";

using runtime = new Runtime({ path: [`${import.meta.dirname}/../extensions`] });

const counter = runtime.main.import("counter");
console.log("imported", counter.get("__name__").toString(), "on", runtime.profile.name);
console.log("increment() =", counter.method("increment").repr());
console.log("increment() =", counter.method("increment").repr());

try {
  runtime.newInterpreter("isolated").import("counter");
} catch (error) {
  if (!(error instanceof PythonError)) throw error;
  console.log(`in an isolated subinterpreter, ${error}`);
  console.log("fix:", error.hint?.fix);
}
