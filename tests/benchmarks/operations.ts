// operations.ts NAME COUNT ROUNDS: the seconds that one operation takes in each round. operations.py is its twin.
import { Runtime } from "slotlab";

const runtime = new Runtime({ path: [import.meta.dirname!] });
const { main } = runtime;
const sample = main.import("sample");
const [nothing, Thing] = [sample.get("nothing"), sample.get("Thing")];

const OPERATIONS: Record<string, (count: number) => void> = {
  reimport(count) {
    for (let index = 0; index < count; index++) {
      main.forget("sample");
      main.import("sample").release();
    }
  },
  type: (count) => void sample.method("make_types", count),
  call(count) {
    for (let index = 0; index < count; index++) nothing.call().release();
  },
  instance(count) {
    for (let index = 0; index < count; index++) Thing.call().release();
  },
  subinterpreter(count) {
    for (let index = 0; index < count; index++) runtime.newInterpreter("isolated").end();
  },
};

const [name, count, rounds] = Deno.args;
for (let round = 0; round < Number(rounds); round++) {
  const start = performance.now();
  OPERATIONS[name](Number(count));
  runtime.collect();
  console.log(String((performance.now() - start) / 1000 / Number(count)));
}
