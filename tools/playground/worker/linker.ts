// The worker that runs esbuild. It runs no extension code, so it never has to be ended and started again.
import { build, initialize } from "esbuild-wasm/esm/browser.js";
import { linkFiles } from "../link_files.ts";
import type { LinkerJobs } from "../protocol.ts";
import { serve } from "./serve.ts";

const jobs: LinkerJobs = {
  async takeEsbuild(wasm) {
    await initialize({ wasmModule: await WebAssembly.compile(await wasm.arrayBuffer()), worker: false });
    // The first build is several times slower than the next, so it should not be the reader's.
    await linkFiles(
      build,
      { "first.ts": 'import * as py from "slotlab/capi"; export const a: object = py;' },
      "first.ts",
    );
  },
  link: ({ files, entry }) => linkFiles(build, files, entry),
};

serve(jobs);
