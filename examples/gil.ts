// On a free-threaded build, the first module that needs the GIL turns it on for good.
import { Runtime } from "slotlab";

using runtime = new Runtime({ profile: "cpython-3.15t", path: [`${import.meta.dirname}/../extensions`] });

for (const name of ["counter", "oldstyle", "records"]) {
  runtime.main.import(name);
  const warnings = runtime.main.warnings.splice(0).map(({ category }) => category);
  console.log(`after ${name}: GIL ${runtime.main.gil ? "on" : "off"}`, ...warnings);
}
