// One extension on a future version, which has its operator slot, and on 3.15, which skips it.
import { Runtime } from "slotlab";
import future from "./profiles/future.ts";

for (const profile of [future, "cpython-3.15"]) {
  using runtime = new Runtime({ profile, path: [`${import.meta.dirname}/../extensions`] });
  const box = runtime.main.import("pipeline").method("Box");
  const operator = runtime.main.import("operator");
  const result = operator.has("pipe") ? `1 |> box = ${operator.method("pipe", 1, box).repr()}` : "no such operator";
  console.log(`${runtime.profile.name}: loads, ${result}`);
}
