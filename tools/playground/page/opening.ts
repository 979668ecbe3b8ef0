// The matrix that was computed when the site was built. It is shown while the editor and the worker start.
import type { Project } from "../project.ts";
import type { Catalog } from "../protocol.ts";
import { showMatrix } from "./matrix.ts";
import { isSameText } from "./workers.ts";

/** A tab in the background draws no frames. */
const LONGEST_FRAME_MS = 200;

export function isOpening({ entry, files, choices }: Project, { samples: [sample] }: Catalog): boolean {
  return entry === sample.entry && isSameText(files, sample.files) && choices.abi === sample.choices.abi &&
    choices.profiles.join() === sample.choices.profiles.join();
}

/** Settles once it has been drawn. */
export async function drawOpening({ opening, interpreters }: Catalog): Promise<void> {
  showMatrix(opening, interpreters, () => {});
  await new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, LONGEST_FRAME_MS);
  });
  performance.mark("opening matrix");
}
