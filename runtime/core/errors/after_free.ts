import { DEEDS } from "../lifetime/doubts.ts";
import type { Obj } from "../objects/object.ts";
import { crash, describeValue, type ExtensionCrash, innermostSite } from "./crash.ts";
import type { Place } from "./hint.ts";
import { fixForFreedObject } from "./ownership_advice.ts";

/** The crash for a use of a freed object, with the places where it was made, freed and used. */
export function crashAfterFree(
  object: Obj,
  use = "used",
  subject = describeValue(object),
  place?: Place,
): ExtensionCrash {
  const { site = null, holder } = object.home!;
  const used = place?.origin ?? innermostSite();
  const doubt = object.extras?.stored ? object.extras.doubt : null;
  const why = doubt ? `: it was ${DEEDS[doubt.kind]}` : holder ? `, along with the '${holder}' that held it` : "";
  const isExtraRelease = use === "released" && !doubt;
  return crash(
    isExtraRelease ? "extra-decref" : "use-after-free",
    `${subject} was ${use} after it was freed${why}`,
    {
      path: place?.path,
      origin: doubt?.site() ?? used,
      related: [["made", object.made], ["freed", site], ["used", used]],
    },
    isExtraRelease ? {} : { fix: fixForFreedObject(object) },
  );
}
