// The built playground on a static host, under a path, and a Chromium to open it in.
import process from "node:process";
import { type Browser, chromium } from "playwright-core";
import { kindOf } from "../../importer/files.ts";
import { buildSite } from "../../tools/playground/site/build.ts";
import { responseFor, serveOnLoopback } from "../../tools/playground/site/serve.ts";

const BASE = "/some/where/";

export interface Stage extends AsyncDisposable {
  readonly browser: Browser;
  readonly url: string;
  /** The method and path of each request that the host has had. */
  readonly requests: string[];
}

export function findChromium(): string | undefined {
  const usual = ["/usr/bin/chromium", "/usr/bin/chromium-browser", "/usr/bin/google-chrome"];
  return process.env.SLOTLAB_CHROMIUM ?? usual.find(kindOf);
}

export async function openStage(executablePath: string): Promise<Stage> {
  const [site, requests] = [await buildSite(), [] as string[]];
  const browser = await chromium.launch({ executablePath });
  const server = serveOnLoopback(0, (request) => {
    requests.push(`${request.method} ${new URL(request.url).pathname}`);
    return responseFor(site, request, BASE);
  });
  return {
    browser,
    url: `http://127.0.0.1:${server.addr.port}${BASE}`,
    requests,
    async [Symbol.asyncDispose]() {
      await browser.close();
      await server.shutdown();
    },
  };
}
