// Which kinds of subinterpreter take which modules.
import { PythonError, Runtime } from "slotlab";

using runtime = new Runtime({ path: [`${import.meta.dirname}/../extensions`] });

for (const kind of ["legacy", "shared-gil", "isolated"] as const) {
  using interpreter = runtime.newInterpreter(kind);
  const outcomes = ["oldstyle", "counter", "tickets"].map((name) => {
    try {
      interpreter.import(name);
      return `${name} loads`;
    } catch (error) {
      if (!(error instanceof PythonError)) throw error;
      return `${name} is refused`;
    }
  });
  console.log(`${kind}: ${outcomes.join(", ")}`);
}
