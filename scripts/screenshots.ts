// deno task screenshots DIR: the playground in light, in dark and at a phone's width.
import { join } from "node:path";
import type { BrowserContextOptions } from "playwright-core";
import { findChromium, openStage } from "../tests/playground/browser.ts";

const DESK = { width: 1360, height: 940 };
const LOOKS: Record<string, BrowserContextOptions> = {
  light: { viewport: DESK },
  dark: { viewport: DESK, colorScheme: "dark" },
  phone: { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true },
};

const [[folder], chromium] = [Deno.args, findChromium()];
if (!folder || !chromium) {
  console.error("Usage: deno task screenshots DIR. It needs Chromium, in /usr/bin or named by SLOTLAB_CHROMIUM.");
  Deno.exit(2);
}
await using stage = await openStage(chromium);
for (const [name, options] of Object.entries(LOOKS)) {
  await using page = await stage.browser.newPage(options);
  await page.goto(stage.url);
  await page.locator("#check-status", { hasText: "fault" }).waitFor({ timeout: 120_000 });
  await page.screenshot({ path: join(folder, `${name}.png`), fullPage: options.isMobile });
}
