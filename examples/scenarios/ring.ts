// What `slotlab check extensions/ring.ts` cannot work out: the arguments, and how to get a ring with something in it.
import type { Handle } from "slotlab";

export const args = { Ring: [2], "Ring.push": [[]] };

export function filled(module: Handle): Handle {
  const ring = module.method("Ring", 2);
  ring.set("overwrite", true);
  for (const item of [[1], [2], [3]]) ring.method("push", item);
  return ring;
}

export function holdingItself(module: Handle): Handle {
  const ring = module.method("Ring", 1);
  ring.method("push", ring);
  return ring;
}
