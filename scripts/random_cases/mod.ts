import * as fc from "fast-check";
import type { Case } from "../../tools/conformance/case.ts";
import { Builder } from "./builder.ts";
import { randomClasses } from "./classes.ts";
import { randomGraph } from "./graphs.ts";
import { randomModule } from "./modules.ts";
import { randomProtocols } from "./protocols.ts";
import { randomStaticTypes } from "./static_types.ts";
import { randomHierarchy } from "./types.ts";

export const FAMILIES = {
  modules: randomModule,
  types: randomHierarchy,
  protocols: randomProtocols,
  graphs: randomGraph,
  static: randomStaticTypes,
  classes: randomClasses,
};
export type Family = keyof typeof FAMILIES;

/** Random cases over the whole vocabulary. `modern` says that they are for an interpreter with `PySlot`. */
export function randomCases(
  modern: boolean,
  families: readonly Family[] = Object.keys(FAMILIES) as Family[],
): fc.Arbitrary<Case> {
  return fc.infiniteStream(fc.noBias(fc.nat())).map((numbers) => {
    const make = new Builder(numbers);
    const family = make.pick(families);
    FAMILIES[family](make, modern);
    return make.build(`random-${family}`);
  });
}
