// deno task test-playground: the built site, in a real Chromium.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { matrix, profiles } from "slotlab";
import { check } from "../../tools/check/check.ts";
import { fragmentFor } from "../../tools/playground/page/share.ts";
import { tableOf } from "../../tools/views/matrix.ts";
import { library, sample, wheel } from "../binaries/support.ts";
import { EXTENSIONS, folderWith } from "../support.ts";
import { findChromium, openStage } from "./browser.ts";

const POINT = readFileSync(join(EXTENSIONS, "point.ts"), "utf8");
const RELEASED = profiles.filter(({ evidence }) => evidence !== "draft");
const CHOICES = { profiles: RELEASED.map(({ name }) => name), abi: null, checkOn: "cpython-3.15" };
const MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

let stage;
Deno.test.beforeAll(async () => {
  assert.ok(findChromium(), "these tests need Chromium: install it, or name it in SLOTLAB_CHROMIUM");
  stage = await openStage(findChromium());
});
Deno.test.afterAll(() => stage?.[Symbol.asyncDispose]());

/** Each test has a browser profile of its own, and fails on any error that the page does not catch. */
function inPage(name, fn, options = {}) {
  Deno.test({ name, sanitizeOps: false, sanitizeResources: false }, async () => {
    const context = await stage.browser.newContext({ viewport: { width: 1360, height: 900 }, ...options });
    context.setDefaultTimeout(90_000);
    const errors = [];
    context.on("weberror", (each) => errors.push(each.error().message));
    try {
      await fn(await context.newPage());
      assert.deepEqual(errors, []);
    } finally {
      await context.close();
    }
  });
}

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const cell = (title) => `[data-cell="${title}"]`;
const source = (page) => page.locator(".cm-line").allTextContents().then((lines) => lines.join("\n"));

async function open(page, fragment = "") {
  await page.goto(stage.url + fragment);
  await page.locator(".cm-line").first().waitFor();
  if (!fragment) await page.waitForFunction(() => performance.getEntriesByName("live matrix").length);
}

async function replaceSource(page, text) {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

async function drop(page, path) {
  const dataTransfer = await page.evaluateHandle(([name, bytes]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, [basename(path), [...readFileSync(path)]]);
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
}

inPage(
  "the opening matrix needs no worker, is the same as the live one, and is not shown for an edit",
  async (page) => {
    const worker = Promise.withResolvers();
    await page.route("**/runner.js", (route) => worker.promise.then(() => route.continue()));
    await page.goto(stage.url, { waitUntil: "commit" });
    await page.locator(".cm-line").first().waitFor();
    const opening = await page.innerHTML("#verdicts");
    assert.match(opening, /GIL on/);
    worker.resolve();
    await page.waitForFunction(() => performance.getEntriesByName("live matrix").length);
    assert.equal(await page.innerHTML("#verdicts"), opening);
    await replaceSource(page, "export {};");
    await page.route("**/runner.js", () => {});
    await page.reload({ waitUntil: "commit" });
    await page.locator(".cm-line").first().waitFor();
    assert.equal(await page.innerHTML("#matrix"), "");
  },
);

inPage("at a phone's width the opening matrix stays put, and a press outlasts the live one", async (page) => {
  const worker = Promise.withResolvers();
  await page.route("**/runner.js", (route) => worker.promise.then(() => route.continue()));
  await page.addInitScript(() => {
    globalThis.tops = new Set();
    (function note() {
      const table = document.querySelector("#matrix table");
      if (table) tops.add(Math.round(table.getBoundingClientRect().top + scrollY));
      requestAnimationFrame(note);
    })();
  });
  await page.goto(stage.url, { waitUntil: "commit" });
  await page.locator(".cm-line").first().waitFor();
  await page.hover(cell("cpython-3.13, isolated"));
  await page.mouse.down();
  worker.resolve();
  await page.waitForFunction(() => performance.getEntriesByName("live matrix").length);
  await page.mouse.up();
  await shows(page, "#cell", "cpython-3.13, isolated");
  const seen = await page.evaluate(() => [...tops]);
  assert.ok(Math.max(...seen) - Math.min(...seen) < 10, `the matrix was at ${seen}`);
}, { viewport: { width: 390, height: 844 } });

inPage("the first matrix needs no linker, and its cell has a fix, a layout and a trace", async (page) => {
  await page.route(/esbuild\.wasm|linker\.js/, (route) => route.abort());
  await open(page);
  const text = await page.innerText("#cell");
  assert.match(text, /cpython-3\.15t, main: !\sGIL on/);
  assert.match(text, /fix\s+The module has no Py_mod_gil slot/);
  assert.match(text, /object header \(32 bytes\)[^]*32: double x/);
  assert.match(text, /look for PyInit_point: found/);
  await page.click(cell("cpython-3.12, isolated"));
  await shows(page, "#cell", /object header \(16 bytes\)[^]*in the isolated interpreter/);

  await replaceSource(page, `${POINT}//`);
  await shows(page, "#status.problem", "Could not load linker.js");
  await page.unrouteAll();
  await replaceSource(page, POINT.replace("// ...py", "...py"));
  await shows(page, cell("cpython-3.15t, main"), "loads");
});

inPage("every sample has the verdicts and the findings of the command line", async (page) => {
  await open(page);
  const { samples } = await page.evaluate(() => fetch("catalog.json").then((response) => response.json()));
  assert.deepEqual(await page.locator("#menu optgroup").evaluateAll((all) => all.map(({ label }) => label)), [
    "Samples",
    "Porting guide",
  ]);
  assert.equal(samples.filter(({ group }) => group === "Porting guide").length, 6);
  for (const { entry, files } of samples) {
    using folder = folderWith(files);
    await page.selectOption("#menu", entry);
    await shows(page, "#check-status", /\d fault/);
    const verdicts = tableOf(matrix(folder.file(entry)), RELEASED).rows.flatMap(({ verdicts }) =>
      verdicts.filter(Boolean)
    );
    const shown = await page.locator("#matrix button > span").allTextContents();
    assert.deepEqual(shown.map((text) => text.slice(2)), verdicts.map(({ word }) => word), entry);
    const findings = check([folder.file(entry)]).map(({ location: { file, line, column }, severity, rule }) =>
      `${file.slice(folder.path.length + 1)}:${line}:${column} ${severity}, ${rule}`
    );
    const listed = (await page.locator("#findings li").allTextContents()).map((text) =>
      text.split(": ")[0].replace(/✕\s/, "")
    );
    assert.deepEqual(listed.sort(), findings.sort(), entry);
  }
});

inPage("an edit changes a cell, and survives a reload and a visit to another sample", async (page) => {
  await open(page);
  await shows(page, cell("cpython-3.14t, legacy"), "GIL on");
  await replaceSource(page, POINT.replace("// ...py", "...py"));
  await shows(page, cell("cpython-3.14t, legacy"), "loads");
  await page.selectOption("#menu", "hello.ts");
  await shows(page, cell("cpython-3.12, main"), "fails");
  await page.selectOption("#menu", { label: "point.ts, edited" });
  await page.reload();
  await shows(page, cell("cpython-3.14t, legacy"), "loads");
  page.once("dialog", (dialog) => dialog.accept());
  await page.click("#discard");
  await shows(page, cell("cpython-3.14t, legacy"), "GIL on");
});

inPage("two tabs follow each other, and undo outlasts a visit to another sample", async (page) => {
  await open(page);
  const other = await page.context().newPage();
  await open(other);
  await replaceSource(page, `// first tab\n${POINT}`);
  await shows(other, ".cm-line", "// first tab");
  await other.selectOption("#abi", "cp315");
  await shows(page, cell("cpython-3.12, main"), "fails");
  assert.match(await source(page), /^\/\/ first tab/);
  await page.selectOption("#menu", "hello.ts");
  await page.selectOption("#menu", "point.ts");
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+z");
  await shows(page, ".cm-line:first-child", "// A small heap type");
});

inPage("dropped scripts make a project, which a missing part then joins", async (page) => {
  using folder = folderWith({
    "mine.ts": `import "./part.ts";\n${POINT.replaceAll("point", "mine")}`,
    "part.ts": "export {};",
  });
  await open(page);
  await drop(page, folder.file("mine.ts"));
  await shows(page, "#status.problem", 'mine.ts:1:8: Could not resolve "./part.ts"');
  await drop(page, folder.file("part.ts"));
  await shows(page, cell("cpython-3.15, main"), "loads");
  await drop(page, folder.file("mine.ts"));
  await page.locator("#menu option", { hasText: "mine.ts (2)" }).waitFor({ state: "attached" });
});

inPage("faults and syntax errors are marked on their lines, and names complete", async (page) => {
  await open(page);
  const markedLines = () => page.locator(".cm-line:has(.cm-lintRange-error)").allTextContents();
  await replaceSource(page, POINT.replace("pfunc: members", "pfunc: 'members'"));
  await shows(page, "#findings", "Py_tp_members takes");
  await page.locator("#findings li", { hasText: "slot-value-type" }).locator(".place").first().click();
  assert.match(await page.innerText(".cm-activeLine"), /'members'/);
  assert.ok((await markedLines()).some((line) => line.includes("'members'")));

  await replaceSource(page, 'import * as py from "slotlab/capi";\nconst = 1;\n');
  await shows(page, "#status.problem", /point\.ts:2:7: Expected identifier[^]*out of date/);
  assert.deepEqual(await markedLines(), ["const = 1;"]);

  await page.keyboard.type("py.PyType_GetBaseByT");
  await shows(page, ".cm-completionInfo", /PyType_GetBaseByToken\(.*token/);
  // CodeMirror ignores a key that comes too soon after the list.
  await page.waitForTimeout(200);
  await page.keyboard.press("Enter");
  assert.match(await source(page), /\npy\.PyType_GetBaseByToken$/);
});

inPage("profiles, drafts, the ABI and the module's name can be chosen", async (page) => {
  await open(page);
  await page.click("summary");
  await page.check("input[value=pep-793-draft]");
  await shows(page, cell("pep-793-draft, main"), "loads");
  await page.selectOption("#abi", "cp314");
  await shows(page, cell("cpython-3.15, main"), "fails");
  await shows(page, cell("cpython-3.14, main"), "loads");
  assert.equal(await page.inputValue("#check-on"), "cpython-3.14");
  await page.fill("#module", "other");
  await page.keyboard.press("Enter");
  await shows(page, "#matrix ol", "PyInit_other");
  await page.fill("#module", "../x");
  await page.keyboard.press("Enter");
  await shows(page, "#notice", 'cannot be named "../x"');
  await shows(page, "#check-status", "1 fault");
});

inPage("an endless loop is stopped, in a hook or in a timer, and the next edit runs", async (page) => {
  await open(page);
  const workerEnds = () => new Promise((resolve) => page.workers().forEach((worker) => worker.once("close", resolve)));
  let ended = workerEnds();
  await replaceSource(page, "export function PyInit_point() { for (;;); }");
  await shows(page, "#status.problem", "still running after 5 s, and was stopped");
  await ended;
  await replaceSource(page, `${POINT.replace("// ...py", "...py")}setTimeout(() => { for (;;); }, 50);`);
  await shows(page, cell("cpython-3.15t, main"), "loads");
  ended = workerEnds();
  await ended;
  await replaceSource(page, POINT);
  await shows(page, cell("cpython-3.15t, main"), "GIL on");
});

inPage("extension code reaches neither the site's own host nor its storage", async (page) => {
  await open(page);
  const url = (name) => JSON.stringify(`${stage.url}leak-${name}`);
  const code = `
    const outcomes = [];
    const attempt = (act) => { try { act(); outcomes.push("passed"); } catch { outcomes.push("refused"); } };
    attempt(() => { const request = new XMLHttpRequest(); request.open("GET", ${url("xhr")}, false); request.send(); });
    attempt(() => importScripts(${url("script")}));
    attempt(() => indexedDB.open("any"));
    attempt(() => new Worker(URL.createObjectURL(new Blob([""]))));
    fetch(${url("fetch")}, { mode: "no-cors" }).catch(() => {});
    (0, eval)('import(${url("import")})').catch(() => {});
    attempt(() => new WebSocket(${url("socket").replace("http", "ws")}));`;
  await replaceSource(page, code + POINT.replace('"Points in the plane."', "outcomes.slice(0, 4).join()"));
  await shows(page, "#cell", "refused,refused,refused,refused");
  await shows(page, "#check-status", /\d fault/);
  assert.deepEqual(stage.requests.filter((each) => each.includes("leak")), []);
});

inPage("a wheel is scanned without leaving the browser, and a row is lifted", async (page) => {
  using folder = folderWith();
  const members = {};
  for (const name of ["multi", "single"]) {
    const file = await sample(name, folder.path);
    members[`pkg/${basename(file)}`] = file;
  }
  await open(page);
  await drop(page, wheel(folder, "pkg-1.0-cp315-cp315-linux_x86_64.whl", members));
  await shows(page, "#scan-result", "2 modules: 0 export-hook, 1 multi-phase, 1 single-phase, 0 unknown");
  assert.match(await page.locator("#scan tr", { hasText: "pkg.single" }).innerText(), /single-phase\s+✕\srefused/);
  assert.match(await page.innerText("header"), /never leaves your browser/);
  await page.getByLabel("Lift pkg.single into the editor").click();
  await shows(page, cell("cpython-3.15, isolated"), "fails");
  await shows(page, cell("cpython-3.15, main"), "loads");
  assert.match(await source(page), /^\/\/ Lifted by slotlab from single\./);
  assert.equal(await page.inputValue("#abi"), "cp315");
  assert.ok(await page.isVisible("#lifted"));
  assert.deepEqual(stage.requests.filter((each) => !/^GET \/some\/where\/(\w+\.\w+)?$/.test(each)), []);

  await page.setInputFiles("#file", folder.write("notes.txt", "no library"));
  await shows(page, "#scan-status", "notes.txt: not a shared library");
});

inPage("a link round-trips, and its code runs only when asked to", async (page) => {
  await open(page);
  await page.selectOption("#menu", "ring.ts");
  await page.selectOption("#abi", "cp315t");
  await page.locator(".cm-content").focus();
  await page.keyboard.insertText('console.log("größe ran");\n');
  await page.click("#share");
  await page.locator("#link").waitFor();
  const [link, text, tabs] = [await page.inputValue("#link"), await source(page), await page.innerText("#tabs")];

  const context = await stage.browser.newContext({ viewport: page.viewportSize() });
  context.setDefaultTimeout(90_000);
  const other = await context.newPage();
  await other.goto(link);
  await other.locator("#run").waitFor();
  assert.equal((await source(other)).slice(0, 500), text.slice(0, 500));
  assert.deepEqual([await other.innerText("#tabs"), await other.inputValue("#abi")], [tabs, "cp315t"]);
  await other.locator(".cm-content").focus();
  await other.keyboard.insertText("// Neither an edit nor a reload is asking.\n");
  await other.reload();
  await other.locator("#run").waitFor();
  assert.match(await source(other), /^\/\/ Neither/);
  await other.waitForTimeout(1500);
  assert.equal(await other.locator("#matrix table").count(), 0);
  assert.equal(other.workers().length, 1, "nothing has asked for the linker");
  await other.click("#run");
  await shows(other, cell("cpython-3.15t, main"), "GIL on");
  await context.close();

  await page.goto(link.slice(0, -20));
  await shows(page, "#notice", "This link cannot be opened: it is cut short");
  assert.equal((await source(page)).slice(0, 500), text.slice(0, 500));
});

inPage("markup from an extension, a link or a binary stays text", async (page) => {
  const text = POINT.replace("Points in the plane.", MARKUP).replace("point.Point", `point.${MARKUP}`).replace(
    'name: "x"',
    `name: "${MARKUP}"`,
  );
  const files = { "point.ts": text, "<img src=x>.ts": "" };
  await open(page, `#${await fragmentFor({ entry: "point.ts", files, choices: CHOICES })}`);
  await page.click("#run");
  await shows(page, "#cell pre.quiet", MARKUP);
  await shows(page, "#cell figure", `double ${MARKUP}`);
  await shows(page, "#tabs", "<img src=x>.ts");
  using folder = folderWith();
  const file = await library(folder, "m");
  await drop(
    page,
    wheel(folder, "<img src=x>-1-cp315-cp315-linux_x86_64.whl", { [`<img src=x>/${basename(file)}`]: file }),
  );
  await shows(page, "#scan tbody", "<img src=x>");
  assert.equal(await page.locator("img[src=x], b:text-is('bold')").count(), 0);
  await replaceSource(page, `export function PyInit_point() { throw new Error("${MARKUP}"); }`);
  await shows(page, "#cell", `Error: ${MARKUP}`);
  await shows(page, "#findings", MARKUP);
  assert.equal(await page.locator("img[src=x], b:text-is('bold')").count(), 0);
});

inPage("a keyboard reaches every control, and the arrows move through the matrix", async (page) => {
  await open(page);
  const focused = () =>
    page.evaluate(() =>
      document.activeElement.id || document.activeElement.dataset.cell || document.activeElement.ariaLabel ||
      document.activeElement.textContent
    );
  const stops = [];
  while (stops.length < 12 && !stops.at(-1)?.startsWith("cpython")) {
    await page.keyboard.press("Tab"), stops.push(await focused());
  }
  assert.deepEqual(stops, [
    "menu",
    "choose-file",
    "share",
    "point.ts",
    "module",
    "The source of point.ts",
    "abi",
    "Profiles and drafts (7 of 10)",
    "cpython-3.15t, main",
  ]);
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("ArrowRight");
  await shows(page, "#cell h3", "cpython-3.15, isolated");
  assert.equal(await focused(), "cpython-3.15, isolated");
});

inPage("at a phone's width nothing overflows", async (page) => {
  using folder = folderWith();
  await open(page);
  await page.selectOption("#menu", "ring.ts");
  await drop(page, await sample("single", folder.path));
  await shows(page, "#scan-result", "1 module");
  await shows(page, "#cell", "An instance of");
  await page.click("summary");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  assert.deepEqual(
    await page.locator("#matrix button").evaluateAll((all) =>
      all.filter((each) => each.scrollWidth > each.clientWidth)
    ),
    [],
  );
}, { viewport: { width: 360, height: 740 } });

inPage("in light and in dark, every colour of text has a contrast of 4.5 or more", async (page) => {
  await open(page);
  const pages = [];
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    const [paper, panel, ...inks] = await page.evaluate(() =>
      ["page", "panel", "text", "dim", "accent", "green", "yellow", "red", "purple"].map((name) => {
        const probe = document.body.appendChild(document.createElement("i"));
        probe.style.color = `var(--${name})`;
        const [red, green, blue] = getComputedStyle(probe).color.match(/\d+/g).map((each) =>
          ((each / 255 + 0.055) / 1.055) ** 2.4
        );
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
      })
    );
    for (const ink of inks) for (const ground of [paper, panel]) assert.ok(Math.max(ink / ground, ground / ink) >= 4.5);
    pages.push(paper);
  }
  assert.ok(pages[0] > 0.9 && pages[1] < 0.1);
});
