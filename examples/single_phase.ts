// A single-phase module's statics are shared by every interpreter that may import it.
import { Runtime } from "slotlab";

using runtime = new Runtime({ path: [`${import.meta.dirname}/../extensions`] });

for (const interpreter of [runtime.main, runtime.newInterpreter("legacy"), runtime.main]) {
  console.log(interpreter.kind, interpreter.import("oldstyle").method("increment").repr());
}
