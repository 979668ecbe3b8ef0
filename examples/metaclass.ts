// A metaclass keeps its own data in each class that it makes.
import { Runtime } from "slotlab";

using runtime = new Runtime({ path: [`${import.meta.dirname}/../extensions`] });

const records = runtime.main.import("records");
for (const name of ["Point", "Point", "Line"]) records.method(name);

for (const name of ["Point", "Line"]) console.log(name, "has made", records.get(name).get("instances").repr());
for (const { kind, owner, offset } of records.get("Meta").layout() ?? []) console.log(`${offset}: ${kind} of ${owner}`);
