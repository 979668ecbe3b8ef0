// The worker that runs slotlab itself, as the command line does, on a file system in memory.
import * as traceMapping from "@jridgewell/trace-mapping";
import * as acorn from "acorn";
import crc from "crc-32";
import { Inflate } from "fflate";
// @ts-types="@types/punycode"
import punycode from "punycode/punycode.js";
import { buildAhead, forgetBuildsAhead } from "../../../importer/link/bundle.ts";
import { slotTypeFindings } from "../../check/slot_types.ts";
import { mount } from "../node/fs.ts";
import { PACKAGES, provide } from "../node/module.ts";
import { FOLDER, pathOf } from "../project.ts";
import type { Linked, RunnerJobs } from "../protocol.ts";
import { checkView, matrixView } from "./extension_views.ts";
import { liftRow, scanView } from "./scan_views.ts";
import { serve } from "./serve.ts";

provide({
  "@jridgewell/trace-mapping": traceMapping,
  acorn,
  "crc-32": crc,
  fflate: { Inflate },
  "punycode/punycode.js": punycode,
});

async function open({ files, builds }: Linked): Promise<void> {
  mount(FOLDER, Object.entries(files));
  forgetBuildsAhead();
  for (const [name, built] of Object.entries(builds)) {
    await buildAhead(pathOf(name), () => "errors" in built ? Promise.reject(built) : Promise.resolve(built));
  }
}

const jobs: RunnerJobs = {
  matrix: ({ project, cell }) => open(project).then(() => matrixView(project, cell)),
  check: (project) => open(project).then(() => checkView(project)),
  async takeCompiler({ script, files }) {
    const module = { exports: {} };
    new Function("module", await script.text())(module);
    provide({ typescript: module.exports });
    const folders: Record<string, Record<string, string>> = JSON.parse(await files.text());
    for (const [folder, texts] of Object.entries(folders)) mount(folder, Object.entries(texts));
    // Parsing slotlab's own types is slow, and should not count towards an extension's time limit.
    mount(FOLDER, [["first.ts", 'import "slotlab/capi";']]);
    slotTypeFindings([pathOf("first.ts")]);
  },
  takeDecoder: (wasm) => mount(`${PACKAGES}/@alexaltea/capstone-js/dist`, [["capstone.wasm", wasm]]),
  scan: scanView,
  lift: liftRow,
};

serve(jobs);
