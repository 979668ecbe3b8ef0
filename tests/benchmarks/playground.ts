/// <reference lib="dom" />
// How soon the playground shows a matrix, in a real Chromium, against the limits that it is held to.
import type { Page } from "playwright-core";
import { findChromium, openStage } from "../playground/browser.ts";
import { median, report } from "./measure.ts";

const ROUNDS = 15;

/** The times from the start of navigation, in a browser profile with nothing cached, and with the linker held back. */
async function firstMatrices(page: Page, url: string): Promise<number[]> {
  await page.route("**/esbuild.wasm", () => {});
  await page.goto(url);
  await page.waitForFunction(() => performance.getEntriesByName("live matrix").length, null, { polling: 250 });
  return await page.evaluate(() =>
    ["opening matrix", "live matrix"].map((name) => performance.getEntriesByName(name)[0].startTime / 1000)
  );
}

/** The time from a key to the frame that shows its matrix. */
async function edit(page: Page): Promise<number> {
  await page.locator("#check-status", { hasText: "fault" }).waitFor({ timeout: 120_000 });
  const measured = await page.evaluateHandle(() => ({
    time: new Promise<number>((resolve) =>
      addEventListener(
        "keydown",
        ({ timeStamp }) =>
          new MutationObserver(() => requestAnimationFrame(() => resolve(performance.now() - timeStamp)))
            .observe(document.getElementById("matrix")!, { childList: true }),
        { once: true, capture: true },
      )
    ),
  }));
  await page.keyboard.press("Space");
  return await measured.evaluate(({ time }) => time) / 1000;
}

export async function measurePlayground(): Promise<void> {
  const chromium = findChromium();
  if (!chromium) return console.log("The playground is skipped: install Chromium, or name it in SLOTLAB_CHROMIUM.");
  await using stage = await openStage(chromium);
  console.log(
    `| in Chromium ${stage.browser.version()} | time | limit | ratio | target |\n| --- | --- | --- | --- | --- |`,
  );
  const loads: number[][] = [];
  while (loads.length < ROUNDS) {
    await using page = await stage.browser.newPage();
    loads.push(await firstMatrices(page, stage.url));
  }
  report("the first matrix", median(loads.map(([opening]) => opening)), 1, 1);
  const live = Math.round(median(loads.map(([, live]) => live)) * 100) / 100;
  console.log(`| the editor, and the first live matrix | ${live} s | | | |`);
  const page = await stage.browser.newPage();
  await page.goto(stage.url);
  for (const sample of ["point.ts", "ring.ts"]) {
    await page.selectOption("#menu", sample);
    await page.focus(".cm-content");
    const edits: number[] = [];
    while (edits.length < ROUNDS) edits.push(await edit(page));
    report(`an edit of \`${sample}\``, median(edits), 0.2, 1);
  }
}
