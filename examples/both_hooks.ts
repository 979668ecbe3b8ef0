// One library with both hooks: each version takes the newest that it knows.
import { Runtime } from "slotlab";

for (const profile of ["cpython-3.12", "cpython-3.14", "cpython-3.15"]) {
  using runtime = new Runtime({ profile, path: [`${import.meta.dirname}/../extensions`] });
  console.log(profile, "used", runtime.main.import("portable").get("hook").toString());
}
